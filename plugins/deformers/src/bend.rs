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
            let (angle, arc) = (self.angle * share, self.length * share);
            if angle != 0.0 {
                // Going by the chord stays exact for a slight bend, whose centre is far away.
                let chord =
                    (Vec3::Y * arc * (angle / 2.0).sin() / (angle / 2.0)).rotate_z(-angle / 2.0);
                let bottom = Vec3::NEG_Y * self.length / 2.0;
                *point = bottom + chord + (*point - bottom - Vec3::Y * arc).rotate_z(-angle);
            }
        }
        Ok(())
    }
}
