//! The Displace deformer, which moves the points that a mesh has and adds none.

use maquette::{
    mesh::{Displacement, DisplacementSpace},
    prelude::*,
};

/// Moves each point by the colour of a shader, which sees the points in the deformer's space.
#[derive(Plugin)]
#[plugin(id = "org.maquette.displace")]
#[non_exhaustive]
pub struct Displace {
    /// Gives the amounts. Without one nothing moves.
    pub shader: SubShader,
    /// What the colours mean.
    pub space: DisplacementSpace,
    /// How far a difference of one moves a point.
    #[param(default = 0.1, unit = Length)]
    pub height: f32,
    /// The value that leaves a point where it is.
    pub zero: f32,
}

impl Deformer for Displace {
    fn deform(&self, points: &mut [Vec3], cx: &DeformContext) -> Result<()> {
        let mut displacement = Displacement::new(self.space, self.height);
        displacement.zero = self.zero;
        let displaced = cx.displace(cx.mesh().clone(), self.shader, &displacement)?;
        points.copy_from_slice(displaced.points());
        Ok(())
    }
}
