//! Copies of unsaved work. Each running host holds a lock on a file that names the original, so a copy whose
//! lock is free was left by a crash.

use std::{
    fs::{self, File},
    io::{Read, Seek, Write},
    path::{Path, PathBuf},
    thread::JoinHandle,
    time::SystemTime,
};

use maquette_host::Document;

/// A copy, and the lock that makes it ours.
pub(super) struct Autosave {
    /// Without its extension.
    stem: PathBuf,
    lock: File,
    writing: Option<JoinHandle<maquette_host::Result<()>>>,
}

impl Autosave {
    pub(super) fn new(folder: &Path) -> std::io::Result<Self> {
        fs::create_dir_all(folder)?;
        let now = SystemTime::now()
            .duration_since(SystemTime::UNIX_EPOCH)
            .unwrap_or_default();
        let stem = folder.join(format!("{}-{}", now.as_nanos(), std::process::id()));
        let lock = File::options()
            .read(true)
            .write(true)
            .create_new(true)
            .open(stem.with_extension("lock"))?;
        lock.lock()?;
        Ok(Self {
            stem,
            lock,
            writing: None,
        })
    }

    /// The newest copy that a crash left.
    pub(super) fn orphan(folder: &Path) -> Option<Self> {
        let mut locks: Vec<_> = folder
            .read_dir()
            .ok()?
            .flatten()
            .map(|entry| entry.path())
            .filter(|path| path.extension().is_some_and(|end| end == "lock"))
            .collect();
        locks.sort();
        for path in locks.iter().rev() {
            let Some(found) = Self::adopt(path) else {
                continue;
            };
            if found.scene().exists() {
                return Some(found);
            }
            found.discard();
        }
        None
    }

    /// Takes over the lock file at `path`, unless a running host holds it.
    fn adopt(path: &Path) -> Option<Self> {
        let lock = File::options().read(true).write(true).open(path).ok()?;
        lock.try_lock().ok()?;
        Some(Self {
            stem: path.with_extension(""),
            lock,
            writing: None,
        })
    }

    pub(super) fn scene(&self) -> PathBuf {
        self.stem.with_extension("ron")
    }

    /// The file that the work was meant for.
    pub(super) fn original(&self) -> Option<PathBuf> {
        let mut lock = &self.lock;
        let mut text = String::new();
        lock.rewind().ok()?;
        let length = lock.read_to_string(&mut text).ok()?;
        (length > 0).then(|| text.into())
    }

    /// Waits for the copy that is being written, and returns how that went.
    pub(super) fn finish(&mut self) -> maquette_host::Result<()> {
        self.writing
            .take()
            .and_then(|thread| thread.join().ok())
            .unwrap_or(Ok(()))
    }

    pub(super) fn is_writing(&self) -> bool {
        self.writing
            .as_ref()
            .is_some_and(|thread| !thread.is_finished())
    }

    /// Writes on another thread.
    pub(super) fn write(&mut self, doc: &Document, original: Option<&Path>) -> std::io::Result<()> {
        let original = original
            .map(std::path::absolute)
            .transpose()?
            .unwrap_or_default();
        self.lock.set_len(0)?;
        self.lock.rewind()?;
        self.lock.write_all(original.to_string_lossy().as_bytes())?;
        let copy = doc.clone();
        let path = self.scene();
        self.writing = Some(std::thread::spawn(move || copy.save_copy(path).map(drop)));
        Ok(())
    }

    /// What cannot be removed is offered again at the next start, which does no harm.
    pub(super) fn discard(mut self) {
        let _ = self.finish();
        let _ = fs::remove_file(self.scene());
        drop(self.lock);
        let _ = fs::remove_file(self.stem.with_extension("lock"));
    }
}
