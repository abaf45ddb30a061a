//! What the program prints, and the [`Failure`] that ends it. Results go to stdout, and all else to stderr.

use std::{
    fmt::Display,
    io::Write,
    process::ExitCode,
    sync::atomic::{AtomicBool, Ordering},
};

use maquette_host::{Diagnostic, Document, ErrorKind, Severity, Snapshot};

use crate::grouping;

static IS_GROUPING: AtomicBool = AtomicBool::new(true);

/// Why the program stops.
pub(crate) enum Failure {
    Error(String),
    /// The command line makes no sense.
    Usage(String),
}

impl<E: Display> From<E> for Failure {
    fn from(error: E) -> Self {
        Self::Error(error.to_string())
    }
}

impl Failure {
    pub(crate) fn print(&self) {
        let (Self::Error(message) | Self::Usage(message)) = self;
        say(format_args!("error: {message}"));
    }

    pub(crate) fn context(mut self, place: impl Display) -> Self {
        let (Self::Error(message) | Self::Usage(message)) = &mut self;
        *message = format!("{place}: {message}");
        self
    }

    pub(crate) fn exit(self) -> ExitCode {
        self.print();
        match self {
            Self::Error(_) => ExitCode::from(1),
            Self::Usage(_) => ExitCode::from(2),
        }
    }
}

/// Writes a result. A reader that has gone, such as `head`, is no failure.
pub(crate) fn output(text: &str) -> Result<(), Failure> {
    match writeln!(std::io::stdout(), "{}", text.trim_end()) {
        Err(error) if !is_reader_gone(&error) => Err(error.into()),
        _ => Ok(()),
    }
}

fn is_reader_gone(error: &std::io::Error) -> bool {
    /// EIO, which a terminal gives once it is closed.
    const HUNG_UP: i32 = 5;
    let is_device = || {
        let stdout = std::fs::metadata("/dev/stdout");
        cfg!(unix) && !stdout.is_ok_and(|found| found.is_file())
    };
    error.kind() == std::io::ErrorKind::BrokenPipe
        || (error.raw_os_error() == Some(HUNG_UP) && is_device())
}

/// Writes a line to stderr. If that fails there is nobody to tell, and the work goes on.
pub(crate) fn say(line: impl Display) {
    let _ = writeln!(std::io::stderr(), "{line}");
}

pub(crate) fn warn(message: impl Display) {
    say(format_args!("warning: {message}"));
}

/// The failure of a write. A refusal to overwrite an input names the flag that allows it.
pub(crate) fn unwritten(error: maquette_host::Error) -> Failure {
    if error.kind() == ErrorKind::Overwrite {
        return format!("{error}; choose another name for the output, or pass --force").into();
    }
    error.into()
}

/// Has [`print`] leave nothing out from now on.
pub(crate) fn stop_grouping() {
    IS_GROUPING.store(false, Ordering::Relaxed);
}

/// Prints the first few problems of each kind, and how many more there are.
pub(crate) fn print(diagnostics: &[Diagnostic]) {
    let lines = if IS_GROUPING.load(Ordering::Relaxed) {
        grouping::summary(diagnostics)
    } else {
        diagnostics.iter().map(grouping::line).collect()
    };
    for line in lines {
        say(line);
    }
}

/// Fails if any of `diagnostics` is an error.
pub(crate) fn check(diagnostics: &[Diagnostic]) -> Result<(), Failure> {
    match diagnostics
        .iter()
        .filter(|diagnostic| diagnostic.severity == Severity::Error)
        .count()
    {
        0 => Ok(()),
        1 => Err("1 node is in error".into()),
        count => Err(format!("{count} nodes are in error").into()),
    }
}

/// The document's warnings and the snapshot's diagnostics, each problem once.
pub(crate) fn gather(doc: &mut Document, scene: &Snapshot) -> Vec<Diagnostic> {
    let mut all = doc.take_warnings();
    let key = |found: &Diagnostic| {
        (
            found.node.as_ref().map(|(id, _)| *id),
            found.message.clone(),
        )
    };
    let known: std::collections::HashMap<_, _> = all.iter().map(key).zip(0..).collect();
    for found in scene.diagnostics() {
        match known.get(&key(&found)) {
            // The warning from reading the file stays, because it knows the line.
            Some(&index) => all[index].severity = found.severity,
            None => all.push(found),
        }
    }
    all
}

/// Evaluates, prints all problems, and fails if a node is in error.
pub(crate) fn evaluate(doc: &mut Document) -> Result<Snapshot, Failure> {
    let scene = doc.evaluate();
    let diagnostics = gather(doc, &scene);
    print(&diagnostics);
    check(&diagnostics)?;
    Ok(scene)
}
