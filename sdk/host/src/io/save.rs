//! Writing a document to a file of any format.

use std::path::{Path, PathBuf};

use maquette::{Limits, Message, Value};

use super::open::refuse_args;
use crate::{
    base::{
        Diagnostic, FileWriter, Result, SCENE_EXTENSION, Severity, extension, folder_of,
        relative_to, resolve,
    },
    model::{Content, Document, rewritten},
};

impl Document {
    /// Writes a scene file, or the evaluated scene in the format that the extension names.
    ///
    /// A scene file becomes the document's [`path`](Self::path), and its nodes hear of it before and
    /// after. If it fails, an existing file is left as it was. Returns the exporter's warnings.
    ///
    /// It refuses to overwrite one of the document's [`inputs`](Self::inputs), unless `path` is the
    /// document's own file.
    #[doc(alias = "SaveDocument")]
    pub fn save(&mut self, path: impl AsRef<Path>) -> Result<Vec<Diagnostic>> {
        self.save_with(path, &[], &FileWriter::default())
    }

    /// Like [`save`](Self::save), with `args` for the parameters of the format's exporter, and
    /// through a writer that may be forced or stopped.
    pub fn save_with(
        &mut self,
        path: impl AsRef<Path>,
        args: &[(&str, Value)],
        writer: &FileWriter,
    ) -> Result<Vec<Diagnostic>> {
        let path = path.as_ref();
        if extension(path) != SCENE_EXTENSION {
            return self.write_file(path, args, writer);
        }
        self.announce("Save", &Message::Saving)?;
        let warnings = self.write_file(path, args, writer)?;
        self.origin_mut().set_path(path);
        self.move_folder(folder_of(path));
        self.history_mut().mark_saved();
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
        self.write_file(path.as_ref(), args, &FileWriter::default())
    }

    fn write_file(
        &self,
        path: &Path,
        args: &[(&str, Value)],
        writer: &FileWriter,
    ) -> Result<Vec<Diagnostic>> {
        if extension(path) != SCENE_EXTENSION {
            return self.export_file(path, args, writer);
        }
        refuse_args(path, args)?;
        let text = self.write_scene(Some(&folder_of(path)));
        self.guard(writer, path).write(path, text.as_bytes())?;
        Ok(self.warn_of_size(path, text.len()).into_iter().collect())
    }

    /// A warning if a file that was written is too large to be opened within the document's limits.
    pub(super) fn warn_of_size(&self, file: &Path, size: usize) -> Option<Diagnostic> {
        let cause = Limits::check(size as u64, self.limits().file_bytes, "bytes").err()?;
        let message = format!("to open this file, raise the limit `file_bytes`: {cause}");
        let mut warning = Diagnostic::new(Severity::Warning, message);
        warning.file = Some(file.into());
        Some(warning)
    }

    /// The text of the scene file, with asset paths as they are stored.
    pub fn to_ron(&self) -> String {
        self.write_scene(None)
    }

    /// Makes relative asset paths start from another folder, in the history too.
    fn move_folder(&mut self, folder: PathBuf) {
        let old = self.origin_mut().swap_folder(folder.clone());
        if old == folder {
            return;
        }
        let mut rebase = |value: &Value| match value {
            Value::File(path) if !path.is_empty() && Path::new(path).is_relative() => {
                Some(Value::File(relative_to(&folder, &resolve(&old, path))))
            }
            _ => None,
        };
        let mut moved = Vec::new();
        for node in self.nodes() {
            if let Some(params) = rewritten(node.params(), &mut rebase) {
                moved.push((
                    node.id,
                    Content {
                        params,
                        ..node.stored.content.clone()
                    },
                ));
            }
        }
        for (id, content) in moved {
            self.store_mut().restate(id, content);
        }
        for content in self.history_mut().contents_mut() {
            if let Some(params) = rewritten(&content.params, &mut rebase) {
                content.params = params;
            }
        }
    }
}
