//! A shader: it gives a colour to each point of a surface.
//!
//! The fields of the struct are its parameters. The host calls `shade` with a batch of samples at a
//! time, on many threads at once. Its colours are linear light.

use std::f32::consts::TAU;

use maquette::prelude::*;

/// Soft stripes over another shader.
#[derive(Plugin)]
#[plugin(id = "__id__", label = "__label__")]
pub struct __Type__ {
    /// The number of stripes from V = 0 to 1.
    #[param(default = 8.0, min = 0.0)]
    pub count: f32,
    /// The colour of the stripes.
    #[param(default = [0.02, 0.15, 0.6])]
    pub color: Color,
    /// What shows between them; white if there is none.
    pub background: SubShader,
}

impl Shader for __Type__ {
    fn shade(&self, cx: &ShadeContext, colors: &mut [Color]) -> Result<()> {
        // This runs the other shader on the same batch, and gives one colour for each sample.
        let background = cx.sample(self.background, Color::WHITE)?;
        for (i, uv) in cx.uvs().iter().enumerate() {
            let wave = (uv.y * self.count * TAU).cos();
            // A steep wave that is cut off at 0 and 1 gives flat stripes with soft edges.
            let stripe = (0.5 + 2.0 * wave).clamp(0.0, 1.0);
            colors[i] = background[i].lerp(self.color, stripe);
        }
        Ok(())
    }
}

maquette::export!(shaders: [__Type__]);

#[cfg(test)]
mod tests {
    use maquette_host::Harness;

    use super::*;

    #[test]
    fn stripes_alternate_with_the_background() -> Result<()> {
        let mut harness = Harness::new(&[&MODULE])?;
        let shader = __Type__ {
            count: 1.0,
            color: Color::BLACK,
            ..Default::default()
        };

        let colors = harness.shade(shader, &[vec2(0.0, 0.0), vec2(0.0, 0.5)])?;

        assert_eq!(colors, [Color::BLACK, Color::WHITE]);
        Ok(())
    }
}
