use std::{collections::HashMap, f32::consts::FRAC_PI_4};

use maquette::{glam::IVec3, prelude::*};

/// A box, with sharp or rounded edges. Each side shows the whole texture.
#[derive(Plugin)]
#[plugin(id = "org.maquette.cube")]
#[non_exhaustive]
pub struct Cube {
    /// The length along each axis.
    #[param(default = Vec3::ONE, min = 0.0, unit = Length)]
    pub size: Vec3,
    /// The number of faces along each edge.
    #[param(default = 1, min = 1, max = 10_000)]
    pub segments: u32,
    /// The radius of the edges. It grows no further than half the shortest side.
    #[param(min = 0.0, unit = Length)]
    pub fillet: f32,
    /// The number of faces in each half of a rounded edge.
    #[param(default = 3, min = 1, max = 1000)]
    pub fillet_segments: u32,
}

/// For each side, the directions that are right and up when it is seen from outside.
const SIDES: [(IVec3, IVec3); 6] = [
    (IVec3::X, IVec3::Y),
    (IVec3::NEG_Z, IVec3::Y),
    (IVec3::NEG_X, IVec3::Y),
    (IVec3::Z, IVec3::Y),
    (IVec3::X, IVec3::NEG_Z),
    (IVec3::X, IVec3::Z),
];

impl Generator for Cube {
    fn generate(&self, cx: &GenerateContext) -> Result<Geometry> {
        // The shape is a box, the core, and all that is within `radius` of it.
        let radius = self.fillet.min(self.size.min_element() / 2.0);
        let (core, round) = (
            self.size - 2.0 * radius,
            if radius > 0.0 {
                self.fillet_segments as i32
            } else {
                0
            },
        );
        let flat = core
            .map(|length| {
                if length > 0.0 || round == 0 {
                    self.segments as f32
                } else {
                    0.0
                }
            })
            .as_ivec3();
        let steps = flat + 2 * round;
        cx.check_faces(
            (0..3)
                .map(|axis| 2 * steps[axis] as u64 * steps[(axis + 1) % 3] as u64)
                .sum(),
        )?;

        // Sides share the points on their borders, which are found by their place on a lattice.
        let (mut builder, mut borders) = (MeshBuilder::new(), HashMap::new());
        for (right, up) in SIDES {
            let (out, columns, rows) =
                (right.cross(up), steps.dot(right.abs()), steps.dot(up.abs()));
            let corner = |(x, y): (i32, i32)| {
                let at = out * steps + right * (2 * x - columns) + up * (2 * y - rows);
                let within = at.clamp(-flat, flat);
                let angles = (at - within).as_vec3() / (2 * round).max(1) as f32 * FRAC_PI_4;
                let normal = angles.map(f32::tan).normalize_or(out.as_vec3());
                let on_core = within.as_vec3() / (2 * flat).max(IVec3::ONE).as_vec3() * core;
                let mut add = || builder.point(on_core + normal * radius);
                let point = if x % columns == 0 || y % rows == 0 {
                    *borders.entry(at).or_insert_with(add)
                } else {
                    add()
                };
                let along = match round {
                    0 => at.as_vec3() / (2 * steps).as_vec3(),
                    _ => (on_core + angles * radius) / (core + 2.0 * FRAC_PI_4 * radius),
                };
                Corner::new(
                    point,
                    vec2(along.dot(right.as_vec3()), along.dot(up.as_vec3())) + 0.5,
                )
                .normal(normal)
            };
            let side = Vec::from_iter(
                (0..=rows)
                    .flat_map(|y| (0..=columns).map(move |x| (x, y)))
                    .map(corner),
            );
            builder.grid(columns as u32, rows as u32, |x, y| {
                side[(y * (columns as u32 + 1) + x) as usize]
            });
        }
        Ok(builder.build()?.into())
    }
}
