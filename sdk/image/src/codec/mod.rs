//! Reading and writing image files. EXR has a module of its own, and the `image` crate does the
//! rest.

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

/// The pixel format that a colour type of the `image` crate stands for.
fn pixel_format(color: ColorType) -> Option<PixelFormat> {
    let (channels, depth) = match color {
        ColorType::L8 => (Channels::Gray, Depth::U8),
        ColorType::La8 => (Channels::GrayAlpha, Depth::U8),
        ColorType::Rgb8 => (Channels::Rgb, Depth::U8),
        ColorType::Rgba8 => (Channels::Rgba, Depth::U8),
        ColorType::L16 => (Channels::Gray, Depth::U16),
        ColorType::La16 => (Channels::GrayAlpha, Depth::U16),
        ColorType::Rgb16 => (Channels::Rgb, Depth::U16),
        ColorType::Rgba16 => (Channels::Rgba, Depth::U16),
        ColorType::Rgb32F => (Channels::Rgb, Depth::F32),
        ColorType::Rgba32F => (Channels::Rgba, Depth::F32),
        _ => return None,
    };
    Some(PixelFormat::new(channels, depth))
}

/// The colour type in which a PNG file holds pixels of a format.
fn png_color_type(format: &PixelFormat) -> ColorType {
    let (narrow, wide) = match format.channels() {
        Channels::Gray => (ColorType::L8, ColorType::L16),
        Channels::GrayAlpha => (ColorType::La8, ColorType::La16),
        _ if format.has_alpha() => (ColorType::Rgba8, ColorType::Rgba16),
        _ => (ColorType::Rgb8, ColorType::Rgb16),
    };
    if format.depth() == Depth::U16 {
        wide
    } else {
        narrow
    }
}

fn failed(error: impl ToString) -> ImageError {
    ImageError::Codec(error.to_string())
}

/// Refuses a size that no file this short can hold, before any memory is taken for it.
fn check_size(width: u32, height: u32, file: &[u8]) -> Result<(), ImageError> {
    const MAX_PIXELS_PER_BYTE: u64 = 1 << 16;
    if u64::from(width) * u64::from(height) / MAX_PIXELS_PER_BYTE > file.len() as u64 {
        return Err(failed(format!(
            "the file is damaged: {} bytes cannot hold {width}×{height} pixels",
            file.len()
        )));
    }
    Ok(())
}

fn guess_format(bytes: &[u8]) -> Result<ImageFormat, ImageError> {
    match image::guess_format(bytes) {
        Ok(format) if format.reading_enabled() => Ok(format),
        _ if bytes.starts_with(b"#?RGBE") => Ok(ImageFormat::Hdr),
        _ => Err(failed("this is not a PNG, JPEG, TIFF, HDR or EXR image")),
    }
}

fn decoder(bytes: &[u8]) -> Result<impl ImageDecoder, ImageError> {
    /// A large file may take this many times its size in memory, even beyond the usual limit.
    const MAX_EXPANSION: u64 = 1 << 12;
    let mut reader = image::ImageReader::with_format(Cursor::new(bytes), guess_format(bytes)?);
    let mut limits = image::Limits::default();
    let allowance = (bytes.len() as u64).saturating_mul(MAX_EXPANSION);
    limits.max_alloc = limits.max_alloc.max(Some(allowance));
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

    /// Reads the bytes of a PNG, JPEG, TIFF, HDR or EXR file, in the format that it has. With no
    /// ICC profile that can be used, integers are sRGB and floats are linear.
    pub fn decode(bytes: &[u8]) -> Result<Self, ImageError> {
        if bytes.starts_with(open_exr::MAGIC) {
            return open_exr::decode(bytes);
        }
        let mut decoder = decoder(bytes)?;
        let (width, height) = decoder.dimensions();
        check_size(width, height, bytes)?;
        let color = decoder.color_type();
        let format = pixel_format(color)
            .ok_or_else(|| failed(format!("pixels of type {color:?} cannot be read")))?;
        let mut image = Self::new(width, height, format)?;
        if let Ok(Some(icc)) = decoder.icc_profile()
            && let Ok(profile) = Profile::from_icc(&icc)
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
        let color = png_color_type(self.format());
        let pixels = self.convert(pixel_format(color).expect("PNG has all of these"))?;
        let mut file = Cursor::new(Vec::new());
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
