//! [`Error`]: why a call of the host was refused or failed.

use std::{fmt, path::Path};

/// The result of most things that a host does.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why something was refused or failed. The message is written for the user.
#[derive(Clone, PartialEq, Eq)]
pub struct Error {
    kind: ErrorKind,
    message: String,
}

/// The class of an [`Error`], for code that reacts to it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A node id is stale, or no node or plugin has a name.
    NotFound,
    /// An edit would make a loop, or put a node where it cannot be.
    Hierarchy,
    /// A value does not suit a parameter.
    Value,
    /// A plugin returned an error or panicked.
    Plugin,
    /// A module could not be registered.
    Module,
    /// A file could not be read or written.
    Io,
    /// A file's content is not valid.
    Format,
    /// Work would go past one of the [`Limits`](maquette::Limits).
    Limit,
    /// Writing would destroy a file that a [`FileWriter`](crate::FileWriter) protects.
    Overwrite,
}

impl Error {
    /// An error of your own, such as to abandon a transaction.
    pub fn new(kind: ErrorKind, message: impl fmt::Display) -> Self {
        Self {
            kind,
            message: message.to_string(),
        }
    }

    /// The class of the error.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    pub(crate) fn in_file(kind: ErrorKind, path: &Path, cause: impl fmt::Display) -> Self {
        Self::new(kind, format_args!("{}: {cause}", path.display()))
    }
}

impl ErrorKind {
    /// For `map_err`.
    pub(crate) fn because<E: fmt::Display>(self) -> impl Fn(E) -> Error {
        move |cause| Error::new(self, cause)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{:?}: {}", self.kind, self.message)
    }
}

impl std::error::Error for Error {}

impl From<maquette::math::TimeError> for Error {
    fn from(cause: maquette::math::TimeError) -> Self {
        Self::new(ErrorKind::Value, cause)
    }
}

impl From<maquette::mesh::MeshError> for Error {
    fn from(cause: maquette::mesh::MeshError) -> Self {
        Self::new(ErrorKind::Value, cause)
    }
}

/// Writes `"A" → "B" → "A"`, leaving out the middle of a long loop.
pub(crate) fn name_loop<'a>(names: impl Iterator<Item = &'a str>) -> String {
    const SHOWN: usize = 8;
    let names: Vec<&str> = names.collect();
    let mut parts: Vec<String> = names
        .iter()
        .take(SHOWN)
        .map(|name| format!("{name:?}"))
        .collect();
    if names.len() > SHOWN {
        parts.push(format!("{} more", names.len() - SHOWN));
    }
    parts.extend(parts.first().cloned());
    parts.join(" → ")
}
