//! Tags: what is attached to an object to add to its geometry.
#![forbid(unsafe_code)]

mod material;
mod vertex_map;

pub use material::MaterialTag;
pub use vertex_map::VertexMap;

maquette::export!(id: "org.maquette.tags", tags: [MaterialTag, VertexMap]);
