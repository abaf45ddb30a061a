//! BMP files. The `image` crate reads all of one but its colour profile.

use image::ImageFormat;

use super::{bytes_at, decoder, read, with_icc};
use crate::{Image, ImageError};

pub(super) fn decode(bytes: &[u8]) -> Result<Image, ImageError> {
    let image = read(decoder(bytes, ImageFormat::Bmp)?, bytes)?;
    Ok(with_icc(image, embedded_profile(bytes)))
}

/// The ICC profile that a `BITMAPV5HEADER` points to.
fn embedded_profile(bytes: &[u8]) -> Option<&[u8]> {
    const FILE_HEADER_BYTES: usize = 14;
    const V5_HEADER_BYTES: usize = 124;
    const COLOR_SPACE: usize = 56;
    const PROFILE_START: usize = 112;
    const PROFILE_BYTES: usize = 116;
    const EMBEDDED: usize = u32::from_be_bytes(*b"MBED") as usize;

    let header = bytes.get(FILE_HEADER_BYTES..)?;
    let field = |place| Some(u32::from_le_bytes(bytes_at(header, place)?) as usize);
    if field(0)? < V5_HEADER_BYTES || field(COLOR_SPACE)? != EMBEDDED {
        return None;
    }
    header
        .get(field(PROFILE_START)?..)?
        .get(..field(PROFILE_BYTES)?)
}
