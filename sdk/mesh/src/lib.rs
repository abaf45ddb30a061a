//! Polygon meshes with attributes, triangulation, Catmull-Clark subdivision and displacement.
//!
//! ```
//! use maquette_mesh::{PolyMesh, SubdivisionOptions};
//! use glam::Vec3;
//!
//! let square = PolyMesh::new([Vec3::ZERO, Vec3::X, Vec3::X + Vec3::Y, Vec3::Y], [[0, 1, 2, 3]])?;
//! let fine = square.subdivide(&SubdivisionOptions::default().levels(2))?;
//! assert_eq!(fine.face_count(), 16);
//! assert_eq!(fine.triangulate().len(), 32);
//! # Ok::<(), maquette_mesh::MeshError>(())
//! ```
#![forbid(unsafe_code)]

mod adjacency;
mod attribute;
mod attributes;
mod builder;
mod crease;
mod displace;
mod ear_clipping;
mod edges;
mod error;
mod faces;
mod groups;
mod index;
mod measure;
mod merge;
mod motion;
pub mod names;
mod normals;
mod numbering;
mod plane_sweep;
mod poly_mesh;
mod subdivision;
mod tangents;
mod transfer;
mod transform;
mod triangulate;
mod values;
mod weld;

pub use adjacency::Adjacency;
pub use attribute::{Attribute, Domain, Sampler};
pub use builder::{Corner, MeshBuilder};
pub use crease::HARD_CREASE;
pub use displace::{Displacement, DisplacementSpace};
pub use error::MeshError;
pub use index::{MeshIndex, SurfacePoint};
pub use poly_mesh::PolyMesh;
pub use subdivision::{
    AdaptiveOptions, Boundary, CreaseDecay, Metric, Refiner, Scheme, SubdivisionOptions,
    SubdivisionRules, TriangleRule, UvMode,
};
pub use triangulate::Triangle;
pub use values::Values;
