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

/// The matrix from the space of the tag's object to that of `other`; no change if that is empty.
fn into_space_of(
    other: maquette::Link,
    cx: &maquette::Context,
) -> maquette::Result<maquette::glam::DAffine3> {
    let Some(other) = other.0 else {
        return Ok(Default::default());
    };
    match cx.world(other)?.inverse() * cx.world(cx.this()?)? {
        matrix if matrix.is_finite() => Ok(matrix),
        _ => maquette::bail!("{:?} has a scale of zero", cx.node(other)?.name),
    }
}
