//! The files that a document depends on, which saving it must not destroy.

use std::{
    collections::BTreeSet,
    path::{Path, PathBuf},
};

use maquette::Value;

use crate::{
    base::{FileWriter, extension, resolve},
    model::Document,
};

impl Document {
    /// Every file that it has read or that its parameters name, with its own file and the libraries of
    /// its plugins. Have a [`FileWriter`] protect them.
    pub fn inputs(&self) -> Vec<PathBuf> {
        let mut files = self.origin().files_read();
        files.extend(self.named_files());
        files.extend(self.libraries());
        files.extend(self.path().map(Path::to_owned));
        files.into_iter().collect()
    }

    /// `writer`, protecting the inputs that saving to `path` has no right to replace.
    pub(super) fn guard(&self, writer: &FileWriter, path: &Path) -> FileWriter {
        let mut inputs = self.inputs();
        if let Some(own) = self.path()
            && is_same_document(own, path)
        {
            // A model that is saved in place is replaced together with its buffers and textures.
            let parts = self.origin().parts().iter().map(PathBuf::as_path);
            let replaced: BTreeSet<_> = parts.chain([own]).flat_map(Path::canonicalize).collect();
            inputs.retain(|file| {
                !file
                    .canonicalize()
                    .is_ok_and(|real| replaced.contains(&real))
            });
        }
        writer.clone().protect(inputs)
    }

    /// Unlike [`assets`](Self::assets), this runs no plugin code, and so cannot fail.
    fn named_files(&self) -> Vec<PathBuf> {
        let mut names = BTreeSet::new();
        for node in self.nodes() {
            for value in node.params().iter().flat_map(|(_, value)| value.walk()) {
                if let Value::File(name) = value
                    && !name.is_empty()
                {
                    names.insert(name.clone());
                }
            }
        }
        let folder = self.origin().folder();
        names.iter().map(|name| resolve(folder, name)).collect()
    }

    fn libraries(&self) -> impl Iterator<Item = PathBuf> {
        let modules = self.registry().modules();
        modules.filter_map(|module| module.library().map(Path::to_owned))
    }
}

/// Whether two names lead to one file, and give it one format.
fn is_same_document(a: &Path, b: &Path) -> bool {
    let real = a.canonicalize().ok();
    extension(a) == extension(b) && real.is_some() && real == b.canonicalize().ok()
}
