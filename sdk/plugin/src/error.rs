//! [`Error`]: the one error type of plugins, which is a message for the user, and [`bail!`](crate::bail).

use std::fmt;

use crate::mesh::MeshError;

/// The result of most things that a plugin does.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A message for the user. Any standard error converts into it with `?`.
///
/// When a plugin returns one, the host marks that node and carries on with the rest of the scene.
#[derive(Clone, PartialEq, Eq)]
pub struct Error(Cause);

#[derive(Clone, PartialEq, Eq)]
struct Cause {
    message: String,
    is_unsupported: bool,
}

impl Error {
    /// An error that says `message`.
    pub fn new(message: impl fmt::Display) -> Self {
        Self(Cause {
            message: message.to_string(),
            is_unsupported: false,
        })
    }

    /// The error of a plugin that asks its host for `what`, which the host does not know.
    pub(crate) fn unsupported(what: &str) -> Self {
        let message = format!("this host does not support `{what}`; the plugin needs a later one");
        Self(Cause {
            message,
            is_unsupported: true,
        })
    }

    /// Whether the host does not know what was asked of it, as opposed to having tried and failed.
    /// The plugin may then do without. See also [`host_supports`](crate::Context::host_supports).
    pub fn is_unsupported(&self) -> bool {
        self.0.is_unsupported
    }

    /// The same error, after the place where it happened: `place: message`.
    #[must_use]
    pub fn context(self, place: impl fmt::Display) -> Self {
        Self(Cause {
            message: format!("{place}: {}", self.0.message),
            ..self.0
        })
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.0.message)
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.0.message)
    }
}

// `Error` cannot be a standard error itself, or this would overlap with `From<T> for T`.
impl<E: std::error::Error + 'static> From<E> for Error {
    fn from(error: E) -> Self {
        // The errors of a mesh do not say that they are about one. A mesh that is too large is not invalid.
        match (&error as &dyn std::error::Error).downcast_ref() {
            None | Some(MeshError::TooManyFaces { .. }) => Self::new(error),
            Some(_) => Self::new(error).context("invalid mesh"),
        }
    }
}

impl From<Error> for Box<dyn std::error::Error> {
    fn from(error: Error) -> Self {
        error.0.message.into()
    }
}

impl From<Error> for Box<dyn std::error::Error + Send + Sync> {
    fn from(error: Error) -> Self {
        error.0.message.into()
    }
}

/// Returns an [`Error`] with a formatted message.
#[macro_export]
macro_rules! bail {
    ($($message:tt)+) => {
        return ::core::result::Result::Err($crate::Error::new(::std::format_args!($($message)+)).into())
    };
}
