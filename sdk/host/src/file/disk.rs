use std::{
    fs::{self, File},
    io::{self, Read, Write},
    path::{Component, Path, PathBuf},
};

use maquette::Limits;

use crate::{Error, ErrorKind, Result};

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
    File::open(path)
        .and_then(|mut file| file.read_to_end(&mut bytes))
        .map_err(failed)?;
    Ok(bytes)
}

/// Writes a file whole or not at all: after a failure or a crash, an old one is as it was.
pub fn write_atomically(path: &Path, bytes: &[u8]) -> Result<()> {
    let write = || -> io::Result<()> {
        // A link is written through, not replaced.
        let path = path.canonicalize().unwrap_or_else(|_| path.into());
        let old = path.metadata().ok();
        if old.as_ref().is_some_and(|old| !old.is_file()) {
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
        file.persist(path)
            .map(drop)
            .map_err(|failure| failure.error)
    };
    write()
        .map_err(|cause| Error::in_file(ErrorKind::Io, path, format_args!("cannot write: {cause}")))
}

/// The folder that a file is in, as an absolute path without links.
pub(super) fn folder_of(file: &Path) -> PathBuf {
    let file = std::path::absolute(file).unwrap_or_else(|_| file.into());
    let folder = file.parent().unwrap_or(&file);
    folder
        .canonicalize()
        .unwrap_or_else(|_| without_dots(folder))
}

/// The file at `path` from `folder`, where each name may have any case. Of several, the first in order.
pub(super) fn find_in_any_case(folder: &Path, path: &Path) -> Option<PathBuf> {
    path.components()
        .try_fold(folder.to_owned(), |found, name| {
            let lower = |name: &std::ffi::OsStr| name.to_string_lossy().to_lowercase();
            Some(found.join(name))
                .filter(|exact| exact.exists())
                .or_else(|| {
                    let entries = found
                        .join(".")
                        .read_dir()
                        .ok()?
                        .flatten()
                        .map(|entry| entry.file_name());
                    Some(
                        found.join(
                            entries
                                .filter(|entry| lower(entry) == lower(name.as_os_str()))
                                .min()?,
                        ),
                    )
                })
        })
}

fn without_dots(path: &Path) -> PathBuf {
    let mut plain = PathBuf::new();
    for component in path.components() {
        match component {
            Component::ParentDir => drop(plain.pop()),
            other => plain.push(other),
        }
    }
    plain
}

/// The way from `folder` to `file`, with forward slashes.
pub(super) fn relative_to(folder: &Path, file: &Path) -> String {
    let file = full_path(file);
    let path = pathdiff::diff_paths(&file, folder).unwrap_or(file);
    path.to_string_lossy()
        .replace(std::path::MAIN_SEPARATOR, "/")
}

/// What tells that a file has changed; `None` while there is none.
pub(crate) type Stamp = Option<(Option<std::time::SystemTime>, u64)>;

pub(crate) fn stamp(path: &Path) -> Stamp {
    path.metadata()
        .ok()
        .map(|metadata| (metadata.modified().ok(), metadata.len()))
}

/// One name for a file however its folder was spelt. The file itself may be a link, or missing.
pub(crate) fn full_path(file: &Path) -> PathBuf {
    match file.file_name() {
        Some(name) => folder_of(file).join(name),
        None => file.canonicalize().unwrap_or_else(|_| file.into()),
    }
}
