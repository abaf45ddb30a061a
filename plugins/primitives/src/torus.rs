//! The Torus primitive: a circle that is revolved about Y.

use std::f32::consts::TAU;

use maquette::prelude::*;

use crate::revolution::{Revolution, SideRing};

/// A ring that lies flat, around Y.
#[derive(Plugin)]
#[plugin(id = "org.maquette.torus")]
#[non_exhaustive]
pub struct Torus {
    /// The distance from the centre to the middle of the tube.
    #[param(default = 0.5, min = 0.0, unit = Length)]
    pub radius: f32,
    /// The radius of the tube. It grows no further than the centre.
    #[param(default = 0.15, min = 0.0, unit = Length)]
    pub tube_radius: f32,
    /// The number of faces around the ring.
    #[param(default = 48, min = 3, max = 100_000)]
    pub segments: u32,
    /// The number of faces around the tube.
    #[param(default = 24, min = 3, max = 100_000)]
    pub sides: u32,
}

impl Generator for Torus {
    fn generate(&self, cx: &GenerateContext) -> Result<Geometry> {
        cx.check_faces(u64::from(self.segments) * u64::from(self.sides))?;
        let tube = self.tube_radius.min(self.radius);
        let mut shape = Revolution::new(self.segments);
        let mut rings = Vec::new();
        for side in 0..self.sides {
            // Starting on the inside puts the seam of the texture there.
            let normal = -Vec2::from_angle(side as f32 / self.sides as f32 * TAU);
            let ring = shape.ring(self.radius + normal.x * tube, normal.y * tube);
            rings.push(SideRing { ring, normal });
        }
        // The first ring again closes the tube.
        rings.push(rings[0].clone());
        shape.side(&rings);
        Ok(shape.builder.build()?.into())
    }
}
