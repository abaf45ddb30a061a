//! [`Diagnostic`]: a warning or an error that does not stop the rest of a scene.

use std::{fmt, path::PathBuf};

use maquette::NodeId;

/// How bad a [`Diagnostic`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Severity {
    /// The work was done, perhaps not as meant.
    Warning,
    /// A node gave no result.
    Error,
}

/// A problem that did not stop the rest of the work.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Diagnostic {
    /// How bad it is.
    pub severity: Severity,
    /// The cause.
    pub message: String,
    /// The node that it is about, and the node's name.
    pub node: Option<(NodeId, String)>,
    /// The file that it is about, or that the node was read from.
    pub file: Option<PathBuf>,
    /// The line of that file, counted from 1.
    pub line: Option<u32>,
}

impl Diagnostic {
    /// A diagnostic about no node or file in particular.
    pub fn new(severity: Severity, message: impl fmt::Display) -> Self {
        Self {
            severity,
            message: message.to_string(),
            node: None,
            file: None,
            line: None,
        }
    }
}

/// Writes `scene.ron:12: "Cube": cause`, without the severity.
impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match (&self.file, self.line) {
            (Some(file), Some(line)) => write!(f, "{}:{line}: ", file.display())?,
            (Some(file), None) => write!(f, "{}: ", file.display())?,
            (None, Some(line)) => write!(f, "line {line}: ")?,
            (None, None) => {}
        }
        if let Some((_, name)) = &self.node {
            write!(f, "{name:?}: ")?;
        }
        f.write_str(&self.message)
    }
}

impl fmt::Display for Severity {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(if *self == Self::Warning {
            "warning"
        } else {
            "error"
        })
    }
}
