//! Writing files: no input is destroyed, and no output is left half written.

mod inputs;
mod reopening;
mod spelling;
mod whole_outputs;

use std::{
    collections::BTreeMap,
    fs,
    path::{Path, PathBuf},
};

const TRIANGLE: &str = "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n";

/// An empty folder to write in.
struct Folder(tempfile::TempDir);

impl Folder {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, text: &str) -> PathBuf {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(&path, text).unwrap();
        path
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// Everything in it at any depth, with the text of each file.
    fn contents(&self) -> BTreeMap<PathBuf, String> {
        let mut all = BTreeMap::new();
        let mut folders = vec![self.0.path().to_owned()];
        while let Some(folder) = folders.pop() {
            for entry in folder.read_dir().unwrap() {
                let path = entry.unwrap().path();
                let bytes = fs::read(&path).unwrap_or_default();
                if path.is_dir() {
                    folders.push(path.clone());
                }
                all.insert(path, String::from_utf8_lossy(&bytes).into_owned());
            }
        }
        all
    }
}

fn open(path: impl AsRef<Path>) -> maquette_host::Document {
    maquette_host::Document::open(path, crate::registry()).unwrap()
}

/// The text of a scene with one object, which shows the model in `file`.
fn scene_of_model(file: &str) -> String {
    let params = format!(r#"{{"file": File({file:?})}}"#);
    format!(
        r#"Scene(version: 1, nodes: [Object(type: "org.maquette.mesh-file", params: {params})])"#
    )
}
