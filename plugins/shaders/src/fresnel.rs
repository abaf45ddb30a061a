//! The Fresnel shader, which mixes two colours by the reflectance of a dielectric.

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
        for (color, cos_incident) in colors.iter_mut().zip(cx.facings()) {
            let reflectance = dielectric_reflectance(cos_incident, self.ior);
            *color = self.facing.lerp(self.grazing, reflectance);
        }
        Ok(())
    }
}

/// The Fresnel equations for unpolarised light: the mean of the s and the p polarisation.
fn dielectric_reflectance(cos_incident: f32, ior: f32) -> f32 {
    // Snell's law gives the angle of the refracted ray.
    let sin_squared_refracted = (1.0 - cos_incident * cos_incident) / (ior * ior);
    let cos_refracted = (1.0 - sin_squared_refracted).sqrt();
    let polarized = |a: f32, b: f32| ((a - ior * b) / (a + ior * b).max(1e-9)).powi(2);
    let s = polarized(cos_incident, cos_refracted);
    let p = polarized(cos_refracted, cos_incident);
    s.midpoint(p)
}
