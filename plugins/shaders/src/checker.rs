//! The Checker shader: a checkerboard in UV space.

use maquette::prelude::*;

/// Squares of two colours, laid out by the UVs.
#[derive(Plugin)]
#[plugin(id = "org.maquette.checker")]
#[non_exhaustive]
pub struct Checker {
    /// The number of squares from U = 0 to 1.
    #[param(default = 8.0, min = 0.0)]
    pub columns: f32,
    /// The number of squares from V = 0 to 1.
    #[param(default = 8.0, min = 0.0)]
    pub rows: f32,
    /// The colour of the square at the origin.
    #[param(default = Color::gray(0.8))]
    pub even: Color,
    /// Takes the place of that colour.
    pub even_shader: SubShader,
    /// The colour of its neighbours.
    #[param(default = Color::gray(0.1))]
    pub odd: Color,
    /// Takes the place of that colour.
    pub odd_shader: SubShader,
}

impl Shader for Checker {
    fn shade(&self, cx: &ShadeContext, colors: &mut [Color]) -> Result<()> {
        let even = cx.sample(self.even_shader, self.even)?;
        let odd = cx.sample(self.odd_shader, self.odd)?;
        for (i, uv) in cx.uvs().iter().enumerate() {
            let square = (uv * vec2(self.columns, self.rows)).floor();
            colors[i] = if (square.x + square.y) % 2.0 == 0.0 {
                even[i]
            } else {
                odd[i]
            };
        }
        Ok(())
    }
}
