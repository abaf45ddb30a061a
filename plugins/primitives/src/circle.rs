//! The Circle primitive, which starts on +X and runs counter-clockwise.

use std::f32::consts::TAU;

use maquette::prelude::*;

/// A closed spline in the XY plane: a circle, or with few segments a regular polygon.
#[derive(Plugin)]
#[plugin(id = "org.maquette.circle")]
#[non_exhaustive]
pub struct Circle {
    /// The distance from the centre to every point.
    #[param(default = 0.5, min = 0.0, unit = Length)]
    pub radius: f32,
    /// The number of lines.
    #[param(default = 32, min = 3, max = 100_000)]
    pub segments: u32,
}

impl Generator for Circle {
    fn generate(&self, _: &GenerateContext) -> Result<Geometry> {
        let point = |step| {
            let angle = step as f32 / self.segments as f32 * TAU;
            (Vec3::X * self.radius).rotate_z(angle)
        };
        Ok(Spline::new((0..self.segments).map(point), true).into())
    }
}
