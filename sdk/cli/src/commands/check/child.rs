//! The process that loads the library, and what it tells its parent.

use std::path::Path;

use maquette_host::{RegisteredModule, Registry};

use super::cases::{self, Case};
use crate::{Failure, GlobalArgs};

pub(super) const UNSTEADY: &str = "the result differs between runs";

/// Sets events apart from whatever the plugins print.
const MARK: &str = "\u{1}maquette-check ";

/// One line of what the child tells its parent.
#[derive(serde::Serialize, serde::Deserialize)]
pub(super) enum Event {
    /// What is tried next, and its number if it is a case.
    Begin {
        case: Option<usize>,
        label: String,
    },
    /// A hash of the result of the case that has begun.
    Digest(u64),
    Error(String),
    Warning(String),
    Done,
}

impl Event {
    pub(super) fn parse(line: &[u8]) -> Option<Self> {
        serde_json::from_slice(line.strip_prefix(MARK.as_bytes())?).ok()
    }

    fn send(&self) {
        println!("\n{MARK}{}", serde_json::json!(self));
    }
}

/// Tries the library's cases from the one numbered `first` on.
pub(super) fn run(library: &Path, global: &GlobalArgs, first: usize) -> Result<(), Failure> {
    let Loaded {
        registry,
        mut problems,
    } = load(library, global)?;
    let real = library.canonicalize().ok();
    let is_own = |module: &&RegisteredModule| {
        module
            .library()
            .is_some_and(|l| l.canonicalize().ok() == real)
    };
    let plugins: Vec<_> = registry
        .modules()
        .filter(is_own)
        .flat_map(|module| &module.info().plugins)
        .collect();
    problems.extend(
        plugins
            .iter()
            .flat_map(|plugin| cases::description_problems(plugin)),
    );
    // A child that takes over after a crash must not report these again.
    if first == 0 {
        for problem in problems {
            Event::Error(problem).send();
        }
    }

    let limits = global.limits(cases::limits())?;
    let all = plugins.iter().flat_map(|plugin| cases::of(plugin));
    for (index, case) in all.enumerate().skip(first) {
        Event::Begin {
            case: Some(index),
            label: case.to_string(),
        }
        .send();
        let once = case.run(&registry, limits);
        let again = case.run(&registry, limits);
        if let Some(verdict) = judge(&case, once, again) {
            verdict.send();
        }
    }
    Event::Begin {
        case: None,
        label: "while it was stopped".into(),
    }
    .send();
    drop(registry);
    Event::Done.send();
    Ok(())
}

struct Loaded {
    registry: Registry,
    /// Why any of the library's modules is not in the registry.
    problems: Vec<String>,
}

fn load(library: &Path, global: &GlobalArgs) -> Result<Loaded, Failure> {
    if library.is_dir() {
        let problem = format!("{} is a folder; name one library in it", library.display());
        return Ok(Loaded {
            registry: Registry::new(),
            problems: vec![problem],
        });
    }
    let standard = Registry::new().with(maquette_standard::MODULES)?;
    let loaded = load_into(standard, library, global);
    // A library of standard plugins clashes with those that are linked in, so it is tried without them.
    let is_standard = |problem: &String| problem.starts_with("module `org.maquette.");
    if loaded.problems.iter().any(is_standard) {
        return Ok(load_into(Registry::new(), library, global));
    }
    Ok(loaded)
}

fn load_into(mut registry: Registry, library: &Path, global: &GlobalArgs) -> Loaded {
    let name = library.file_name().unwrap_or_default().to_string_lossy();
    let errors = registry.load(std::iter::once(library.to_owned()).chain(global.plugin_paths()));
    // The library comes first, so an installed copy of it is what gets refused.
    let is_about_it = |error: &String| {
        let subject = error.split(": ").next().unwrap_or_default();
        subject.ends_with(&*name) && !error.contains("its id is taken by module")
    };
    let problems = errors
        .iter()
        .map(ToString::to_string)
        .filter(is_about_it)
        .collect();
    Loaded { registry, problems }
}

/// What to tell the parent of two runs of a case, if anything.
fn judge(
    case: &Case,
    once: maquette_host::Result<u64>,
    again: maquette_host::Result<u64>,
) -> Option<Event> {
    /// The marks of errors that are always the plugin's fault.
    const FAULTS: [&str; 3] = ["panicked: ", "invalid mesh: ", "not a number"];
    let error = match (once, again) {
        (Ok(first), Ok(second)) if first == second => return Some(Event::Digest(first)),
        (Ok(_), Ok(_)) => return Some(Event::Error(format!("{case}: {UNSTEADY}"))),
        (Err(error), _) | (_, Err(error)) => error.to_string(),
    };
    if FAULTS.iter().any(|fault| error.contains(fault)) {
        Some(Event::Error(format!("{case}: {error}")))
    } else if error.contains("and the limit is") || case.may_fail() {
        None
    } else {
        // Refusing values with a reason may well be right, but the author should know.
        Some(Event::Warning(format!("{case}: {error}")))
    }
}
