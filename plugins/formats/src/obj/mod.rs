//! Wavefront OBJ, and its material libraries.
//!
//! Reading has two steps: `parse` gathers the statements, with `scan` as its fast path, and `import` makes
//! nodes of them.

mod color;
mod export;
mod import;
mod mesh;
mod mtl_map;
mod mtl_read;
mod mtl_write;
mod parse;
mod runs;
mod scan;
mod tags;
mod words;

pub use export::ObjExporter;
pub use import::{MtlImporter, ObjGroups, ObjImporter};

/// With a group's name after it, the name of the face selection that holds the group.
const GROUP: &str = "group.";
/// The attribute that holds each face's smoothing group.
const SMOOTHING: &str = "smoothing_group";
/// What `usemtl` names for faces without a material.
const NO_MATERIAL: &str = "(null)";
