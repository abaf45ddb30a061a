//! Wavefront OBJ.

mod export;
mod import;
mod parse;
mod tags;

pub use export::ObjExporter;
pub use import::ObjImporter;
