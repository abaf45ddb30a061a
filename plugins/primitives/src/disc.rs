//! The Disc primitive: concentric rings in the XZ plane.

use maquette::prelude::*;

use crate::revolution::Revolution;

/// A flat circle or ring that faces up.
#[derive(Plugin)]
#[plugin(id = "org.maquette.disc")]
#[non_exhaustive]
pub struct Disc {
    /// The distance from the centre to the rim.
    #[param(default = 0.5, min = 0.0, unit = Length)]
    pub radius: f32,
    /// The radius of the hole. If it is the larger one, they change places.
    #[param(min = 0.0, unit = Length)]
    pub inner_radius: f32,
    /// The number of faces around it.
    #[param(default = 32, min = 3, max = 100_000)]
    pub segments: u32,
    /// The number of faces from the rim inwards.
    #[param(default = 1, min = 1, max = 100_000)]
    pub rows: u32,
}

impl Generator for Disc {
    fn generate(&self, cx: &GenerateContext) -> Result<Geometry> {
        cx.check_faces(u64::from(self.segments) * u64::from(self.rows))?;
        let inner = self.radius.min(self.inner_radius);
        let outer = self.radius.max(self.inner_radius);
        let mut shape = Revolution::new(self.segments);
        // Going from the rim inwards makes it face up.
        let mut rings = Vec::new();
        for row in (0..=self.rows).rev() {
            let radius = inner + (outer - inner) * row as f32 / self.rows as f32;
            rings.push(shape.ring(radius, 0.0));
        }
        shape.cap(&rings);
        Ok(shape.builder.build()?.into())
    }
}
