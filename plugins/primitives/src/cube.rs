use std::collections::HashMap;

use maquette::{glam::IVec3, mesh::names, prelude::*};

use crate::cells;

/// A box. Each side shows the whole texture.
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
        let n = self.segments;
        cx.check_faces(6 * u64::from(n).pow(2))?;
        let (mut points, mut faces, mut uvs, mut normals) = (vec![], vec![], vec![], vec![]);
        // Sides share the points on their borders, which are found by their place on a lattice.
        let mut borders = HashMap::new();
        for (right, up) in SIDES {
            let (normal, half) = (right.cross(up), n as i32);
            let mut side = Vec::new();
            for (x, y) in (0..=n).flat_map(|y| (0..=n).map(move |x| (x, y))) {
                let at = normal * half + right * (2 * x as i32 - half) + up * (2 * y as i32 - half);
                let mut add = || {
                    points.push(at.as_vec3() / (2 * n) as f32 * self.size);
                    points.len() as u32 - 1
                };
                let on_border = x % n == 0 || y % n == 0;
                side.push(if on_border { *borders.entry(at).or_insert_with(add) } else { add() });
            }
            for cell in cells(n, n) {
                faces.push(cell.map(|(x, y)| side[(y * (n + 1) + x) as usize]));
                uvs.extend(cell.map(|(x, y)| vec2(x as f32, y as f32) / n as f32));
                normals.push(normal.as_vec3());
            }
        }
        let mesh = PolyMesh::new(points, faces)?.with_uvs(uvs)?;
        Ok(mesh.with_attribute(names::NORMAL, Attribute::new(Domain::Face, normals))?.into())
    }
}
