//! Image files.

mod open_exr;

use std::{io::Cursor, path::Path};

use image::{ColorType, ImageDecoder, ImageFormat};

use crate::{Channels, Depth, Image, ImageError, PixelFormat, Profile};

/// A kind of image file that can be written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FileFormat {
    /// sRGB with straight alpha: 16-bit for a 16-bit image, otherwise 8-bit.
    Png,
    /// Linear with premultiplied alpha: half for a half image, otherwise 32-bit float.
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

const COLOR_TYPES: [(ColorType, Channels, Depth); 10] = [
    (ColorType::L8, Channels::Gray, Depth::U8),
    (ColorType::La8, Channels::GrayAlpha, Depth::U8),
    (ColorType::Rgb8, Channels::Rgb, Depth::U8),
    (ColorType::Rgba8, Channels::Rgba, Depth::U8),
    (ColorType::L16, Channels::Gray, Depth::U16),
    (ColorType::La16, Channels::GrayAlpha, Depth::U16),
    (ColorType::Rgb16, Channels::Rgb, Depth::U16),
    (ColorType::Rgba16, Channels::Rgba, Depth::U16),
    (ColorType::Rgb32F, Channels::Rgb, Depth::F32),
    (ColorType::Rgba32F, Channels::Rgba, Depth::F32),
];

fn failed(error: impl ToString) -> ImageError {
    ImageError::Codec(error.to_string())
}

/// Refuses a size that no file this short can hold, before any memory is taken for it.
fn check_size((width, height): (u32, u32), file: &[u8]) -> Result<(), ImageError> {
    if (u64::from(width) * u64::from(height)) >> 16 > file.len() as u64 {
        return Err(failed(format!(
            "the file is damaged: {} bytes cannot hold {width}×{height} pixels",
            file.len()
        )));
    }
    Ok(())
}

fn decoder(bytes: &[u8]) -> Result<impl ImageDecoder, ImageError> {
    let format = image::guess_format(bytes)
        .ok()
        .filter(ImageFormat::reading_enabled);
    let format = format.or(bytes.starts_with(b"#?RGBE").then_some(ImageFormat::Hdr));
    let format = format.ok_or_else(|| failed("this is not a PNG, JPEG, TIFF, HDR or EXR image"))?;
    let (mut reader, mut limits) = (
        image::ImageReader::with_format(Cursor::new(bytes), format),
        image::Limits::default(),
    );
    limits.max_alloc = limits
        .max_alloc
        .max(Some((bytes.len() as u64).saturating_mul(1 << 12)));
    reader.limits(limits);
    reader.into_decoder().map_err(failed)
}

impl Image {
    /// The width and height of the image in a file, read without decoding it.
    pub fn size_of_file(bytes: &[u8]) -> Result<(u32, u32), ImageError> {
        if bytes.starts_with(open_exr::MAGIC) {
            open_exr::size(bytes)
        } else {
            Ok(decoder(bytes)?.dimensions())
        }
    }

    /// Reads the bytes of a PNG, JPEG, TIFF, HDR or EXR file, in the format that it has. With no ICC
    /// profile that can be used, integers are sRGB and floats are linear.
    pub fn decode(bytes: &[u8]) -> Result<Self, ImageError> {
        if bytes.starts_with(open_exr::MAGIC) {
            return open_exr::decode(bytes);
        }
        let mut decoder = decoder(bytes)?;
        let (size, color) = (decoder.dimensions(), decoder.color_type());
        check_size(size, bytes)?;
        let known = COLOR_TYPES.into_iter().find(|known| known.0 == color);
        let (_, channels, depth) =
            known.ok_or_else(|| failed(format!("pixels of type {color:?} cannot be read")))?;
        let mut image = Self::new(size.0, size.1, PixelFormat::new(channels, depth))?;
        if let Some(profile) = decoder
            .icc_profile()
            .ok()
            .flatten()
            .and_then(|icc| Profile::from_icc(&icc).ok())
        {
            image = image.with_profile(profile);
        }
        decoder.read_image(image.bytes_mut()).map_err(failed)?;
        Ok(image)
    }

    /// The bytes of a file in `format`.
    pub fn encode(&self, format: FileFormat) -> Result<Vec<u8>, ImageError> {
        if format == FileFormat::Exr {
            return open_exr::encode(self);
        }
        let channels = match self.format().channels() {
            gray @ (Channels::Gray | Channels::GrayAlpha) => gray,
            _ if self.format().has_alpha() => Channels::Rgba,
            _ => Channels::Rgb,
        };
        let depth = if self.format().depth() == Depth::U16 {
            Depth::U16
        } else {
            Depth::U8
        };
        let (color, ..) = COLOR_TYPES
            .into_iter()
            .find(|known| (known.1, known.2) == (channels, depth))
            .expect("PNG has all of these");
        let (pixels, mut file) = (
            self.convert(PixelFormat::new(channels, depth))?,
            Cursor::new(Vec::new()),
        );
        image::write_buffer_with_format(
            &mut file,
            pixels.bytes(),
            self.width(),
            self.height(),
            color,
            ImageFormat::Png,
        )
        .map_err(failed)?;
        Ok(file.into_inner())
    }
}
