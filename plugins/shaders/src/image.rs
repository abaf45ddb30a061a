use maquette::{
    image::{Texture, Wrap},
    prelude::*,
};

/// What lies beyond the edges of a picture.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Param)]
#[non_exhaustive]
pub enum ImageWrap {
    /// Copies of it.
    #[default]
    Repeat,
    /// Copies, every other one reflected.
    Mirror,
    /// The pixels of the edge.
    Clamp,
    /// Nothing: it is transparent.
    Border,
}

/// A picture, laid out by the UVs.
#[derive(Plugin)]
#[plugin(id = "org.maquette.image", label = "Image")]
#[doc(alias = "Xbitmap")]
pub struct ImageShader {
    /// The picture: PNG, JPEG, TIFF, HDR or EXR. Without one the shader is black.
    pub file: FilePath,
    /// What lies beyond its edges.
    pub wrap: ImageWrap,
    /// Takes its numbers as they are, for data such as roughness that is not colour.
    pub raw: bool,
    #[scratch]
    texture: Option<Texture>,
}

impl Shader for ImageShader {
    fn prepare(&mut self, cx: &Context) -> Result<()> {
        let wrap = match self.wrap {
            ImageWrap::Repeat => Wrap::Repeat,
            ImageWrap::Mirror => Wrap::Mirror,
            ImageWrap::Clamp => Wrap::Clamp,
            ImageWrap::Border => Wrap::Border,
        };
        if !self.file.is_empty() {
            let image = if self.raw { cx.raw_image(&self.file)? } else { cx.image(&self.file)? };
            self.texture = Some(Texture::new(&image)?.with_wrap(wrap, wrap));
        }
        Ok(())
    }

    fn shade(&self, cx: &ShadeContext, colors: &mut [Color]) -> Result<()> {
        for ((color, &uv), footprint) in colors.iter_mut().zip(cx.uvs()).zip(cx.footprints()) {
            *color =
                self.texture.as_ref().map_or(Color::BLACK, |texture| texture.sample(uv, footprint));
        }
        Ok(())
    }
}
