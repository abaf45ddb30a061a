//! The two contexts of a [`Shader`](crate::Shader): one to prepare in, and one for each batch.

use std::ops::Deref;

use super::Context;
use crate::{
    Result, Samples, SubShader, bail,
    glam::Vec4,
    image::Color,
    protocol::{AOV_ROWS, request},
};

/// What a [`Shader`](crate::Shader) can say before it shades, beside all that [`Context`] reads.
pub struct PrepareContext<'a>(pub(crate) Context<'a>);

impl PrepareContext<'_> {
    /// Says that it will read an [attribute](Samples::attribute) of the mesh, such as a vertex map.
    pub fn use_attribute(&self, name: &str) -> Result<()> {
        self.ask(request::UseAttribute { name: name.into() })
    }

    /// Says that it will [write](ShadeContext::write_aov) an AOV.
    pub fn declare_aov(&self, name: &str) -> Result<()> {
        self.ask(request::DeclareAov { name: name.into() })
    }
}

impl<'a> Deref for PrepareContext<'a> {
    type Target = Context<'a>;

    fn deref(&self) -> &Context<'a> {
        &self.0
    }
}

/// What a [`Shader`](crate::Shader) can read while it shades: the [`Samples`], and its sub-shaders.
pub struct ShadeContext<'a> {
    pub(crate) context: Context<'a>,
    pub(crate) samples: &'a Samples<'a>,
}

impl<'a> ShadeContext<'a> {
    /// A copy of the batch, to be changed and given to [`sample_at`](Self::sample_at).
    pub fn samples(&self) -> Samples<'a> {
        self.samples.clone()
    }

    /// The colours of a sub-shader for this batch; `fallback` throughout if the slot is empty.
    pub fn sample(&self, shader: SubShader, fallback: Color) -> Result<Vec<Color>> {
        self.sample_at(shader, self.samples, fallback)
    }

    /// The colours of a sub-shader for other samples, such as these with their UVs moved.
    pub fn sample_at(
        &self,
        shader: SubShader,
        samples: &Samples,
        fallback: Color,
    ) -> Result<Vec<Color>> {
        let mut colors = vec![fallback; samples.len()];
        self.context.sample_into(shader, samples, &mut colors)?;
        Ok(colors)
    }

    /// Gives an AOV that the shader [declared](PrepareContext::declare_aov) one value for each sample. It costs
    /// nothing unless a render wants AOVs of these samples.
    pub fn write_aov(&self, name: &str, colors: &[Color]) -> Result<()> {
        if colors.len() != self.len() {
            bail!(
                "there are {} values of `{name}` for {} samples",
                colors.len(),
                self.len()
            );
        }
        let Some(rows) = self.channel::<u32>(AOV_ROWS) else {
            return Ok(());
        };
        let colors = colors.iter().map(|&color| Vec4::from(color)).collect();
        self.context.ask(request::WriteAov {
            name: name.into(),
            rows: rows.to_vec().into(),
            colors,
        })
    }
}

impl<'a> Deref for ShadeContext<'a> {
    type Target = Samples<'a>;

    fn deref(&self) -> &Samples<'a> {
        self.samples
    }
}
