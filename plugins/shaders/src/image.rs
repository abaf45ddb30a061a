//! The Image shader: a filtered texture lookup.
//!
//! The picture is read once, in `prepare`, so that `shade` only samples it.

use std::borrow::Cow;

use maquette::{
    glam::Affine2,
    image::{Channels, Depth, PixelFormat, Profile, Texture, Wrap},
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

impl From<ImageWrap> for Wrap {
    fn from(wrap: ImageWrap) -> Self {
        match wrap {
            ImageWrap::Repeat => Self::Repeat,
            ImageWrap::Mirror => Self::Mirror,
            ImageWrap::Clamp => Self::Clamp,
            ImageWrap::Border => Self::Border,
        }
    }
}

/// A picture, laid out by the UVs.
#[derive(Plugin)]
#[plugin(id = "org.maquette.image", label = "Image")]
#[doc(alias = "Xbitmap")]
pub struct ImageShader {
    /// The picture: PNG, JPEG, TIFF, TGA, BMP, WebP, HDR or EXR.
    pub file: FilePath,
    /// The bytes of a picture that is kept in the scene. They count if no file is chosen.
    pub data: Buffer<u8>,
    /// Takes its numbers as they are, for data such as roughness that is not colour.
    pub raw: bool,
    /// Shows the colours of transparent pixels as if they were opaque.
    pub ignore_alpha: bool,
    /// What lies beyond its sides.
    pub wrap_u: ImageWrap,
    /// What lies beyond its top and bottom.
    pub wrap_v: ImageWrap,
    /// The attribute that holds the UVs.
    #[param(default = "uv", label = "UV set")]
    pub uv_set: String,
    /// Multiplies U, and so is the number of times that the picture fits along it.
    #[param(default = 1.0)]
    pub tiles_u: f32,
    /// The same for V.
    #[param(default = 1.0)]
    pub tiles_v: f32,
    /// Then turns the UVs about their origin.
    #[param(unit = Angle)]
    pub rotation: f32,
    /// Is then added to U.
    pub offset_u: f32,
    /// Is then added to V.
    pub offset_v: f32,
    /// Makes a picture that cannot be read a warning, and not an error.
    pub optional: bool,
    /// What is shown without a picture.
    pub fallback: Color,
    /// Shows each pixel as a sharp square where the picture is enlarged.
    pub nearest: bool,
    /// Takes its colours as sRGB, whatever profile or gamma the file names.
    pub ignore_profile: bool,
    #[scratch]
    texture: Option<Texture>,
}

impl ImageShader {
    /// The picture from the file, or else from the bytes in the scene; `None` without either.
    fn load(&self, cx: &Context) -> Result<Option<Image>> {
        if self.file.is_empty() && self.data.is_empty() {
            return Ok(None);
        }
        let is_raw = self.raw || self.ignore_profile;
        let mut image = if self.file.is_empty() {
            cx.decode_image(self.data.clone(), is_raw)?
        } else if is_raw {
            cx.raw_image(&self.file)?
        } else {
            cx.image(&self.file)?
        };
        // Floating-point pixels are linear without any profile to say so.
        let has_whole_numbers = matches!(image.format().depth(), Depth::U8 | Depth::U16);
        if self.ignore_profile && !self.raw && has_whole_numbers {
            image = image.with_profile(Profile::Srgb);
        }
        if self.ignore_alpha {
            image = without_alpha(image)?;
        }
        Ok(Some(image))
    }

    /// Whether it goes by the UVs that every sample has, and so needs no attribute.
    fn uses_main_uvs(&self) -> bool {
        self.uv_set == "uv"
    }
}

/// The same bytes, read as if their alpha were a gap.
fn without_alpha(image: Image) -> Result<Image> {
    let format = image.format();
    let (channels, count) = match format.channels() {
        Channels::Rgba => (Channels::Rgb, 3),
        Channels::GrayAlpha => (Channels::Gray, 1),
        _ => return Ok(image),
    };
    let opaque = PixelFormat::new(channels, format.depth())
        .with_offsets(&format.offsets()[..count], format.packed_bytes())?
        .with_profile(format.profile().clone());
    Ok(Image::from_bytes(
        image.width(),
        image.height(),
        opaque,
        image.stride(),
        image.bytes().clone(),
    )?)
}

impl Shader for ImageShader {
    fn prepare(&mut self, cx: &PrepareContext) -> Result<()> {
        match self.load(cx) {
            Ok(Some(image)) => {
                self.texture =
                    Some(Texture::new(&image)?.with_wrap(self.wrap_u.into(), self.wrap_v.into()));
            }
            Ok(None) => {}
            Err(cause) if self.optional => cx.warn(cause),
            Err(cause) => return Err(cause),
        }
        if !self.uses_main_uvs() {
            cx.use_attribute(&self.uv_set)?;
        }
        Ok(())
    }

    fn shade(&self, cx: &ShadeContext, colors: &mut [Color]) -> Result<()> {
        let Some(texture) = &self.texture else {
            colors.fill(self.fallback);
            return Ok(());
        };
        let tiles = vec2(self.tiles_u, self.tiles_v);
        let offset = vec2(self.offset_u, self.offset_v);
        let uv_transform = Affine2::from_scale_angle_translation(tiles, self.rotation, offset);
        // The more often the picture repeats, the more of it each sample covers.
        let zoom = tiles.element_product().abs().sqrt();

        let uvs: Cow<[Vec2]> = if self.uses_main_uvs() {
            Cow::Borrowed(cx.uvs())
        } else {
            let values = cx.attribute(&self.uv_set);
            values.map(|uv| vec2(uv.x, uv.y)).collect()
        };
        let footprints = cx.footprints_in(&self.uv_set);
        for ((color, &uv), footprint) in colors.iter_mut().zip(uvs.iter()).zip(footprints) {
            let uv = uv_transform.transform_point2(uv);
            *color = if self.nearest {
                texture.sample_nearest(uv, footprint * zoom)
            } else {
                texture.sample(uv, footprint * zoom)
            };
        }
        Ok(())
    }
}
