//! The parameters of [`Subdivision`](super::Subdivision) that are choices and groups.

use maquette::{mesh, prelude::*};

/// What happens at open borders.
#[derive(Clone, Copy, Default, Param)]
#[non_exhaustive]
pub enum Boundary {
    /// As the cage says; otherwise edge and corner.
    #[default]
    FromCage,
    /// The faces at the border are left out.
    None,
    /// The border becomes a smooth curve.
    EdgeOnly,
    /// The same, but a point that has only one face stays.
    EdgeAndCorner,
}

impl From<Boundary> for Option<mesh::Boundary> {
    fn from(choice: Boundary) -> Self {
        match choice {
            Boundary::FromCage => None,
            Boundary::None => Some(mesh::Boundary::None),
            Boundary::EdgeOnly => Some(mesh::Boundary::EdgeOnly),
            Boundary::EdgeAndCorner => Some(mesh::Boundary::EdgeAndCorner),
        }
    }
}

/// How texture coordinates are smoothed.
#[derive(Clone, Copy, Default, Param)]
#[non_exhaustive]
#[doc(alias = "face_varying")]
pub enum UvMode {
    /// As the cage says; otherwise with pinned corners.
    #[default]
    FromCage,
    /// Everywhere.
    Smooth,
    /// Everywhere but at the corners of islands.
    PinCorners,
    /// Inside the islands only.
    PinBorders,
    /// Nowhere.
    Linear,
}

impl From<UvMode> for Option<mesh::UvMode> {
    fn from(choice: UvMode) -> Self {
        match choice {
            UvMode::FromCage => None,
            UvMode::Smooth => Some(mesh::UvMode::Smooth),
            UvMode::PinCorners => Some(mesh::UvMode::PinCorners),
            UvMode::PinBorders => Some(mesh::UvMode::PinBorders),
            UvMode::Linear => Some(mesh::UvMode::Linear),
        }
    }
}

/// How creases wear off.
#[derive(Clone, Copy, Default, Param)]
#[non_exhaustive]
pub enum CreaseDecay {
    /// As the cage says; otherwise uniformly.
    #[default]
    FromCage,
    /// By one at each level.
    Uniform,
    /// The same after blending with the creases that they meet.
    Chaikin,
}

impl From<CreaseDecay> for Option<mesh::CreaseDecay> {
    fn from(choice: CreaseDecay) -> Self {
        match choice {
            CreaseDecay::FromCage => None,
            CreaseDecay::Uniform => Some(mesh::CreaseDecay::Uniform),
            CreaseDecay::Chaikin => Some(mesh::CreaseDecay::Chaikin),
        }
    }
}

/// Subdividing each face only as far as it needs.
#[derive(Clone, Param)]
#[non_exhaustive]
pub struct Adaptive {
    /// The error that is allowed. At zero, every face gets all the levels.
    #[param(min = 0.0)]
    pub error: f32,
    /// What is kept within it.
    pub metric: mesh::Metric,
    /// Counts the error in pixels of the camera, not in the mesh's own units.
    pub raster: bool,
    /// The dicing camera. What it cannot see is not subdivided.
    pub camera: Link,
    /// The width of the camera's picture.
    #[param(default = 1280, min = 1)]
    pub width: u32,
    /// The height of the camera's picture.
    #[param(default = 720, min = 1)]
    pub height: u32,
    /// Subdivides what the camera cannot see too, as for shadows and reflections.
    pub ignore_culling: bool,
}
