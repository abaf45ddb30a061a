//! `maquette check`. The library runs in a child process, which reports each case as it goes, so a
//! crash or a hang costs one case and is blamed on it.

mod cases;
mod child;

use std::{
    collections::BTreeMap,
    io::{BufRead, BufReader},
    path::PathBuf,
    process::{Command, Stdio},
    sync::mpsc::{RecvTimeoutError, channel},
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
    /// The label and the digest of the result of each case that gave one.
    results: BTreeMap<usize, (String, u64)>,
    cases: usize,
    errors: Vec<String>,
    warnings: Vec<String>,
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
            let differing = findings
                .results
                .iter()
                .filter(|(case, result)| again.results.get(case) != Some(result));
            findings
                .errors
                .extend(differing.map(|(_, (label, _))| format!("{label}: {}", child::UNSTEADY)));
        }
        findings
            .warnings
            .iter()
            .for_each(|warning| eprintln!("warning: {warning}"));
        findings
            .errors
            .iter()
            .for_each(|error| eprintln!("error: {error}"));
        match (self.library.display(), findings.errors.len()) {
            (library, 0) => {
                report::output(&format!("{library}: {} cases, no errors", findings.cases))
            }
            (library, 1) => Err(format!("{library} has 1 problem").into()),
            (library, count) => Err(format!("{library} has {count} problems").into()),
        }
    }

    fn pass(&self, variables: &[(&str, &str)]) -> Result<Findings, Failure> {
        let (mut findings, mut first) = (Findings::default(), Some(0));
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
        let (output, (sender, events)) = (
            child.stdout.take().ok_or("the child has no output")?,
            channel(),
        );
        std::thread::spawn(move || {
            let lines = BufReader::new(output).split(b'\n').map_while(Result::ok);
            lines
                .filter_map(|line| Event::parse(&line))
                .try_for_each(|event| sender.send(event))
        });

        let (mut case, mut label) = (None, "while it was loaded".to_owned());
        let stopped = loop {
            match events.recv_timeout(Duration::from_secs(self.timeout.into())) {
                Ok(Event::Begin(index, name)) => {
                    findings.cases += usize::from(index.is_some());
                    (case, label) = (index, name);
                }
                Ok(Event::Digest(digest)) => findings
                    .results
                    .extend(case.map(|case| (case, (label.clone(), digest)))),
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
        child.kill().and_then(|()| child.wait())?;
        findings
            .errors
            .extend(stopped.iter().map(|how| format!("{label}: {how}")));
        Ok(stopped.and(case).map(|case| case + 1))
    }
}
