//! Wavefront OBJ, and its material libraries.

mod color;
mod export;
mod import;
mod mesh;
mod mtl_read;
mod mtl_write;
mod parse;
mod scan;
mod tags;
mod words;

pub use export::ObjExporter;
pub use import::{MtlImporter, ObjGroups, ObjImporter};

/// With a group's name after it, the name of the face selection that holds the group.
const GROUP: &str = "group.";
/// The attribute that holds each face's smoothing group.
const SMOOTHING: &str = "smoothing_group";
