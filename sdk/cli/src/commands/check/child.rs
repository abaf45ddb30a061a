//! The process that loads the library, and what it tells its parent.

use std::path::Path;

use maquette_host::{RegisteredModule, Registry};

use super::cases::{self, Case};
use crate::{Failure, GlobalArgs};

pub(super) const UNSTEADY: &str = "the result differs between runs";

/// Sets events apart from whatever the plugins print.
const MARK: &str = "\u{1}maquette-check ";

#[derive(serde::Serialize, serde::Deserialize)]
pub(super) enum Event {
    /// What is tried next, and its number if it is a case.
    Begin(Option<usize>, String),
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

pub(super) fn run(library: &Path, global: &GlobalArgs, first: usize) -> Result<(), Failure> {
    let (registry, mut problems) = load(library, global)?;
    let real = library.canonicalize().ok();
    let is_own = |module: &&RegisteredModule| {
        module
            .library()
            .is_some_and(|l| l.canonicalize().ok() == real)
    };
    let plugins = Vec::from_iter(
        registry
            .modules()
            .filter(is_own)
            .flat_map(|module| &module.info().plugins),
    );
    problems.extend(
        plugins
            .iter()
            .flat_map(|plugin| cases::description_problems(plugin)),
    );
    problems
        .into_iter()
        .filter(|_| first == 0)
        .for_each(|problem| Event::Error(problem).send());

    let limits = global.limits(cases::limits())?;
    for (index, case) in plugins
        .iter()
        .flat_map(|plugin| cases::of(plugin))
        .enumerate()
        .skip(first)
    {
        Event::Begin(Some(index), case.to_string()).send();
        judge(&case, [(); 2].map(|()| case.run(&registry, limits)))
            .iter()
            .for_each(Event::send);
    }
    Event::Begin(None, "while it was stopped".into()).send();
    drop(registry);
    Event::Done.send();
    Ok(())
}

/// The registry, and why any of the library's modules is not in it.
fn load(library: &Path, global: &GlobalArgs) -> Result<(Registry, Vec<String>), Failure> {
    let name = library.file_name().unwrap_or_default().to_string_lossy();
    let load_into = |mut registry: Registry| {
        let errors =
            registry.load(std::iter::once(library.to_owned()).chain(global.plugin_paths()));
        // The library comes first, so an installed copy of it is what gets refused.
        let is_about_it = |error: &String| {
            error
                .split(": ")
                .next()
                .is_some_and(|who| who.ends_with(&*name))
                && !error.contains("its id is taken by module")
        };
        (
            registry,
            Vec::from_iter(errors.iter().map(ToString::to_string).filter(is_about_it)),
        )
    };
    if library.is_dir() {
        return Ok((
            Registry::new(),
            vec![format!(
                "{} is a folder; name one library in it",
                library.display()
            )],
        ));
    }
    let (registry, errors) = load_into(Registry::new().with(maquette_standard::MODULES)?);
    let is_standard = |error: &String| error.starts_with("module `org.maquette.");
    Ok(if errors.iter().any(is_standard) {
        load_into(Registry::new())
    } else {
        (registry, errors)
    })
}

fn judge(case: &Case, runs: [maquette_host::Result<u64>; 2]) -> Option<Event> {
    let error = match runs {
        [Ok(first), Ok(second)] if first == second => return Some(Event::Digest(first)),
        [Err(error), _] | [_, Err(error)] => error.to_string(),
        _ => return Some(Event::Error(format!("{case}: {UNSTEADY}"))),
    };
    if ["panicked: ", "invalid mesh: ", "not a number"]
        .iter()
        .any(|fault| error.contains(fault))
    {
        Some(Event::Error(format!("{case}: {error}")))
    } else if error.contains("and the limit is") || case.may_fail() {
        None
    } else {
        // Refusing values with a reason may well be right, but the author should know.
        Some(Event::Warning(format!("{case}: {error}")))
    }
}
