//! Tags: what is attached to an object to add to its geometry, or to move it.
#![forbid(unsafe_code)]

mod look_at;
mod material;
mod vertex_map;

pub use look_at::LookAt;
pub use material::MaterialTag;
pub use vertex_map::VertexMap;

maquette::export!(id: "org.maquette.tags", tags: [LookAt, MaterialTag, VertexMap]);
