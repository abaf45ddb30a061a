//! The Layers shader, which composites shaders with blend modes, in premultiplied alpha.

use maquette::prelude::*;

/// How a layer's colour combines with what is below it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Param)]
#[non_exhaustive]
pub enum BlendMode {
    /// It covers it.
    #[default]
    Normal,
    /// The product, which darkens.
    Multiply,
    /// The opposite of that, which lightens.
    Screen,
    /// Multiplies the dark parts below and screens the light ones.
    Overlay,
    /// The sum.
    Add,
    /// What is below, less the layer.
    Subtract,
    /// The distance between them.
    Difference,
    /// The lower of each channel.
    Darken,
    /// The higher of each channel.
    Lighten,
}

/// One of [`Layers`].
#[derive(Clone, Copy, Debug, Param)]
#[non_exhaustive]
pub struct Layer {
    /// Its colour.
    #[param(default = Color::WHITE)]
    pub color: Color,
    /// Takes the place of that colour.
    pub shader: SubShader,
    /// How it combines with what is below.
    pub mode: BlendMode,
    /// How much it counts.
    #[param(default = 1.0, min = 0.0, max = 1.0, unit = Percent)]
    pub opacity: f32,
    /// Its brightness scales the opacity.
    pub mask: SubShader,
}

/// Shaders on top of each other, as in a paint program.
#[derive(Plugin)]
#[plugin(id = "org.maquette.layers")]
#[non_exhaustive]
pub struct Layers {
    /// From the bottom up.
    pub layers: Vec<Layer>,
}

impl Shader for Layers {
    fn shade(&self, cx: &ShadeContext, colors: &mut [Color]) -> Result<()> {
        colors.fill(Color::TRANSPARENT);
        for layer in &self.layers {
            let layer_colors = cx.sample(layer.shader, layer.color)?;
            let masks = cx.sample(layer.mask, Color::WHITE)?;
            for ((below, above), mask) in colors.iter_mut().zip(layer_colors).zip(masks) {
                let opacity = layer.opacity * mask.luminance().clamp(0.0, 1.0);
                *below = layer.mode.over(*below, above * opacity);
            }
        }
        Ok(())
    }
}

impl BlendMode {
    /// Porter-Duff "over". The mode applies where both cover; elsewhere each shows as it is.
    fn over(self, below: Color, above: Color) -> Color {
        let a = unpremultiplied(above);
        let b = unpremultiplied(below);
        let both = match self {
            Self::Normal => a,
            Self::Multiply => a * b,
            Self::Screen => a + b - a * b,
            Self::Overlay => Vec3::select(
                b.cmple(Vec3::splat(0.5)),
                2.0 * a * b,
                1.0 - 2.0 * (1.0 - a) * (1.0 - b),
            ),
            Self::Add => a + b,
            Self::Subtract => (b - a).max(Vec3::ZERO),
            Self::Difference => (b - a).abs(),
            Self::Darken => a.min(b),
            Self::Lighten => a.max(b),
        };
        above * (1.0 - below.a) + below * (1.0 - above.a) + Color::from(both) * (above.a * below.a)
    }
}

/// The colour as it would be if it were opaque.
fn unpremultiplied(color: Color) -> Vec3 {
    if color.a > 0.0 {
        color.to_vec3() / color.a
    } else {
        Vec3::ZERO
    }
}
