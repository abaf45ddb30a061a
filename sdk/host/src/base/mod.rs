//! The lowest layer: errors, diagnostics, paths and files on disk. It knows nothing of nodes or plugins.

mod diagnostic;
mod disk;
mod error;
mod locking;
mod paths;
mod replace;
mod writer;

pub use diagnostic::{Diagnostic, Severity};
pub(crate) use disk::{FileStamp, StampedFile, read_limited, stamp};
pub(crate) use error::name_loop;
pub use error::{Error, ErrorKind, Result};
pub(crate) use locking::{into_inner, lock};
pub(crate) use paths::{
    SCENE_EXTENSION, extension, folded, folder_of, full_path, relative_to, resolve,
};
pub use writer::{FileWriter, PendingFiles, write_atomically};
