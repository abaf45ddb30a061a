//! The Plane primitive, whose grid the landscape starts from too.

use maquette::{mesh::names, prelude::*};

/// A flat grid that faces up.
#[derive(Plugin)]
#[plugin(id = "org.maquette.plane")]
#[non_exhaustive]
pub struct Plane {
    /// The length along X.
    #[param(default = 2.0, min = 0.0, unit = Length)]
    pub width: f32,
    /// The length along Z.
    #[param(default = 2.0, min = 0.0, unit = Length)]
    pub depth: f32,
    /// The number of faces along each side.
    #[param(default = 1, min = 1, max = 30_000)]
    pub segments: u32,
}

impl Plane {
    /// The grid, with its points row by row. It has no seam, so the UVs belong to the points.
    pub(crate) fn mesh(&self, cx: &Context) -> Result<PolyMesh> {
        let n = self.segments;
        cx.check_faces(u64::from(n).pow(2))?;
        let uvs: Vec<Vec2> = (0..=n)
            .flat_map(|y| (0..=n).map(move |x| vec2(x as f32, y as f32) / n as f32))
            .collect();
        let point = |uv: &Vec2| vec3((uv.x - 0.5) * self.width, 0.0, (0.5 - uv.y) * self.depth);
        let points: Vec<Vec3> = uvs.iter().map(point).collect();
        // Each quad starts at its point with the lowest U and V. A row has `n + 1` points.
        let firsts = (0..n).flat_map(|y| (0..n).map(move |x| y * (n + 1) + x));
        let faces = firsts.map(|first| [first, first + 1, first + n + 2, first + n + 1]);
        Ok(PolyMesh::new(points, faces)?
            .with_attribute(names::UV, Attribute::new(Domain::Point, uvs))?
            .with_attribute(names::NORMAL, Attribute::new(Domain::Mesh, vec![Vec3::Y]))?)
    }
}

impl Generator for Plane {
    fn generate(&self, cx: &GenerateContext) -> Result<Geometry> {
        Ok(self.mesh(cx)?.into())
    }
}
