use std::fmt;

use crate::mesh::MeshError;

/// The result of most things that a plugin does.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A message for the user. Any standard error converts into it with `?`.
///
/// When a plugin returns one, the host marks that node and carries on with the rest of the scene.
#[derive(Clone, PartialEq, Eq)]
pub struct Error(String);

impl Error {
    /// An error that says `message`.
    pub fn new(message: impl fmt::Display) -> Self {
        Self(message.to_string())
    }

    /// The same error, after the place where it happened: `place: message`.
    #[must_use]
    pub fn context(self, place: impl fmt::Display) -> Self {
        Self(format!("{place}: {}", self.0))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.0)
    }
}

// `Error` cannot be a standard error itself, or this would overlap with `From<T> for T`.
impl<E: std::error::Error + 'static> From<E> for Error {
    fn from(error: E) -> Self {
        match (&error as &dyn std::error::Error).downcast_ref() {
            None | Some(MeshError::TooManyFaces { .. }) => Self::new(error),
            Some(_) => Self::new(error).context("invalid mesh"),
        }
    }
}

impl From<Error> for Box<dyn std::error::Error> {
    fn from(error: Error) -> Self {
        error.0.into()
    }
}

impl From<Error> for Box<dyn std::error::Error + Send + Sync> {
    fn from(error: Error) -> Self {
        error.0.into()
    }
}

/// Returns an [`Error`] with a formatted message.
#[macro_export]
macro_rules! bail {
    ($($message:tt)+) => {
        return ::core::result::Result::Err($crate::Error::new(::std::format_args!($($message)+)).into())
    };
}
