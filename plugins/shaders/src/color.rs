//! The Colour shader: a constant, for a slot that takes a shader.

use maquette::prelude::*;

/// One colour everywhere.
#[derive(Plugin)]
#[plugin(id = "org.maquette.color", label = "Colour")]
#[non_exhaustive]
pub struct ColorShader {
    /// The colour.
    #[param(default = Color::WHITE)]
    pub color: Color,
}

impl Shader for ColorShader {
    fn shade(&self, _: &ShadeContext, colors: &mut [Color]) -> Result<()> {
        colors.fill(self.color);
        Ok(())
    }
}
