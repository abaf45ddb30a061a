//! The Cone primitive: a surface of revolution with a straight side, and a cap at each open end.

use maquette::prelude::*;

use crate::revolution::{Revolution, SideRing};

/// A cone along Y, pointed or cut off. It emits the face selection `caps`.
#[derive(Plugin)]
#[plugin(id = "org.maquette.cone")]
#[non_exhaustive]
pub struct Cone {
    /// The radius at the bottom.
    #[param(default = 0.5, min = 0.0, unit = Length)]
    pub bottom_radius: f32,
    /// The radius at the top.
    #[param(min = 0.0, unit = Length)]
    pub top_radius: f32,
    /// The length along Y.
    #[param(default = 1.0, min = 0.0, unit = Length)]
    pub height: f32,
    /// The number of faces around it.
    #[param(default = 32, min = 3, max = 100_000)]
    pub segments: u32,
    /// The number of faces from bottom to top.
    #[param(default = 4, min = 1, max = 100_000)]
    pub rows: u32,
    /// Closes the ends.
    #[param(default = true)]
    pub caps: bool,
}

impl Generator for Cone {
    fn generate(&self, cx: &GenerateContext) -> Result<Geometry> {
        let Self {
            bottom_radius: bottom,
            top_radius: top,
            height,
            segments,
            rows,
            caps,
        } = *self;
        cx.check_faces(u64::from(segments) * u64::from(rows + 2))?;
        let mut shape = Revolution::new(segments);

        let normal = vec2(height, bottom - top).normalize_or(Vec2::X);
        let mut side = Vec::new();
        for row in 0..=rows {
            let up = row as f32 / rows as f32;
            let radius = bottom * (1.0 - up) + top * up;
            let ring = shape.ring(radius, (up - 0.5) * height);
            side.push(SideRing { ring, normal });
        }
        shape.side(&side);

        let mut is_cap = vec![0u8; shape.builder.face_count()];
        if caps && bottom > 0.0 {
            let center = shape.ring(0.0, -height / 2.0);
            shape.cap(&[center, side[0].ring.clone()]);
        }
        if caps && top > 0.0 {
            let center = shape.ring(0.0, height / 2.0);
            shape.cap(&[side[rows as usize].ring.clone(), center]);
        }
        is_cap.resize(shape.builder.face_count(), 1);

        let mesh = shape.builder.build()?;
        let selection = Attribute::new(Domain::Face, is_cap);
        Ok(mesh.with_attribute("caps", selection)?.into())
    }
}
