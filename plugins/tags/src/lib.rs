//! Tags: what is attached to an object to add to its geometry, or to move it.

#![forbid(unsafe_code)]

mod annotation;
mod crease;
mod falloff;
mod look_at;
mod material;
mod naming;
mod painting;
mod ray_types;
mod selection;
mod smoothing;
mod space;
mod uv_projection;
mod vertex_map;

pub use annotation::Annotation;
pub use crease::Crease;
pub use falloff::{Falloff, FalloffShape};
pub use look_at::LookAt;
pub use material::MaterialTag;
pub use selection::{FaceSelection, PointSelection};
pub use smoothing::Smoothing;
pub use uv_projection::{Projection, UvProjection};
pub use vertex_map::{VertexMap, WeightSource};

maquette::export!(
    id: "org.maquette.tags",
    tags: [
        Annotation, Crease, FaceSelection, LookAt, MaterialTag, PointSelection, maquette::RenderTag,
        Smoothing, UvProjection, VertexMap,
    ],
    guis: [ray_types::RayTypeBoxes],
);
