//! Wavefront OBJ.

mod export;
mod import;
mod parse;

pub use export::ObjExporter;
pub use import::ObjImporter;
