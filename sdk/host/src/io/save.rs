//! Writing a document to a file of any format.

use std::path::{Path, PathBuf};

use maquette::{Message, Value};

use super::open::refuse_args;
use crate::{
    base::{
        Diagnostic, Result, SCENE_EXTENSION, extension, folder_of, relative_to, resolve,
        write_atomically,
    },
    model::{Content, Document, rewritten},
};

impl Document {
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
        let path = path.as_ref();
        if extension(path) != SCENE_EXTENSION {
            return self.export_file(path, args);
        }
        refuse_args(path, args)?;
        let text = self.write_scene(Some(&folder_of(path)));
        write_atomically(path, text.as_bytes())?;
        Ok(Vec::new())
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
