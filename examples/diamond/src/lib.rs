//! The smallest generator: one struct and one method.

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
        let [a, b, c, d] = [Vec3::Z, Vec3::X, -Vec3::Z, -Vec3::X].map(|way| way * self.radius);
        let tip = Vec3::Y * self.height / 2.0;
        // Faces list their points counter-clockwise, as seen from outside.
        let faces = (0..4).flat_map(|i| [[i, (i + 1) % 4, 4], [(i + 1) % 4, i, 5]]);
        let uvs = [vec2(0.0, 0.0), vec2(1.0, 0.0), vec2(0.5, 1.0)].repeat(8);
        Ok(PolyMesh::new([a, b, c, d, tip, -tip], faces)?
            .with_uvs(uvs)?
            .into())
    }
}

maquette::export!(generators: [Diamond], strings: ["de" = include_str!("../strings/de.toml")]);
