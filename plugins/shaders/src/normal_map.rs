//! The Normal Map shader, which turns normals from tangent space into the mesh's space.

use maquette::prelude::*;

/// Normals from a tangent-space normal map, for a material's normal shader. It needs UVs.
#[derive(Plugin)]
#[plugin(id = "org.maquette.normal-map")]
#[non_exhaustive]
pub struct NormalMap {
    /// The map, usually an image that is set to `raw`. Red runs along U, green along V, and blue outwards.
    pub map: SubShader,
    /// Scales the slopes. Below zero, bumps become dents.
    #[param(default = 1.0, unit = Percent)]
    pub strength: f32,
    /// Green runs against V, as in maps made for DirectX.
    pub flip_green: bool,
}

impl Shader for NormalMap {
    fn shade(&self, cx: &ShadeContext, colors: &mut [Color]) -> Result<()> {
        let map = cx.sample(self.map, Color::rgb(0.5, 0.5, 1.0))?;
        let green_strength = if self.flip_green {
            -self.strength
        } else {
            self.strength
        };
        let scale = vec3(self.strength, green_strength, 1.0);
        for (i, (dpdu, dpdv)) in cx.tangents().enumerate() {
            let normal = cx.normals()[i];
            let tangent = dpdu.reject_from_normalized(normal).normalize_or_zero();
            // Where the UVs are mirrored, so is the frame.
            let handedness = normal.cross(tangent).dot(dpdv).signum();
            let bitangent = normal.cross(tangent) * handedness;

            // The map holds components from −1 to 1 as channels from 0 to 1.
            let local = (2.0 * map[i].to_vec3() - 1.0) * scale;
            let mapped = tangent * local.x + bitangent * local.y + normal * local.z;
            colors[i] = mapped.normalize_or(normal).into();
        }
        Ok(())
    }
}
