//! The Sphere primitive: a UV sphere, with triangles at its poles.

use std::f32::consts::PI;

use maquette::prelude::*;

use crate::revolution::{Revolution, SideRing};

/// A ball of rings and meridians, with its poles on Y.
#[derive(Plugin)]
#[plugin(id = "org.maquette.sphere")]
#[non_exhaustive]
pub struct Sphere {
    /// The distance from the centre to every point.
    #[param(default = 0.5, min = 0.0, unit = Length)]
    pub radius: f32,
    /// The number of faces around the equator. There are half as many from pole to pole.
    #[param(default = 32, min = 3, max = 40_000)]
    pub segments: u32,
}

impl Generator for Sphere {
    fn generate(&self, cx: &GenerateContext) -> Result<Geometry> {
        let rows = self.segments.div_ceil(2);
        cx.check_faces(u64::from(self.segments) * u64::from(rows))?;
        let mut shape = Revolution::new(self.segments);
        let mut rings = Vec::new();
        for row in 0..=rows {
            let (sin, cos) = (row as f32 / rows as f32 * PI).sin_cos();
            // The sine of π is not quite zero in floating point, and the pole must be one point.
            let normal = vec2(if row == rows { 0.0 } else { sin }, -cos);
            let ring = shape.ring(normal.x * self.radius, normal.y * self.radius);
            rings.push(SideRing { ring, normal });
        }
        shape.side(&rings);
        Ok(shape.builder.build()?.into())
    }
}
