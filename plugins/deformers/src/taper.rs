//! The Taper deformer, which scales each cross-section by how far up the Y axis it is.

use maquette::prelude::*;

/// Narrows or widens a length of its Y axis towards the top.
#[derive(Plugin)]
#[plugin(id = "org.maquette.taper")]
#[non_exhaustive]
pub struct Taper {
    /// The width of the top, as a share of what it was.
    #[param(default = 0.5, min = 0.0, unit = Percent)]
    pub top: f32,
    /// What is added to the width halfway up.
    #[param(min = -1.0, unit = Percent)]
    pub bulge: f32,
    /// The length that tapers, centred on the origin.
    #[param(default = 1.0, min = 1e-6, unit = Length)]
    pub length: f32,
}

impl Deformer for Taper {
    fn deform(&self, points: &mut [Vec3], _: &DeformContext) -> Result<()> {
        for point in points {
            let up = crate::progress(*point, self.length);
            let taper = 1.0 - up + self.top * up;
            // This parabola is zero at both ends, and one halfway up.
            let parabola = 4.0 * up * (1.0 - up);
            let width = taper * (1.0 + parabola * self.bulge);
            *point *= vec3(width, 1.0, width);
        }
        Ok(())
    }
}
