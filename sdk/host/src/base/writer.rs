//! [`FileWriter`]: the one way in which files are written.
//!
//! Each file of an output is first written under a temporary name beside its place. Only when all are
//! on the disk do they take their places, so a failure leaves the old files as they were.

use std::{
    collections::BTreeSet,
    fs::{self, File},
    io::{self, Read},
    path::{Path, PathBuf},
    sync::{Arc, Mutex, MutexGuard},
};

use super::{
    Error, ErrorKind, Result, lock,
    replace::{self, Replacement},
};

/// Writes files whole or not at all, and refuses to overwrite those that it protects.
///
/// It writes through symbolic links, also where their target does not exist yet.
///
/// ```
/// # let folder = tempfile::tempdir().unwrap();
/// # let texture = folder.path().join("wood.png");
/// # let notes = folder.path().join("notes.txt");
/// # std::fs::write(&texture, "grain").unwrap();
/// let writer = maquette_host::FileWriter::default().protect([&texture]);
/// let mut files = writer.begin();
/// files.add(&notes, b"oak")?;
/// assert!(files.add(&texture, b"a render").is_err());
/// files.commit()?;
/// # Ok::<(), maquette_host::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct FileWriter {
    /// Absolute paths without links.
    protected: BTreeSet<PathBuf>,
    is_forced: bool,
    /// A writer shares this with its clones.
    unfinished: Arc<Mutex<Unfinished>>,
}

/// What has been made on the disk for outputs that are not yet committed.
#[derive(Debug, Default)]
struct Unfinished {
    is_stopped: bool,
    files: BTreeSet<PathBuf>,
    folders: BTreeSet<PathBuf>,
}

impl FileWriter {
    /// The same, but it refuses to overwrite `files` under any name that leads to them.
    #[must_use]
    pub fn protect(mut self, files: impl IntoIterator<Item: AsRef<Path>>) -> Self {
        let real = files.into_iter().flat_map(fs::canonicalize);
        self.protected.extend(real);
        self
    }

    /// With `true`, it overwrites even the files that it protects.
    #[must_use]
    pub fn force(self, is_forced: bool) -> Self {
        Self { is_forced, ..self }
    }

    /// Fails with [`ErrorKind::Overwrite`] if `path` is protected. Ask before long work, to fail early.
    pub fn check(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        let is_protected = |real: PathBuf| self.protected.contains(&real);
        if !self.is_forced && path.canonicalize().is_ok_and(is_protected) {
            let cause = "this file is an input, and would be overwritten";
            return Err(Error::in_file(ErrorKind::Overwrite, path, cause));
        }
        Ok(())
    }

    /// Writes an output of one file.
    pub fn write(&self, path: impl AsRef<Path>, bytes: &[u8]) -> Result<()> {
        let mut files = self.begin();
        files.add(path, bytes)?;
        files.commit()
    }

    /// Starts an output of several files.
    pub fn begin(&self) -> PendingFiles<'_> {
        PendingFiles {
            writer: self,
            replacements: Vec::new(),
            targets: BTreeSet::new(),
            folders: Vec::new(),
        }
    }

    /// Removes all that this writer and its clones have begun, and makes them fail from now on. An
    /// output that is just being committed is finished first.
    ///
    /// Call it from any thread before the process ends on an interrupt.
    pub fn stop(&self) {
        let mut unfinished = lock(&self.unfinished);
        unfinished.is_stopped = true;
        // Nothing more can be done about what cannot be removed.
        for file in &unfinished.files {
            let _ = fs::remove_file(file);
        }
        for folder in unfinished.folders.iter().rev() {
            let _ = fs::remove_dir(folder);
        }
    }

    /// Holds off [`stop`](Self::stop), or fails if that has been called.
    fn unless_stopped(&self) -> io::Result<MutexGuard<'_, Unfinished>> {
        let unfinished = lock(&self.unfinished);
        if unfinished.is_stopped {
            return Err(io::Error::other("writing was stopped"));
        }
        Ok(unfinished)
    }
}

/// The files of one output. Dropping it without a [`commit`](Self::commit) leaves the disk as it was.
#[derive(Debug)]
#[must_use = "no file takes its place before `commit`"]
pub struct PendingFiles<'a> {
    writer: &'a FileWriter,
    replacements: Vec<Replacement>,
    targets: BTreeSet<PathBuf>,
    /// Those that it made, parents first.
    folders: Vec<PathBuf>,
}

