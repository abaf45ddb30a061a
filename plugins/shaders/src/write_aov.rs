//! The Write AOV shader, which sends a value to an arbitrary output variable of a render.

use maquette::prelude::*;

/// Writes a value to an AOV, and passes its input on unchanged.
#[derive(Plugin)]
#[plugin(id = "org.maquette.write-aov", label = "Write AOV")]
#[non_exhaustive]
pub struct WriteAov {
    /// The name by which a render asks for it.
    #[param(label = "AOV", default = "mask")]
    pub aov: String,
    /// The value.
    #[param(default = Color::WHITE)]
    pub value: Color,
    /// Takes the place of the value.
    pub value_shader: SubShader,
    /// What to pass on; the value if it is empty.
    pub input: SubShader,
}

impl Shader for WriteAov {
    fn prepare(&mut self, cx: &PrepareContext) -> Result<()> {
        cx.declare_aov(&self.aov)
    }

    fn shade(&self, cx: &ShadeContext, colors: &mut [Color]) -> Result<()> {
        let values = cx.sample(self.value_shader, self.value)?;
        cx.write_aov(&self.aov, &values)?;
        let passed = if self.input.0.is_some() {
            cx.sample(self.input, Color::BLACK)?
        } else {
            values
        };
        colors.copy_from_slice(&passed);
        Ok(())
    }
}
