//! The Specular-Glossiness shader, which lets maps that were painted for that workflow drive a material.

use maquette::{graph::Surface, prelude::*};

/// The slot of a material that a [`SpecularGlossiness`] shader is for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Param)]
#[non_exhaustive]
pub enum MetallicPart {
    /// The base colour.
    #[default]
    Color,
    /// How much it is a metal.
    Metallic,
    /// One minus the glossiness.
    Roughness,
}

/// Turns diffuse, specular and glossiness maps into the colour, the metalness or the roughness that comes nearest.
#[derive(Plugin)]
#[plugin(id = "org.maquette.specular-glossiness", label = "Specular-glossiness")]
#[non_exhaustive]
pub struct SpecularGlossiness {
    /// What it gives.
    pub part: MetallicPart,
    /// The colour below the reflection; white if there is none.
    pub diffuse: SubShader,
    /// The colour of the reflection, seen head-on; black if there is none.
    pub specular: SubShader,
    /// Its brightness is how sharp the reflection is; white if there is none.
    pub glossiness: SubShader,
}

impl Shader for SpecularGlossiness {
    fn shade(&self, cx: &ShadeContext, colors: &mut [Color]) -> Result<()> {
        if self.part == MetallicPart::Roughness {
            let glossiness = cx.sample(self.glossiness, Color::WHITE)?;
            for (color, glossiness) in colors.iter_mut().zip(glossiness) {
                *color = Color::gray(1.0 - glossiness.luminance());
            }
            return Ok(());
        }
        let diffuse = cx.sample(self.diffuse, Color::WHITE)?;
        let specular = cx.sample(self.specular, Color::BLACK)?;
        for (i, color) in colors.iter_mut().enumerate() {
            let surface = Surface::from_specular(diffuse[i], specular[i]);
            *color = match self.part {
                MetallicPart::Metallic => Color::gray(surface.metallic),
                _ => surface.color,
            };
        }
        Ok(())
    }
}
