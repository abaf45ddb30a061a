//! The Helix primitive, which is a conical spiral if its two radii differ.

use std::f32::consts::TAU;

use maquette::prelude::*;

/// An open spline that winds up around Y.
#[derive(Plugin)]
#[plugin(id = "org.maquette.helix")]
#[non_exhaustive]
pub struct Helix {
    /// The distance from the axis at the bottom.
    #[param(default = 0.5, min = 0.0, unit = Length)]
    pub bottom_radius: f32,
    /// The distance from the axis at the top.
    #[param(default = 0.5, min = 0.0, unit = Length)]
    pub top_radius: f32,
    /// The length along Y.
    #[param(default = 1.0, min = 0.0, unit = Length)]
    pub height: f32,
    /// How often it goes around. Below zero it winds to the left.
    #[param(default = 3.0)]
    pub turns: f32,
    /// The number of lines in all.
    #[param(default = 96, min = 1, max = 1_000_000)]
    pub segments: u32,
}

impl Generator for Helix {
    fn generate(&self, _: &GenerateContext) -> Result<Geometry> {
        let point = |step| {
            let up = step as f32 / self.segments as f32;
            let radius = self.bottom_radius * (1.0 - up) + self.top_radius * up;
            vec3(radius, (up - 0.5) * self.height, 0.0).rotate_y(up * self.turns * TAU)
        };
        Ok(Spline::new((0..=self.segments).map(point), false).into())
    }
}
