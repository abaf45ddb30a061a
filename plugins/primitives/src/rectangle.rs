//! The Rectangle primitive: four quarter circles, which shrink to points for sharp corners.

use std::f32::consts::FRAC_PI_2;

use maquette::prelude::*;

/// A closed spline in the XY plane, with sharp or rounded corners.
#[derive(Plugin)]
#[plugin(id = "org.maquette.rectangle")]
#[non_exhaustive]
pub struct Rectangle {
    /// The length along X.
    #[param(default = 1.0, min = 0.0, unit = Length)]
    pub width: f32,
    /// The length along Y.
    #[param(default = 1.0, min = 0.0, unit = Length)]
    pub height: f32,
    /// The radius of the corners. It grows no further than half the shorter side.
    #[param(min = 0.0, unit = Length)]
    pub fillet: f32,
    /// The number of lines in a rounded corner.
    #[param(default = 6, min = 1, max = 10_000)]
    pub fillet_segments: u32,
}

impl Generator for Rectangle {
    fn generate(&self, _: &GenerateContext) -> Result<Geometry> {
        let half = vec2(self.width, self.height) / 2.0;
        let steps = self.fillet_segments;
        let radius = self.fillet.min(half.min_element());
        // The cosine is the sine from the other end, so that both ends of an arc are exact.
        let sine = |step: u32| (step as f32 / steps as f32 * FRAC_PI_2).sin();
        let mut points = Vec::new();
        // Each corner is the one at the upper right, turned by a number of quarter turns.
        for turn in [Vec2::X, Vec2::Y, Vec2::NEG_X, Vec2::NEG_Y] {
            let center = (half - radius) * turn.rotate(Vec2::ONE);
            for step in 0..=steps {
                let direction = turn.rotate(vec2(sine(steps - step), sine(step)));
                points.push((center + direction * radius).extend(0.0));
            }
        }
        // Points repeat at sharp corners, and where two fillets meet.
        points.dedup();
        if points.len() > 1 && points.first() == points.last() {
            points.pop();
        }
        Ok(Spline::new(points, true).into())
    }
}
