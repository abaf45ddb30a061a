//! File formats.
#![forbid(unsafe_code)]

mod obj;

pub use obj::{ObjExporter, ObjImporter};

maquette::export!(id: "org.maquette.formats", importers: [ObjImporter], exporters: [ObjExporter]);
