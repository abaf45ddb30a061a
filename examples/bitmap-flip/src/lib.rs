//! Shows a shader with a sub-shader, which it samples at other places than its own.
//!
//! A shader is given a batch of samples. To transform another shader, make a changed copy of the
//! batch and have the host run that shader on it.

use maquette::prelude::*;

/// Another shader, mirrored.
#[derive(Plugin)]
#[plugin(id = "org.example.bitmap-flip")]
pub struct BitmapFlip {
    /// The shader to mirror.
    pub shader: SubShader,
    /// Swaps left and right.
    #[param(default = true, label = "Flip X")]
    pub flip_x: bool,
    /// Swaps top and bottom.
    #[param(label = "Flip Y")]
    pub flip_y: bool,
}

impl Shader for BitmapFlip {
    fn shade(&self, cx: &ShadeContext, colors: &mut [Color]) -> Result<()> {
        let mirror = vec2(sign(self.flip_x), sign(self.flip_y));

        // A picture goes by the UVs. Mirroring about their middle keeps it from 0 to 1.
        let uvs: Vec<Vec2> = cx
            .uvs()
            .iter()
            .map(|uv| (uv - 0.5) * mirror + 0.5)
            .collect();

        // Shaders that fill space, such as noise, go by the position, so that is mirrored too.
        let positions: Vec<Vec3> = cx
            .positions()
            .iter()
            .map(|position| position * mirror.extend(1.0))
            .collect();

        // The rest of the batch, such as the normals, stays as it is.
        let mirrored = cx.samples().with_uvs(&uvs)?.with_positions(&positions)?;

        // The last argument is the colour to use while no shader is chosen.
        let sampled = cx.sample_at(self.shader, &mirrored, Color::BLACK)?;
        colors.copy_from_slice(&sampled);
        Ok(())
    }
}

/// The factor that mirrors an axis, or leaves it as it is.
fn sign(flip: bool) -> f32 {
    if flip { -1.0 } else { 1.0 }
}

maquette::export!(shaders: [BitmapFlip]);
