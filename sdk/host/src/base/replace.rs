//! The steps on the disk by which temporary files take the places of others, all or none.

use std::{
    fs::{self, File},
    io::{self, ErrorKind},
    path::{Path, PathBuf},
};

use tempfile::{Builder, NamedTempFile, TempPath};

use super::{Result, folder_of, writer::cannot_write};

/// As many as Linux follows.
const MAX_LINKS: usize = 40;

/// The codes for "not supported" that the standard library has no kind for.
const UNSUPPORTED_CODES: &[i32] = if cfg!(target_vendor = "apple") {
    // ENOTTY and ENOTSUP.
    &[25, 45]
} else if cfg!(windows) {
    // ERROR_INVALID_FUNCTION and ERROR_NOT_SUPPORTED.
    &[1, 50]
} else {
    &[]
};

/// A whole file that waits to take its place.
#[derive(Debug)]
pub(super) struct Replacement {
    /// As the caller gave it, for messages.
    pub name: PathBuf,
    /// Where that name leads.
    pub target: PathBuf,
    pub temporary: TempPath,
}

/// The place that `path` leads to, whether or not anything is there. Its folder is as the links spell it.
pub(super) fn follow_links(path: &Path) -> io::Result<PathBuf> {
    let mut path = std::path::absolute(path)?;
    for _ in 0..MAX_LINKS {
        let Ok(next) = path.read_link() else {
            return Ok(path);
        };
        path.pop();
        path.push(next);
    }
    Err(io::Error::other("its symbolic links form a loop"))
}

/// The one name of the file that `path` leads to. The file may be missing, but its folder may not.
pub(super) fn target_of(path: &Path) -> io::Result<PathBuf> {
    let place = follow_links(path)?;
    match (place.parent(), place.file_name()) {
        (Some(folder), _) if !folder.try_exists()? => {
            let cause = format!("there is no folder {}", folder.display());
            Err(io::Error::new(ErrorKind::NotFound, cause))
        }
        (Some(folder), Some(name)) => Ok(folder.canonicalize()?.join(name)),
        _ => Err(ErrorKind::NotFound.into()),
    }
}

/// Has `make` put something under a new hidden name in the folder of `target`.
fn make_beside<T>(
    target: &Path,
    make: impl FnMut(&Path) -> io::Result<T>,
) -> io::Result<(T, TempPath)> {
    let made = Builder::new()
        .prefix(".maquette-")
        .make_in(folder_of(target), make);
    made.map(NamedTempFile::into_parts)
}

/// An empty temporary file, with the permissions that any new file gets.
pub(super) fn create_beside(target: &Path) -> io::Result<(File, TempPath)> {
    make_beside(target, |name| File::create_new(name))
}

/// Waits until a file is on the disk, where the file system offers that.
pub(super) fn sync(file: &File) -> io::Result<()> {
    match file.sync_all() {
        Err(cause) if is_unsupported(&cause) => Ok(()),
        result => result,
    }
}

/// Tells a refusal to sync from a failure to write, such as on a full disk, which may show only then.
fn is_unsupported(cause: &io::Error) -> bool {
    let has_code = |&code: &i32| cause.raw_os_error() == Some(code);
    UNSUPPORTED_CODES.iter().any(has_code)
        || matches!(
            cause.kind(),
            ErrorKind::Unsupported
                | ErrorKind::InvalidInput
                | ErrorKind::PermissionDenied
                | ErrorKind::ReadOnlyFilesystem
        )
}

/// Moves each file to its place. If one fails, the old files are put back.
pub(super) fn all(replacements: &[Replacement]) -> Result<()> {
    let mut backups = Vec::new();
    let result = replace_in_turn(replacements, &mut backups);
    if result.is_err() {
        for backup in backups {
            backup.restore();
        }
    }
    result
}

fn replace_in_turn<'a>(
    replacements: &'a [Replacement],
    backups: &mut Vec<Backup<'a>>,
) -> Result<()> {
    for (index, replacement) in replacements.iter().enumerate() {
        let failed = cannot_write(&replacement.name);
        // Nothing can fail after the last one, so that needs no way back.
        if index + 1 < replacements.len() {
            backups.push(Backup::of(&replacement.target).map_err(&failed)?);
        }
        fs::rename(&replacement.temporary, &replacement.target).map_err(&failed)?;
    }
    Ok(())
}

/// What was at a place before it was replaced. Dropping it deletes that.
struct Backup<'a> {
    target: &'a Path,
    old: Option<TempPath>,
}

impl<'a> Backup<'a> {
    fn of(target: &'a Path) -> io::Result<Self> {
        if !target.is_file() {
            return Ok(Self { target, old: None });
        }
        // With a hard link the place is never empty, but not every file system has those.
        let ((), old) = make_beside(target, |name| match fs::hard_link(target, name) {
            Err(cause) if cause.kind() != ErrorKind::AlreadyExists => fs::rename(target, name),
            result => result,
        })?;
        Ok(Self {
            target,
            old: Some(old),
        })
    }

    /// Its own errors are dropped, because the one that led here matters more.
    fn restore(self) {
        let Some(old) = self.old else {
            let _ = fs::remove_file(self.target);
            return;
        };
        if fs::rename(&old, self.target).is_err() {
            // This may be the only copy of the old file.
            let _ = old.keep();
        }
    }
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::*;

    #[test]
    fn a_refusal_to_sync_is_told_from_a_failure_to_write() {
        // EPERM, EINVAL, ENOSYS and EOPNOTSUPP.
        for code in [1, 22, 38, 95] {
            assert!(
                is_unsupported(&io::Error::from_raw_os_error(code)),
                "{code}"
            );
        }
        // EIO, ENOSPC and EDQUOT.
        for code in [5, 28, 122] {
            assert!(
                !is_unsupported(&io::Error::from_raw_os_error(code)),
                "{code}"
            );
        }
    }
}
