//! Reading and writing image files. Other crates decompress the pixels, and the module of each
//! format adds what its specification says that they mean.

mod bmp;
mod jpeg;
mod open_exr;
mod png;
mod radiance;
mod tga;
mod tiff;

use std::{
    io::{Cursor, ErrorKind::UnexpectedEof},
    path::Path,
};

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

fn cut_short() -> ImageError {
    failed("the file is cut short: it ends before its last pixel")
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

/// The most memory that a decoder may take for a file.
fn memory_allowance(file: &[u8]) -> usize {
    const USUAL: usize = 512 << 20;
    const MAX_EXPANSION: usize = 1 << 12;
    file.len().saturating_mul(MAX_EXPANSION).max(USUAL)
}

/// Gives an image the ICC profile of its file, if there is one that can be used.
fn with_icc(image: Image, icc: Option<&[u8]>) -> Image {
    match icc.map(Profile::from_icc) {
        Some(Ok(profile)) => image.with_profile(profile),
        _ => image,
    }
}

/// The format of a file, by how it starts.
fn guess_format(bytes: &[u8]) -> Result<ImageFormat, ImageError> {
    use ImageFormat::{Bmp, Hdr, Jpeg, OpenExr, Png, Tga, Tiff, WebP};
    match image::guess_format(bytes) {
        Ok(format @ (Png | Jpeg | Bmp | WebP | OpenExr)) => Ok(format),
        _ if tiff::has_signature(bytes) => Ok(Tiff),
        _ if bytes.starts_with(radiance::SIGNATURE) => Ok(Hdr),
        _ if tga::has_header(bytes) => Ok(Tga),
        _ => Err(failed(
            "this is not a PNG, JPEG, TIFF, TGA, BMP, WebP, HDR or EXR image",
        )),
    }
}

fn decoding_failed(error: image::ImageError) -> ImageError {
    match error {
        image::ImageError::IoError(cause) if cause.kind() == UnexpectedEof => cut_short(),
        other => failed(other),
    }
}

fn decoder(bytes: &[u8], format: ImageFormat) -> Result<impl ImageDecoder, ImageError> {
    let mut reader = image::ImageReader::with_format(Cursor::new(bytes), format);
    let mut limits = image::Limits::default();
    limits.max_alloc = Some(memory_allowance(bytes) as u64);
    reader.limits(limits);
    reader.into_decoder().map_err(decoding_failed)
}

/// The pixels and the ICC profile that a decoder of the `image` crate finds in `file`.
fn read(mut decoder: impl ImageDecoder, file: &[u8]) -> Result<Image, ImageError> {
    let (width, height) = decoder.dimensions();
    check_size(width, height, file)?;
    let color = decoder.color_type();
    let format = pixel_format(color)
        .ok_or_else(|| failed(format!("pixels of type {color:?} cannot be read")))?;
    let mut image = Image::new(width, height, format)?;
    let icc = decoder.icc_profile().map_err(decoding_failed)?;
    decoder
        .read_image(image.bytes_mut())
        .map_err(decoding_failed)?;
    Ok(with_icc(image, icc.as_deref()))
}

/// The `N` bytes at a place in a file, if it is long enough.
fn bytes_at<const N: usize>(file: &[u8], place: usize) -> Option<[u8; N]> {
    file.get(place..)?.first_chunk().copied()
}

impl Image {
    /// The width and height of the image in a file, read without decoding it.
    pub fn size_of_file(bytes: &[u8]) -> Result<(u32, u32), ImageError> {
        match guess_format(bytes)? {
            ImageFormat::OpenExr => open_exr::size(bytes),
            ImageFormat::Hdr => radiance::size(bytes),
            ImageFormat::Tga => tga::size(bytes),
            ImageFormat::Tiff => tiff::size(bytes),
            format => Ok(decoder(bytes, format)?.dimensions()),
        }
    }

    /// Reads the bytes of a PNG, JPEG, TIFF, TGA, BMP, WebP, HDR or EXR file, in the format that it
    /// has. Where the file names no colour space that can be used, unsigned integers are sRGB and
    /// other numbers are linear. A file that lacks some of its pixels is an error.
    pub fn decode(bytes: &[u8]) -> Result<Self, ImageError> {
        match guess_format(bytes)? {
            ImageFormat::Bmp => bmp::decode(bytes),
            ImageFormat::OpenExr => open_exr::decode(bytes),
            ImageFormat::Hdr => radiance::decode(bytes),
            ImageFormat::Jpeg => jpeg::decode(bytes),
            ImageFormat::Png => png::decode(bytes),
            ImageFormat::Tga => tga::decode(bytes),
            ImageFormat::Tiff => tiff::decode(bytes),
            format => read(decoder(bytes, format)?, bytes),
        }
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
