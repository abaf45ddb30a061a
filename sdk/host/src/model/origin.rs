//! [`Origin`]: which file a document is, and where its assets are.

use std::{
    collections::BTreeSet,
    path::{Path, PathBuf},
    sync::{Arc, Mutex},
};

use maquette::Limits;

use crate::base::{Error, ErrorKind, Result, StampedFile, folder_of, lock};

/// Each level of files within files takes a good deal of stack.
const MAX_IMPORT_DEPTH: u64 = 16;

#[derive(Default)]
pub(crate) struct Origin {
    /// The file that it was read from, as the caller named it. Nodes' lines are in this one.
    source: Option<PathBuf>,
    path: Option<PathBuf>,
    /// What relative asset paths start from.
    folder: PathBuf,
    /// While it is being read, or if another imports it: its file, after those that led to it.
    import_chain: Vec<PathBuf>,
    /// The other files that were read while it was opened, such as the buffers of a model.
    side_files: Mutex<Vec<StampedFile>>,
    /// Every file that a plugin has ever read for the document or for a copy of it.
    files_read: Arc<Mutex<BTreeSet<PathBuf>>>,
    /// Those of them that were read to open it, and so are parts of its own file.
    parts: Arc<BTreeSet<PathBuf>>,
}

impl Origin {
    /// That of a copy of the document, which was not opened itself.
    pub(super) fn copy(&self) -> Self {
        Self {
            source: self.source.clone(),
            path: self.path.clone(),
            folder: self.folder.clone(),
            files_read: self.files_read.clone(),
            parts: self.parts.clone(),
            ..Self::default()
        }
    }

    /// That of an empty document which this one is about to import.
    pub(super) fn for_import(&self) -> Self {
        Self {
            import_chain: self.import_chain.clone(),
            ..Self::default()
        }
    }

    pub(crate) fn source(&self) -> Option<&Path> {
        self.source.as_deref()
    }

    pub(super) fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    pub(crate) fn folder(&self) -> &Path {
        &self.folder
    }

    /// Takes note that the document is read from `path`. It fails if that file led to this document.
    pub(crate) fn start_reading(&mut self, path: &Path) -> Result<()> {
        let real = path.canonicalize().unwrap_or_else(|_| path.into());
        if self.import_chain.contains(&real) {
            return Err(Error::new(
                ErrorKind::Format,
                format_args!("{} imports itself", path.display()),
            ));
        }
        Limits::check(
            self.import_chain.len() as u64,
            MAX_IMPORT_DEPTH,
            "nested imports",
        )
        .map_err(ErrorKind::Limit.because())?;
        self.import_chain.push(real);
        self.source = Some(path.into());
        self.path = Some(path.into());
        self.folder = folder_of(path);
        Ok(())
    }

    /// Takes note that the application has the document now, and that nothing imports it.
    pub(crate) fn finish_opening(&mut self) {
        self.import_chain.clear();
        self.parts = Arc::new(self.files_read());
    }

    pub(crate) fn set_path(&mut self, path: &Path) {
        self.path = Some(path.into());
    }

    /// Returns the old folder. No asset path is changed to suit the new one.
    pub(crate) fn swap_folder(&mut self, folder: PathBuf) -> PathBuf {
        std::mem::replace(&mut self.folder, folder)
    }

    /// Remembers files that a plugin read, if that was part of opening the document.
    pub(crate) fn note_side_files(&self, files: Vec<StampedFile>) {
        if !self.import_chain.is_empty() {
            lock(&self.side_files).extend(files);
        }
    }

    /// Remembers files that a plugin read, so that they are not overwritten.
    pub(crate) fn note_read(&self, files: impl IntoIterator<Item = PathBuf>) {
        lock(&self.files_read).extend(files);
    }

    pub(crate) fn files_read(&self) -> BTreeSet<PathBuf> {
        lock(&self.files_read).clone()
    }

    pub(crate) fn parts(&self) -> &BTreeSet<PathBuf> {
        &self.parts
    }

    pub(crate) fn side_files(&self) -> Vec<StampedFile> {
        lock(&self.side_files).clone()
    }
}
