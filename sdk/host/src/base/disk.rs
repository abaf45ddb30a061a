//! Reading and writing whole files safely, and telling when one has changed.

use std::{
    fs::{self, File},
    io::{self, Read, Write},
    path::{Path, PathBuf},
    time::SystemTime,
};

use maquette::Limits;

use super::{Error, ErrorKind, Result, folder_of};

/// The bytes of a file that is within the limit on size.
pub(crate) fn read_limited(path: &Path, limits: Limits) -> Result<Vec<u8>> {
    let failed = |cause: io::Error| Error::in_file(ErrorKind::Io, path, cause);
    let metadata = path.metadata().map_err(failed)?;
    if !metadata.is_file() {
        // Opening a pipe could wait for ever.
        return Err(Error::in_file(ErrorKind::Io, path, "this is not a file"));
    }
    Limits::check(metadata.len(), limits.file_bytes, "bytes")
        .map_err(|cause| Error::in_file(ErrorKind::Limit, path, cause))?;
    let mut bytes = Vec::new();
    let mut file = File::open(path).map_err(failed)?;
    file.read_to_end(&mut bytes).map_err(failed)?;
    Ok(bytes)
}

/// Writes a file whole or not at all: after a failure or a crash, an old one is as it was.
pub fn write_atomically(path: &Path, bytes: &[u8]) -> Result<()> {
    write_and_rename(path, bytes)
        .map_err(|cause| Error::in_file(ErrorKind::Io, path, format_args!("cannot write: {cause}")))
}

fn write_and_rename(path: &Path, bytes: &[u8]) -> io::Result<()> {
    // A link is written through, not replaced.
    let path = path.canonicalize().unwrap_or_else(|_| path.into());
    let old = path.metadata().ok();
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        // A device or a pipe cannot be replaced.
        return fs::write(path, bytes);
    }
    let create = |name: &Path| File::create_new(name);
    let mut file = tempfile::Builder::new()
        .prefix(".maquette-")
        .make_in(folder_of(&path), create)?;
    if let Some(old) = old {
        file.as_file().set_permissions(old.permissions())?;
    }
    file.as_file_mut().write_all(bytes)?;
    file.as_file().sync_all()?;
    file.persist(path).map_err(|failure| failure.error)?;
    Ok(())
}

/// What tells that a file has changed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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

/// A file that was read, or tried, as it was then.
#[derive(Clone)]
pub(crate) struct StampedFile {
    pub path: PathBuf,
    stamp: Option<FileStamp>,
}

impl StampedFile {
    pub(crate) fn now(path: &Path) -> Self {
        Self {
            path: path.into(),
            stamp: stamp(path),
        }
    }

    pub(crate) fn is_unchanged(&self) -> bool {
        stamp(&self.path) == self.stamp
    }
}
