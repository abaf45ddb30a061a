use std::{io::Cursor, path::Path};

use exr::prelude::{SpecificChannels, WritableImage};
use glam::Vec4;

use crate::{Color, Image, ImageError};

/// A kind of image file that can be written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FileFormat {
    /// 8-bit sRGB with straight alpha.
    Png,
    /// 32-bit linear float with premultiplied alpha.
    Exr,
}

impl FileFormat {
    /// The format that a file name's extension asks for, in any case.
    pub fn of(path: &Path) -> Option<Self> {
        match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "png" => Some(Self::Png),
            "exr" => Some(Self::Exr),
            _ => None,
        }
    }
}

fn failed(error: impl ToString) -> ImageError {
    ImageError::Codec(error.to_string())
}

impl Image {
    /// The width and height of the image in a file, read without decoding it.
    pub fn size_of_file(bytes: &[u8]) -> Result<(u32, u32), ImageError> {
        let reader = image::ImageReader::new(Cursor::new(bytes)).with_guessed_format();
        reader.map_err(failed)?.into_dimensions().map_err(failed)
    }
    /// Reads the bytes of a PNG or JPEG file, as sRGB.
    pub fn decode(bytes: &[u8]) -> Result<Self, ImageError> {
        let decoded = image::load_from_memory(bytes).map_err(failed)?.into_rgba32f();
        let pixels = decoded.pixels().map(|pixel| Color::from_srgb(pixel.0).into()).collect();
        Self::new(decoded.width(), decoded.height(), pixels)
    }

    /// The bytes of a file in `format`.
    pub fn encode(&self, format: FileFormat) -> Result<Vec<u8>, ImageError> {
        let mut file = Cursor::new(Vec::new());
        let (width, height) = (self.width(), self.height());
        match format {
            FileFormat::Png => {
                let pixel = |x, y| image::Rgba(self.pixel(x, y).to_srgb8());
                image::RgbaImage::from_fn(width, height, pixel)
                    .write_to(&mut file, image::ImageFormat::Png)
                    .map_err(failed)?;
            }
            FileFormat::Exr => {
                let channels = SpecificChannels::rgba(|at: exr::math::Vec2<usize>| {
                    <(f32, f32, f32, f32)>::from(Vec4::from(self.pixel(at.0 as u32, at.1 as u32)))
                });
                let (size, encoding) =
                    ((width as usize, height as usize), exr::image::Encoding::SMALL_LOSSLESS);
                exr::image::Image::from_encoded_channels(size, encoding, channels)
                    .write()
                    .to_buffered(&mut file)
                    .map_err(failed)?;
            }
        }
        Ok(file.into_inner())
    }
}
