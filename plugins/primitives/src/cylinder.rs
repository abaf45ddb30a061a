//! The Cylinder primitive, which is a cone with the same radius at both ends.

use maquette::prelude::*;

use crate::Cone;

/// A cylinder along Y. It emits the face selection `caps`.
#[derive(Plugin)]
#[plugin(id = "org.maquette.cylinder")]
#[non_exhaustive]
pub struct Cylinder {
    /// The distance from the axis to the side.
    #[param(default = 0.5, min = 0.0, unit = Length)]
    pub radius: f32,
    /// The length along Y.
    #[param(default = 1.0, min = 0.0, unit = Length)]
    pub height: f32,
    /// The number of faces around it.
    #[param(default = 32, min = 3, max = 100_000)]
    pub segments: u32,
    /// The number of faces from bottom to top.
    #[param(default = 1, min = 1, max = 100_000)]
    pub rows: u32,
    /// Closes the ends.
    #[param(default = true)]
    pub caps: bool,
}

impl Generator for Cylinder {
    fn generate(&self, cx: &GenerateContext) -> Result<Geometry> {
        let cone = Cone {
            bottom_radius: self.radius,
            top_radius: self.radius,
            height: self.height,
            segments: self.segments,
            rows: self.rows,
            caps: self.caps,
        };
        cone.generate(cx)
    }
}
