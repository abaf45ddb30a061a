//! The Twist deformer, which turns each cross-section by how far up the Y axis it is.

use maquette::prelude::*;

/// Twists a length of its Y axis.
#[derive(Plugin)]
#[plugin(id = "org.maquette.twist")]
#[non_exhaustive]
pub struct Twist {
    /// How far the top turns.
    #[param(default = 90f32.to_radians(), unit = Angle)]
    pub angle: f32,
    /// The length that twists, centred on the origin.
    #[param(default = 1.0, min = 1e-6, unit = Length)]
    pub length: f32,
}

impl Deformer for Twist {
    fn deform(&self, points: &mut [Vec3], _: &DeformContext) -> Result<()> {
        for point in points {
            *point = point.rotate_y(self.angle * crate::progress(*point, self.length));
        }
        Ok(())
    }
}
