//! Wavefront OBJ, and its material libraries.
//!
//! Reading has three steps: `parse` gathers the statements, with `scan` as its fast path, `repair` takes out
//! what uses points that are not there, and `import` makes nodes of the rest. `mtl_read` splits a library into
//! definitions, of which `mtl_values` and `mtl_textures` take what they can use.

mod color;
mod export;
mod import;
mod materials;
mod mesh;
mod mtl_definition;
mod mtl_files;
mod mtl_map;
mod mtl_read;
mod mtl_textures;
mod mtl_values;
mod mtl_write;
mod origin;
mod parse;
mod repair;
mod runs;
mod scan;
mod tags;
mod unread;
mod words;

pub use export::ObjExporter;
pub use import::{MtlImporter, ObjGroups, ObjImporter};

/// With a group's name after it, the name of the face selection that holds the group.
const GROUP: &str = "group.";
/// The attribute that holds each face's smoothing group.
const SMOOTHING: &str = "smoothing_group";
/// What `usemtl` names for faces without a material.
const NO_MATERIAL: &str = "(null)";
