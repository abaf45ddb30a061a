//! File formats: OBJ with MTL, and glTF.
#![forbid(unsafe_code)]

mod by_content;
mod gltf;
mod look;
mod losses;
mod obj;
mod omissions;

pub use gltf::{GlbExporter, GltfExporter, GltfImporter};
pub use obj::{MtlImporter, ObjExporter, ObjGroups, ObjImporter};

maquette::export!(
    id: "org.maquette.formats",
    importers: [GltfImporter, MtlImporter, ObjImporter],
    exporters: [GlbExporter, GltfExporter, ObjExporter],
);