impl PendingFiles<'_> {
    /// Adds a file. A protected one that already holds these very bytes is left alone.
    ///
    /// A device or a pipe cannot be replaced, so it is written to at once.
    pub fn add(&mut self, path: impl AsRef<Path>, bytes: &[u8]) -> Result<()> {
        let path = path.as_ref();
        match self.writer.check(path) {
            Err(_) if holds(path, bytes) => Ok(()),
            Err(refusal) => Err(refusal),
            Ok(()) => self.stage(path, bytes).map_err(cannot_write(path)),
        }
    }

    /// Makes a folder, and those above it, where they are missing.
    pub fn add_folder(&mut self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        self.make_folder(path).map_err(|cause| {
            let cause = format_args!("cannot make the folder: {cause}");
            Error::in_file(ErrorKind::Io, path, cause)
        })
    }

    /// Puts all files in their places, in the order that they were added, or else none.
    pub fn commit(mut self) -> Result<()> {
        let writer = self.writer;
        let mut unfinished = writer.unless_stopped().map_err(ErrorKind::Io.because())?;
        replace::all(&self.replacements)?;
        for folder in self.folders.drain(..) {
            unfinished.folders.remove(&folder);
        }
        Ok(())
    }

    fn make_folder(&mut self, path: &Path) -> io::Result<()> {
        if path.is_dir() || path.as_os_str().is_empty() {
            return Ok(());
        }
        // With a slash at its end, the name of a link would not be read as one.
        let folder = replace::follow_links(path.components().as_path())?;
        if let Some(parent) = folder.parent() {
            self.make_folder(parent)?;
        }
        let mut unfinished = self.writer.unless_stopped()?;
        match fs::create_dir(&folder) {
            // Another process may have made it in the meantime.
            Err(_) if folder.is_dir() => return Ok(()),
            result => result?,
        }
        unfinished.folders.insert(folder.clone());
        self.folders.push(folder);
        Ok(())
    }

    fn stage(&mut self, path: &Path, mut content: impl Read) -> io::Result<()> {
        let old = path.metadata().ok();
        if old.as_ref().is_some_and(|old| !old.is_file()) {
            return io::copy(&mut content, &mut File::create(path)?).map(drop);
        }
        let target = replace::target_of(path)?;
        if self.targets.contains(&target) {
            return Err(io::Error::other(
                "another file of this output goes to the same place",
            ));
        }
        let mut unfinished = self.writer.unless_stopped()?;
        let (mut file, temporary) = replace::create_beside(&target)?;
        unfinished.files.insert(temporary.to_path_buf());
        drop(unfinished);

        if let Some(old) = old {
            // Some file systems, such as network shares, have no permissions to set.
            let _ = file.set_permissions(old.permissions());
        }
        let filled = io::copy(&mut content, &mut file).and_then(|_| replace::sync(&file));
        drop(file);
        if let Err(cause) = filled {
            let mut unfinished = lock(&self.writer.unfinished);
            unfinished.files.remove(&*temporary);
            drop(temporary);
            return Err(cause);
        }
        self.targets.insert(target.clone());
        self.replacements.push(Replacement {
            name: path.into(),
            target,
            temporary,
        });
        Ok(())
    }
}

impl Drop for PendingFiles<'_> {
    fn drop(&mut self) {
        let mut unfinished = lock(&self.writer.unfinished);
        // A temporary file is removed when its name is dropped.
        for replacement in self.replacements.drain(..) {
            unfinished.files.remove(&*replacement.temporary);
        }
        for folder in self.folders.iter().rev() {
            let _ = fs::remove_dir(folder);
            unfinished.folders.remove(folder);
        }
    }
}

fn holds(path: &Path, bytes: &[u8]) -> bool {
    let is_as_long = |found: fs::Metadata| found.is_file() && found.len() == bytes.len() as u64;
    path.metadata().is_ok_and(is_as_long) && fs::read(path).is_ok_and(|old| old == bytes)
}

pub(super) fn cannot_write(path: &Path) -> impl Fn(io::Error) -> Error {
    move |cause| Error::in_file(ErrorKind::Io, path, format_args!("cannot write: {cause}"))
}

/// Writes a file whole or not at all: after a failure or a crash, an old one is as it was.
pub fn write_atomically(path: &Path, bytes: &[u8]) -> Result<()> {
    FileWriter::default().write(path, bytes)
}
