//! Reading whole files safely, and telling when one has changed.

use std::{
    fs::File,
    io::{self, Read},
    path::{Path, PathBuf},
    time::SystemTime,
};

use maquette::Limits;

use super::{Error, ErrorKind, Result};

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
