//! A shader with a sub-shader, which it samples at other places than its own.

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
        let signs =
            Vec2::from([self.flip_x, self.flip_y].map(|flip| if flip { -1.0 } else { 1.0 }));
        let uvs = Vec::from_iter(cx.uvs().iter().map(|uv| (uv - 0.5) * signs + 0.5));
        // Shaders that fill space, such as noise, go by the position.
        let positions = Vec::from_iter(cx.positions().iter().map(|at| at * signs.extend(1.0)));
        let mirrored = cx.samples().with_uvs(&uvs)?.with_positions(&positions)?;
        colors.copy_from_slice(&cx.sample_at(self.shader, &mirrored, Color::BLACK)?);
        Ok(())
    }
}

maquette::export!(shaders: [BitmapFlip]);
