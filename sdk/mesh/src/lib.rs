//! Polygon meshes with attributes, triangulation and Catmull-Clark subdivision.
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

mod attribute;
mod edges;
mod error;
mod index;
mod measure;
mod merge;
mod normals;
mod poly_mesh;
mod subdivision;
mod transform;
mod triangulate;

pub use attribute::{Attribute, Domain, Sampler, names};
pub use error::MeshError;
pub use index::{MeshIndex, SurfacePoint};
pub use poly_mesh::PolyMesh;
pub use subdivision::{Boundary, Refiner, Scheme, SubdivisionOptions, UvMode};
pub use triangulate::Triangle;
