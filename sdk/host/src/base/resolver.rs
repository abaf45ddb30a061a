//! [`AssetResolver`]: how a host decides what a path means, and what may be read.

use std::{
    io,
    path::{Path, PathBuf},
};

use maquette::Limits;

use super::{Error, ErrorKind, Result, paths::without_dots};

/// Reads files for a document: the scene itself, and all that its plugins and importers ask for.
///
/// The default is [`FileSystem`](super::FileSystem). Another can read from an archive, a database or
/// memory. It is called from many threads at once.
///
/// ```
/// # use std::{io, path::Path};
/// # use maquette_host::{AssetResolver, OpenOptions, prelude::*};
/// struct BuiltIn;
///
/// impl AssetResolver for BuiltIn {
///     fn read(&self, path: &Path, _limit: u64) -> io::Result<Vec<u8>> {
///         match path.to_str() {
///             Some("empty.ron") => Ok(b"Scene(version: 1)".into()),
///             _ => Err(io::ErrorKind::NotFound.into()),
///         }
///     }
/// }
///
/// let options = OpenOptions::default().resolver(BuiltIn);
/// let doc = Document::open_with("empty.ron", Registry::new(), &options)?;
/// # Ok::<(), Error>(())
/// ```
pub trait AssetResolver: Send + Sync + 'static {
    /// The bytes at `path`. The host refuses more than `limit` of them, so a resolver that knows the
    /// size beforehand should fail with [`FileTooLarge`](io::ErrorKind::FileTooLarge) instead of reading.
    fn read(&self, path: &Path, limit: u64) -> io::Result<Vec<u8>>;

    /// A number that changes whenever what is at `path` does; `None` if nothing is there, or it never changes.
    fn version(&self, _path: &Path) -> Option<u64> {
        None
    }

    /// The path of the asset that a document in `folder` calls `name`.
    fn resolve(&self, folder: &Path, name: &str) -> PathBuf {
        without_dots(&folder.join(name.replace('\\', "/")))
    }

    /// The folder that the assets of the document at `path` are named from.
    fn folder_of(&self, path: &Path) -> PathBuf {
        path.parent().unwrap_or(Path::new("")).into()
    }
}

/// The bytes of a file that is within the limit on size.
pub(crate) fn read_limited(
    resolver: &dyn AssetResolver,
    path: &Path,
    limits: Limits,
) -> Result<Vec<u8>> {
    let bytes = resolver.read(path, limits.file_bytes).map_err(|cause| {
        let kind = if cause.kind() == io::ErrorKind::FileTooLarge {
            ErrorKind::Limit
        } else {
            ErrorKind::Io
        };
        Error::in_file(kind, path, cause)
    })?;
    Limits::check(bytes.len() as u64, limits.file_bytes, "bytes")
        .map_err(|cause| Error::in_file(ErrorKind::Limit, path, cause))?;
    Ok(bytes)
}

/// A file that was read, or tried, as it was then.
#[derive(Clone)]
pub(crate) struct StampedFile {
    pub path: PathBuf,
    version: Option<u64>,
}

impl StampedFile {
    pub(crate) fn now(resolver: &dyn AssetResolver, path: &Path) -> Self {
        Self {
            path: path.into(),
            version: resolver.version(path),
        }
    }

    pub(crate) fn is_unchanged(&self, resolver: &dyn AssetResolver) -> bool {
        resolver.version(&self.path) == self.version
    }
}
