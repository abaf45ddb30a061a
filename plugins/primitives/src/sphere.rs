use std::f32::consts::{PI, TAU};

use maquette::{mesh::names, prelude::*};

use crate::cells;

/// A ball of rings and meridians, with its poles on Y.
#[derive(Plugin)]
#[plugin(id = "org.maquette.sphere")]
#[non_exhaustive]
pub struct Sphere {
    /// The distance from the centre to every point.
    #[param(default = 0.5, min = 0.0, unit = Length)]
    pub radius: f32,
    /// The number of faces around the equator. There are half as many from pole to pole.
    #[param(default = 32, min = 3, max = 40_000)]
    pub segments: u32,
}

impl Generator for Sphere {
    fn generate(&self, cx: &GenerateContext) -> Result<Geometry> {
        let (around, rings) = (self.segments, self.segments.div_ceil(2));
        cx.check_faces(u64::from(around) * u64::from(rings))?;
        let uv = |(x, y): (u32, u32)| vec2(x as f32 / around as f32, y as f32 / rings as f32);
        let direction = |uv: Vec2| {
            let (turn, tilt) = (Vec2::from_angle(uv.x * TAU), Vec2::from_angle(uv.y * PI));
            vec3(-turn.y * tilt.y, -tilt.x, -turn.x * tilt.y)
        };
        let between = (1..rings).flat_map(|y| (0..around).map(move |x| direction(uv((x, y)))));
        let normals: Vec<Vec3> = [Vec3::NEG_Y, Vec3::Y].into_iter().chain(between).collect();
        let point = |(x, y): (u32, u32)| match y {
            0 => 0,
            _ if y == rings => 1,
            _ => 2 + (y - 1) * around + x % around,
        };

        let (mut offsets, mut corners, mut uvs) = (vec![0], vec![], vec![]);
        for cell in cells(around, rings) {
            for (at, next) in (0..4).map(|corner| (cell[corner], cell[(corner + 1) % 4])) {
                // At a pole two corners of a cell meet. They become one, halfway between their UVs.
                if point(at) == point(next) {
                    corners.push(point(at));
                    uvs.push(uv(at).midpoint(uv(next)));
                } else if at.1 % rings != 0 {
                    corners.push(point(at));
                    uvs.push(uv(at));
                }
            }
            offsets.push(corners.len() as u32);
        }
        let points = Vec::from_iter(normals.iter().map(|normal| normal * self.radius));
        let mesh = PolyMesh::from_offsets(points, offsets, corners)?.with_uvs(uvs)?;
        Ok(mesh.with_attribute(names::NORMAL, Attribute::new(Domain::Point, normals))?.into())
    }
}
