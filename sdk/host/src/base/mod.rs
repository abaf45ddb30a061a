//! The lowest layer: errors, diagnostics, paths and files on disk. It knows nothing of nodes or plugins.

mod diagnostic;
mod disk;
mod error;
mod locking;
mod paths;
mod pool;
mod replace;
mod resolver;
mod writer;

pub use diagnostic::{Diagnostic, Severity};
pub use disk::FileSystem;
pub(crate) use disk::{FileStamp, stamp};
pub(crate) use error::name_loop;
pub use error::{Error, ErrorKind, Result};
pub(crate) use locking::{into_inner, lock};
pub(crate) use paths::{SCENE_EXTENSION, extension, folded, folder_of, full_path, relative_to};
pub(crate) use pool::PrivatePool;
pub use resolver::AssetResolver;
pub(crate) use resolver::{StampedFile, read_limited};
pub use writer::{FileWriter, PendingFiles, write_atomically};
