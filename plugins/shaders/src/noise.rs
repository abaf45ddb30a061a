use maquette::{noise::Noise, prelude::*};

/// Clouds between two colours. They fill the object's space, so they need no UVs.
#[derive(Plugin)]
#[plugin(id = "org.maquette.noise", label = "Noise")]
pub struct NoiseShader {
    /// The colour where the noise is lowest.
    pub low: Color,
    /// The colour where it is highest.
    #[param(default = Color::WHITE)]
    pub high: Color,
    /// The size of the largest features.
    #[param(default = 0.25, min = 1e-6, unit = Length)]
    pub size: f32,
    /// How many layers of ever finer detail there are.
    #[param(default = 4, min = 1, max = 16)]
    pub octaves: u32,
    /// How quickly one colour turns into the other.
    #[param(default = 1.0, min = 0.0)]
    pub contrast: f32,
    /// Each seed gives another pattern.
    pub seed: u32,
    #[scratch]
    noise: Option<Noise>,
}

impl Shader for NoiseShader {
    fn prepare(&mut self, _: &Context) -> Result<()> {
        self.noise = Some(Noise::new(self.seed));
        Ok(())
    }

    fn shade(&self, cx: &ShadeContext, colors: &mut [Color]) -> Result<()> {
        let Some(noise) = &self.noise else { bail!("the shader was not prepared") };
        for (color, position) in colors.iter_mut().zip(cx.positions()) {
            let level = noise.fbm(position / self.size, self.octaves) * self.contrast;
            *color = self.low.lerp(self.high, (0.5 + 0.5 * level).clamp(0.0, 1.0));
        }
        Ok(())
    }
}
