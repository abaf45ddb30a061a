//! The Bend deformer, which wraps a length of the Y axis onto a circular arc.

use maquette::prelude::*;

/// Bends a length of its Y axis towards its X. The axis keeps its length, and what is above goes on straight.
#[derive(Plugin)]
#[plugin(id = "org.maquette.bend")]
#[non_exhaustive]
pub struct Bend {
    /// How far the top turns.
    #[param(default = 45f32.to_radians(), unit = Angle)]
    pub angle: f32,
    /// The length that bends, centred on the origin.
    #[param(default = 1.0, min = 1e-6, unit = Length)]
    pub length: f32,
}

impl Deformer for Bend {
    fn deform(&self, points: &mut [Vec3], _: &DeformContext) -> Result<()> {
        for point in points {
            let share = crate::progress(*point, self.length);
            let angle = self.angle * share;
            let arc_length = self.length * share;
            if angle == 0.0 {
                continue;
            }
            // Going by the chord stays exact for a slight bend, whose centre is far away.
            let half_angle = angle / 2.0;
            let chord =
                (Vec3::Y * arc_length * half_angle.sin() / half_angle).rotate_z(-half_angle);
            let bottom = Vec3::NEG_Y * self.length / 2.0;
            let from_axis = *point - bottom - Vec3::Y * arc_length;
            *point = bottom + chord + from_axis.rotate_z(-angle);
        }
        Ok(())
    }
}
