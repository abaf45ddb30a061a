use maquette::prelude::*;

/// A picture, laid out by the UVs and repeated.
#[derive(Plugin)]
#[plugin(id = "org.maquette.image", label = "Image")]
#[doc(alias = "Xbitmap")]
pub struct ImageShader {
    /// The picture. Without one the shader is black.
    pub file: FilePath,
    #[scratch]
    image: Option<Image>,
}

impl Shader for ImageShader {
    fn prepare(&mut self, cx: &Context) -> Result<()> {
        self.image = if self.file.is_empty() { None } else { Some(cx.image(&self.file)?) };
        Ok(())
    }

    fn shade(&self, cx: &ShadeContext, colors: &mut [Color]) -> Result<()> {
        for (color, &uv) in colors.iter_mut().zip(cx.uvs()) {
            *color = self.image.as_ref().map_or(Color::BLACK, |image| image.sample(uv));
        }
        Ok(())
    }
}
