//! Opening and saving: scene files here, and other formats through plugins.

mod disk;
mod foreign;
mod pack;
mod read;
mod syntax;
mod write;

use std::path::{Path, PathBuf};

pub use disk::write_atomically;
pub(crate) use disk::{Stamp, full_path, read_limited, stamp};
use maquette::{FilePath, Limits, Message};
pub use pack::Packed;
pub(crate) use syntax::MAX_DEPTH;
pub use syntax::parse_value;

use crate::{Diagnostic, Document, Registry, Result};

const SCENE_EXTENSION: &str = "ron";

fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

impl Document {
    /// Reads a scene file, or any format that `registry` has an importer for.
    ///
    /// Unknown plugins and parameters are kept, and reported by [`take_warnings`](Self::take_warnings).
    #[doc(alias = "LoadDocument")]
    pub fn open(path: impl AsRef<Path>, registry: Registry) -> Result<Self> {
        Self::open_with_limits(path, registry, Limits::default())
    }

    /// Like [`open`](Self::open), with other limits than the default.
    pub fn open_with_limits(
        path: impl AsRef<Path>,
        registry: Registry,
        limits: Limits,
    ) -> Result<Self> {
        let (path, mut doc) = (path.as_ref(), Self::new(registry));
        let bytes = read_limited(path, limits)?;
        (doc.limits, doc.path, doc.folder) = (limits, Some(path.into()), disk::folder_of(path));
        doc.source = doc.path.clone();
        if extension(path) == SCENE_EXTENSION {
            let text = maquette::decode_text(&bytes);
            doc.read_scene(
                &text.map_err(|e| crate::Error::in_file(crate::ErrorKind::Format, path, e))?,
            )?;
        } else {
            doc.import_file(path, bytes)?;
        }
        doc.loaded()
    }

    /// Reads the text of a scene file. Asset paths are relative to the working directory.
    pub fn from_ron(text: &str, registry: Registry) -> Result<Self> {
        let mut doc = Self::new(registry);
        doc.read_scene(text)?;
        doc.loaded()
    }

    fn loaded(mut self) -> Result<Self> {
        self.announce("Open", &Message::Loaded)?;
        self.clear_history();
        self.history.mark_saved();
        Ok(self)
    }

    /// Writes a scene file, or the evaluated scene in the format that the extension names.
    ///
    /// A scene file becomes the document's [`path`](Self::path), and its nodes hear of it before and
    /// after. If it fails, an existing file is left as it was. Returns the exporter's warnings.
    #[doc(alias = "SaveDocument")]
    pub fn save(&mut self, path: impl AsRef<Path>) -> Result<Vec<Diagnostic>> {
        let path = path.as_ref();
        if extension(path) != SCENE_EXTENSION {
            return self.save_copy(path);
        }
        self.announce("Save", &Message::Saving)?;
        let warnings = self.save_copy(path)?;
        self.path = Some(path.into());
        self.history.mark_saved();
        self.announce("Save", &Message::Saved(path.into()))?;
        Ok(warnings)
    }

    /// Like [`save`](Self::save), but the document takes no note of it, as for an autosave.
    pub fn save_copy(&self, path: impl AsRef<Path>) -> Result<Vec<Diagnostic>> {
        let path = path.as_ref();
        let (bytes, warnings) = match extension(path) == SCENE_EXTENSION {
            true => {
                (self.write_scene(Some(&disk::folder_of(path))).into_bytes().into(), Vec::new())
            }
            false => self.export_file(path)?,
        };
        write_atomically(path, &bytes)?;
        Ok(warnings)
    }

    /// The text of the scene file, with asset paths as they are stored.
    pub fn to_ron(&self) -> String {
        self.write_scene(None)
    }

    /// Where an asset is on disk.
    pub fn resolve(&self, asset: &FilePath) -> PathBuf {
        let path = self.folder.join(asset.as_str());
        if asset.as_str().contains('\\') && !path.exists() {
            return self.folder.join(asset.as_str().replace('\\', "/"));
        }
        path
    }
}
