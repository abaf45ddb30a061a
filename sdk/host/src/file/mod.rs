//! Opening and saving: scene files here, and other formats through plugins.

mod disk;
mod foreign;
mod pack;
mod read;
mod syntax;
mod write;

use std::{
    path::{Path, PathBuf},
    sync::PoisonError,
};

pub use disk::write_atomically;
pub(crate) use disk::{Stamp, full_path, read_limited, stamp};
pub use foreign::Exported;
use maquette::{FilePath, Limits, Message, Value};
pub use pack::Packed;
pub(crate) use syntax::MAX_DEPTH;
pub use syntax::parse_value;

use crate::{
    Change, Diagnostic, Document, Error, ErrorKind, Registry, Result, document::rewritten,
};

/// Each level of files within files takes a good deal of stack.
const MAX_IMPORT_DEPTH: u64 = 16;
const SCENE_EXTENSION: &str = "ron";

fn extension(path: &Path) -> String {
    path.extension()
        .unwrap_or_default()
        .to_string_lossy()
        .to_lowercase()
}

/// How [`Document::open_with`] reads a file.
#[derive(Clone, Debug, Default)]
pub struct OpenOptions {
    limits: Limits,
    args: Vec<(String, Value)>,
}

impl OpenOptions {
    /// Sets the document's limits.
    #[must_use]
    pub fn limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// Sets a parameter of the file's importer.
    #[must_use]
    pub fn arg(mut self, path: &str, value: impl maquette::ToValue) -> Self {
        self.args.push((path.into(), value.to_value()));
        self
    }
}

/// Fails if a scene file is given the options of a format.
fn refuse_args(path: &Path, args: &[(&str, Value)]) -> Result<()> {
    args.first().map_or(Ok(()), |(name, _)| {
        let cause = format!("a scene file has no option `{name}`");
        Err(Error::in_file(ErrorKind::Value, path, cause))
    })
}

impl Document {
    /// Reads a scene file, or any format that `registry` has an importer for.
    ///
    /// Unknown plugins and parameters are kept, and reported by [`take_warnings`](Self::take_warnings).
    #[doc(alias = "LoadDocument")]
    pub fn open(path: impl AsRef<Path>, registry: Registry) -> Result<Self> {
        Self::open_with(path, registry, &OpenOptions::default())
    }

    /// Like [`open`](Self::open), with other limits, or with options for the importer.
    pub fn open_with(
        path: impl AsRef<Path>,
        registry: Registry,
        options: &OpenOptions,
    ) -> Result<Self> {
        let mut doc = Self::new(registry);
        doc.limits = options.limits;
        let args = options
            .args
            .iter()
            .map(|(path, value)| (path.as_str(), value.clone()));
        doc.read_file(path.as_ref(), &Vec::from_iter(args))?;
        doc.importers.clear();
        Ok(doc)
    }

    /// Fills an empty document.
    pub(crate) fn read_file(&mut self, path: &Path, args: &[(&str, Value)]) -> Result<()> {
        let real = path.canonicalize().unwrap_or_else(|_| path.into());
        if self.importers.contains(&real) {
            return Err(Error::new(
                ErrorKind::Format,
                format_args!("{} imports itself", path.display()),
            ));
        }
        Limits::check(
            self.importers.len() as u64,
            MAX_IMPORT_DEPTH,
            "nested imports",
        )
        .map_err(ErrorKind::Limit.because())?;
        self.importers.push(real);
        let bytes = read_limited(path, self.limits)?;
        (self.source, self.path, self.folder) =
            (Some(path.into()), Some(path.into()), disk::folder_of(path));
        if extension(path) == SCENE_EXTENSION {
            refuse_args(path, args)?;
            let text = maquette::decode_text(&bytes)
                .map_err(|cause| Error::in_file(ErrorKind::Format, path, cause))?;
            self.read_scene(&text)?;
        } else {
            self.import_file(path, bytes, args)?;
        }
        self.loaded()
    }

    /// The other files that were read while it was opened, such as the buffers of a model.
    pub(crate) fn side_files(&self) -> Vec<(PathBuf, Stamp)> {
        self.side_files
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .clone()
    }

    /// Makes relative asset paths start from another folder, in the history too.
    fn move_folder(&mut self, folder: PathBuf) {
        let old = std::mem::replace(&mut self.folder, folder.clone());
        let mut rebase = |value: &Value| match value {
            Value::File(path)
                if old != folder && !path.is_empty() && Path::new(path).is_relative() =>
            {
                Some(Value::File(disk::relative_to(
                    &folder,
                    &resolve(&old, path),
                )))
            }
            _ => None,
        };
        let moved = self
            .nodes()
            .filter_map(|node| Some((node.id, rewritten(node.params(), &mut rebase)?)));
        for (id, params) in Vec::from_iter(moved) {
            self.tree[id].content.params = params;
            self.record(Change::Params(id));
        }
        for content in self.history.contents_mut() {
            content.params =
                rewritten(&content.params, &mut rebase).unwrap_or_else(|| content.params.clone());
        }
    }

    /// Reads the text of a scene file. Asset paths are relative to the working directory.
    pub fn from_ron(text: &str, registry: Registry) -> Result<Self> {
        let mut doc = Self::new(registry);
        doc.read_scene(text)?;
        doc.loaded().map(|()| doc)
    }

    fn loaded(&mut self) -> Result<()> {
        self.announce("Open", &Message::Loaded)?;
        self.clear_history();
        self.history.mark_saved();
        Ok(())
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
        self.move_folder(disk::folder_of(path));
        self.history.mark_saved();
        self.announce("Save", &Message::Saved(path.into()))?;
        Ok(warnings)
    }

    /// Like [`save`](Self::save), but the document takes no note of it, as for an autosave.
    pub fn save_copy(&self, path: impl AsRef<Path>) -> Result<Vec<Diagnostic>> {
        self.save_copy_with(path, &[])
    }

    /// The same, with `args` for the parameters of the format's exporter. Files that it makes beside
    /// the main one, such as textures, have names that start with the stem of `path`.
    pub fn save_copy_with(
        &self,
        path: impl AsRef<Path>,
        args: &[(&str, Value)],
    ) -> Result<Vec<Diagnostic>> {
        let path = path.as_ref();
        if extension(path) != SCENE_EXTENSION {
            return self.export_file(path, args);
        }
        refuse_args(path, args)?;
        let text = self.write_scene(Some(&disk::folder_of(path)));
        write_atomically(path, text.as_bytes()).map(|()| Vec::new())
    }

    /// The text of the scene file, with asset paths as they are stored.
    pub fn to_ron(&self) -> String {
        self.write_scene(None)
    }

    /// Where an asset is on disk.
    pub fn resolve(&self, asset: &FilePath) -> PathBuf {
        resolve(&self.folder, asset.as_str())
    }
}

fn resolve(folder: &Path, asset: &str) -> PathBuf {
    let path = folder.join(asset);
    if path.exists() {
        return path;
    }
    // The name may be from a system with other separators, and that tells no cases apart.
    let asset = asset.replace('\\', "/");
    disk::find_in_any_case(folder, Path::new(&asset)).unwrap_or_else(|| folder.join(asset))
}
