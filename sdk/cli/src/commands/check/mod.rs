//! `maquette check`. The library runs in a child process, which reports each case as it goes, so a
//! crash or a hang costs one case and is blamed on it.

mod cases;
mod child;

use std::{
    collections::BTreeMap,
    io::{BufRead, BufReader},
    path::PathBuf,
    process::{ChildStdout, Command, Stdio},
    sync::mpsc::{Receiver, RecvTimeoutError, channel},
    time::Duration,
};

use child::Event;

use crate::{Failure, GlobalArgs, report};

/// Tries every plugin of a library at the ends of each range, and reports what goes wrong.
#[derive(clap::Args)]
pub(crate) struct Args {
    /// The library. Name those that it requires with --plugins.
    library: PathBuf,
    /// How long one case may take before it counts as a hang.
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = clap::value_parser!(u32).range(1..))]
    timeout: u32,
}

/// Set for a child, which has the same arguments: the number of the case that it starts from.
const CHILD_FROM: &str = "MAQUETTE_CHECK_FROM";

/// What the children of one pass found.
#[derive(Default)]
struct Findings {
    /// By the number of each case that gave a result.
    results: BTreeMap<usize, Outcome>,
    cases: usize,
    errors: Vec<String>,
    warnings: Vec<String>,
}

#[derive(PartialEq)]
struct Outcome {
    label: String,
    digest: u64,
}

/// A child's events, read on a thread of their own so that waiting for one can time out.
fn events_of(output: ChildStdout) -> Receiver<Event> {
    let (sender, events) = channel();
    std::thread::spawn(move || {
        for line in BufReader::new(output).split(b'\n').map_while(Result::ok) {
            let Some(event) = Event::parse(&line) else {
                continue;
            };
            if sender.send(event).is_err() {
                break;
            }
        }
    });
    events
}

impl Args {
    pub(crate) fn execute(self, global: &GlobalArgs) -> Result<(), Failure> {
        if let Ok(first) = std::env::var(CHILD_FROM) {
            return child::run(&self.library, global, first.parse()?);
        }
        global.limits(cases::limits())?;
        let mut findings = self.pass(&[])?;
        if findings.errors.is_empty() {
            // Another process has other addresses and hash seeds, and this one another thread count.
            let again = self.pass(&[("RAYON_NUM_THREADS", "3")])?;
            for (case, outcome) in &findings.results {
                if again.results.get(case) != Some(outcome) {
                    findings
                        .errors
                        .push(format!("{}: {}", outcome.label, child::UNSTEADY));
                }
            }
        }
        for warning in &findings.warnings {
            report::warn(warning);
        }
        for error in &findings.errors {
            report::say(format_args!("error: {error}"));
        }
        let library = self.library.display();
        match findings.errors.len() {
            0 => report::output(&format!("{library}: {} cases, no errors", findings.cases)),
            1 => Err(format!("{library} has 1 problem").into()),
            count => Err(format!("{library} has {count} problems").into()),
        }
    }

    /// Runs every case, in as many children as it takes. `variables` are added to their environment.
    fn pass(&self, variables: &[(&str, &str)]) -> Result<Findings, Failure> {
        let mut findings = Findings::default();
        let mut first = Some(0);
        while let Some(from) = first {
            first = self.run_child(from, variables, &mut findings)?;
        }
        Ok(findings)
    }

    /// Returns the case to go on from, if the child did not get to the end.
    fn run_child(
        &self,
        from: usize,
        variables: &[(&str, &str)],
        findings: &mut Findings,
    ) -> Result<Option<usize>, Failure> {
        let mut child = Command::new(std::env::current_exe()?)
            .args(std::env::args_os().skip(1))
            .env(CHILD_FROM, from.to_string())
            .envs(variables.iter().copied())
            .stdin(Stdio::null())
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()?;
        let events = events_of(child.stdout.take().ok_or("the child has no output")?);

        let mut case = None;
        let mut label = "while it was loaded".to_owned();
        let stopped = loop {
            match events.recv_timeout(Duration::from_secs(self.timeout.into())) {
                Ok(Event::Begin {
                    case: index,
                    label: name,
                }) => {
                    findings.cases += usize::from(index.is_some());
                    case = index;
                    label = name;
                }
                Ok(Event::Digest(digest)) => {
                    if let Some(case) = case {
                        let label = label.clone();
                        findings.results.insert(case, Outcome { label, digest });
                    }
                }
                Ok(Event::Error(message)) => findings.errors.push(message),
                Ok(Event::Warning(message)) => findings.warnings.push(message),
                Ok(Event::Done) => break None,
                Err(RecvTimeoutError::Timeout) => {
                    break Some(format!("no result after {} s", self.timeout));
                }
                Err(RecvTimeoutError::Disconnected) => {
                    break Some(format!("crashed ({})", child.wait()?));
                }
            }
        };
        child.kill()?;
        child.wait()?;
        let Some(how) = stopped else { return Ok(None) };
        findings.errors.push(format!("{label}: {how}"));
        Ok(case.map(|case| case + 1))
    }
}
