//! The Smoothing tag, which decides by an angle which edges are shaded smooth and which hard.

use maquette::prelude::*;

/// Makes new normals, smooth across the edges that are flatter than an angle.
#[derive(Plugin)]
#[plugin(id = "org.maquette.smoothing")]
#[non_exhaustive]
#[doc(alias = "Phong")]
pub struct Smoothing {
    /// The largest angle between two faces that is smoothed over.
    #[param(default = 40f32.to_radians(), min = 0.0, max = 180f32.to_radians(), unit = Angle)]
    pub angle: f32,
}

impl Tag for Smoothing {
    fn apply(&self, geometry: Geometry, _: &Context) -> Result<Geometry> {
        geometry.map_meshes(|mesh| Ok(mesh.with_normals_within(self.angle)))
    }
}
