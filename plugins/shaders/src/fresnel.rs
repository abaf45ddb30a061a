use maquette::prelude::*;

/// One colour where a surface faces the viewer and another at its outline, mixed as glass reflects.
#[derive(Plugin)]
#[plugin(id = "org.maquette.fresnel")]
#[non_exhaustive]
pub struct Fresnel {
    /// The index of refraction: 1.33 for water, 1.5 for glass, 2.4 for diamond.
    #[param(default = 1.5, min = 1.0, max = 100.0, label = "IOR")]
    pub ior: f32,
    /// The colour for the light that would pass through.
    pub facing: Color,
    /// The colour for the light that would be reflected.
    #[param(default = Color::WHITE)]
    pub grazing: Color,
}

impl Shader for Fresnel {
    fn shade(&self, cx: &ShadeContext, colors: &mut [Color]) -> Result<()> {
        for (color, outside) in colors.iter_mut().zip(cx.facings()) {
            let inside = (1.0 - (1.0 - outside * outside) / (self.ior * self.ior)).sqrt();
            let polarized =
                |a: f32, b: f32| ((a - self.ior * b) / (a + self.ior * b).max(1e-9)).powi(2);
            *color = self.facing.lerp(
                self.grazing,
                polarized(outside, inside).midpoint(polarized(inside, outside)),
            );
        }
        Ok(())
    }
}
