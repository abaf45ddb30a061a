//! [`FileSystem`]: reading files on disk safely, and telling when one has changed.

use std::{
    hash::{DefaultHasher, Hash, Hasher},
    io,
    path::{Path, PathBuf},
    time::SystemTime,
};

use maquette::Limits;

use super::{AssetResolver, Error, ErrorKind, Result, paths};

/// The [`AssetResolver`] that reads from disk. By default it reads whatever a scene names.
#[derive(Clone, Debug, Default)]
pub struct FileSystem {
    confinement: Option<Confinement>,
}

/// What may be read. These paths have no links in them.
#[derive(Clone, Debug)]
struct Confinement {
    folder: PathBuf,
    exceptions: Vec<PathBuf>,
}

impl FileSystem {
    /// One that refuses every path that leaves `folder`, through a link as well. Use it to open
    /// strangers' scenes. It does not guard against another process that changes links during a read.
    pub fn within(folder: impl AsRef<Path>) -> Result<Self> {
        let given = folder.as_ref();
        let folder = given
            .canonicalize()
            .map_err(|cause| Error::in_file(ErrorKind::Io, given, cause))?;
        if !folder.is_dir() {
            return Err(Error::in_file(ErrorKind::Io, given, "this is not a folder"));
        }
        Ok(Self {
            confinement: Some(Confinement {
                folder,
                exceptions: Vec::new(),
            }),
        })
    }

    /// Lets it read one more file, wherever that is, such as the scene itself.
    #[must_use]
    pub fn allow(mut self, file: impl AsRef<Path>) -> Self {
        if let Some(confinement) = &mut self.confinement {
            // A file that is missing is to be reported as that.
            let file = file.as_ref();
            confinement
                .exceptions
                .push(real_path(file).unwrap_or_else(|| file.into()));
        }
        self
    }

    /// The path to open for `path`. The refusal is the same whether or not there is such a file, so a
    /// scene learns nothing of what is outside.
    fn permitted(&self, path: &Path) -> io::Result<PathBuf> {
        let Some(Confinement { folder, exceptions }) = &self.confinement else {
            return Ok(path.into());
        };
        match real_path(path) {
            Some(real) if real.starts_with(folder) || exceptions.contains(&real) => Ok(real),
            _ => {
                let cause = format!("only files within {} may be read", folder.display());
                Err(io::Error::new(io::ErrorKind::PermissionDenied, cause))
            }
        }
    }
}

/// Where `path` leads once its links are followed, even if its last names do not exist. `None` if that
/// cannot be told, as for a link to nothing.
fn real_path(path: &Path) -> Option<PathBuf> {
    let path = std::path::absolute(path).ok()?;
    let existing = path
        .ancestors()
        .find(|start| start.symlink_metadata().is_ok())?;
    let missing = path.strip_prefix(existing).ok()?;
    if missing
        .components()
        .any(|name| name == std::path::Component::ParentDir)
    {
        return None;
    }
    let mut real = existing.canonicalize().ok()?;
    real.extend(missing);
    Some(real)
}

impl AssetResolver for FileSystem {
    fn read(&self, path: &Path, limit: u64) -> io::Result<Vec<u8>> {
        let path = self.permitted(path)?;
        let metadata = path.metadata()?;
        if !metadata.is_file() {
            // Opening a pipe could wait for ever.
            return Err(io::Error::other("this is not a file"));
        }
        Limits::check(metadata.len(), limit, "bytes")
            .map_err(|cause| io::Error::new(io::ErrorKind::FileTooLarge, cause.to_string()))?;
        std::fs::read(path)
    }

    fn version(&self, path: &Path) -> Option<u64> {
        let mut hasher = DefaultHasher::new();
        stamp(&self.permitted(path).ok()?)?.hash(&mut hasher);
        Some(hasher.finish())
    }

    /// A file that is missing is also looked for in other cases, and with other forms of accents.
    fn resolve(&self, folder: &Path, name: &str) -> PathBuf {
        let found = paths::resolve(folder, name);
        if self.permitted(&found).is_ok() {
            found
        } else {
            folder.join(name)
        }
    }

    fn folder_of(&self, path: &Path) -> PathBuf {
        paths::folder_of(path)
    }
}

/// What tells that a file has changed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct FileStamp {
    modified: Option<SystemTime>,
    len: u64,
}

/// `None` while there is no such file.
pub(crate) fn stamp(path: &Path) -> Option<FileStamp> {
    let metadata = path.metadata().ok()?;
    Some(FileStamp {
        modified: metadata.modified().ok(),
        len: metadata.len(),
    })
}
