//! OBJ and MTL files, as programs really save them.

mod encodings;
mod faults;
mod maps;
mod materials;
mod mesh_file;
mod precision;

use maquette_host::prelude::*;

use super::{Folder, material, warnings};
use crate::mesh_of;

const SQUARE: &str = "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\n";

/// A document, and the warnings of opening and evaluating it, one to a line.
struct Opened {
    doc: Document,
    said: String,
    _folder: Folder,
}

impl Opened {
    /// Opens the `a.obj` of a folder.
    #[track_caller]
    fn of(folder: Folder) -> Self {
        let mut doc = folder.open("a.obj").unwrap();
        Self {
            said: warnings(&mut doc),
            doc,
            _folder: folder,
        }
    }

    fn mesh(&self, name: &str) -> PolyMesh {
        mesh_of(&self.doc, self.doc.find(name).unwrap().id())
    }

    /// The material that [`with_material`] defines.
    fn material(&self) -> basic::Material {
        material(&self.doc, "Paint")
    }
}

#[track_caller]
fn open(model: impl AsRef<[u8]>) -> Opened {
    Opened::of(Folder::new().with("a.obj", model))
}

/// A folder with a square of the material `Paint`, and with this library.
fn with_library(library: impl AsRef<[u8]>) -> Folder {
    let model = format!("mtllib a.mtl\n{SQUARE}vt 0 0\nusemtl Paint\nf 1/1 2/1 3/1 4/1\n");
    Folder::new().with("a.obj", model).with("a.mtl", library)
}

/// The same, where `statements` define the material. The first is on line 2.
fn with_material(statements: &str) -> Folder {
    with_library(format!("newmtl Paint\n{statements}\n"))
}
