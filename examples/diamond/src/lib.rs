//! Shows the smallest generator: a struct whose fields are its parameters, and one method.

use maquette::prelude::*;

/// Two four-sided pyramids joined at their bases.
#[derive(Plugin)]
#[plugin(id = "org.example.diamond")]
pub struct Diamond {
    /// Distance from the axis to each corner of the waist.
    #[param(default = 1.0, min = 0.0, unit = Length)]
    pub radius: f32,
    /// Distance from tip to tip.
    #[param(default = 2.0, min = 0.0, unit = Length)]
    pub height: f32,
}

impl Generator for Diamond {
    fn generate(&self, _: &GenerateContext) -> Result<Geometry> {
        // Points 0 to 3 are the waist, and 4 and 5 are the tips.
        let waist = [Vec3::Z, Vec3::X, -Vec3::Z, -Vec3::X].map(|axis| axis * self.radius);
        let tip = Vec3::Y * self.height / 2.0;
        let points = [waist.as_slice(), &[tip, -tip]].concat();

        // Faces list their points counter-clockwise, as seen from outside.
        let mut faces = Vec::new();
        for side in 0..4 {
            let next = (side + 1) % 4;
            faces.push([side, next, 4]);
            faces.push([next, side, 5]);
        }

        // UVs belong to the corners of faces. Each of the eight triangles gets the same three.
        let uvs = [vec2(0.0, 0.0), vec2(1.0, 0.0), vec2(0.5, 1.0)].repeat(8);
        let mesh = PolyMesh::new(points, faces)?.with_uvs(uvs)?;
        Ok(mesh.into())
    }
}

// This lists the plugins for a host, whether it links this crate or loads it as a library.
maquette::export!(generators: [Diamond], strings: ["de" = include_str!("../strings/de.toml")]);
