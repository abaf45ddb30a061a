//! The Channel shader, which unpacks a texture that holds several maps in its channels.

use maquette::prelude::*;

/// What is taken of a colour.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Param)]
#[non_exhaustive]
pub enum Channel {
    /// All of it.
    #[default]
    All,
    /// Its red, as a grey.
    Red,
    /// Its green, as a grey.
    Green,
    /// Its blue, as a grey.
    Blue,
    /// Its alpha, as a grey.
    Alpha,
}

/// Another shader or one channel of it, tinted. Many can share one image this way.
#[derive(Plugin)]
#[plugin(id = "org.maquette.channel", label = "Channel")]
#[non_exhaustive]
pub struct ChannelShader {
    /// The shader; white if there is none.
    pub source: SubShader,
    /// What is taken of it.
    pub channel: Channel,
    /// Multiplies the result.
    #[param(default = Color::WHITE)]
    pub tint: Color,
}

impl Shader for ChannelShader {
    fn shade(&self, cx: &ShadeContext, colors: &mut [Color]) -> Result<()> {
        for (color, source) in colors.iter_mut().zip(cx.sample(self.source, Color::WHITE)?) {
            let taken = match self.channel {
                Channel::All => source,
                Channel::Red => Color::gray(source.r),
                Channel::Green => Color::gray(source.g),
                Channel::Blue => Color::gray(source.b),
                Channel::Alpha => Color::gray(source.a),
            };
            *color = taken * self.tint;
        }
        Ok(())
    }
}
