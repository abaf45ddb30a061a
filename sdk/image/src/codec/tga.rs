//! Truevision TGA files, version 1 and 2.

use std::io::{Cursor, Read};

use image::{ImageDecoder, codecs::tga::TgaDecoder};

use super::{bytes_at, cut_short, decoding_failed, read};
use crate::{Channels, Image, ImageError, PixelFormat};

const HEADER_BYTES: usize = 18;

// The places of the fields of the header.
const HAS_PALETTE: usize = 1;
const IMAGE_TYPE: usize = 2;
const PALETTE_BITS: usize = 7;
const PIXEL_BITS: usize = 16;
const DESCRIPTOR: usize = 17;

/// The part of the descriptor that counts the bits of alpha in a pixel.
const ALPHA_BITS: u8 = 0x0F;

/// The bits of alpha that there is room for in a pixel; `None` if this is no TGA header.
fn room_for_alpha(header: &[u8; HEADER_BYTES]) -> Option<u8> {
    const RUN_LENGTH_FLAG: u8 = 8;
    const INDEXED: u8 = 1;
    const COLOR: u8 = 2;
    const GRAY: u8 = 3;
    let kind = header[IMAGE_TYPE] & !RUN_LENGTH_FLAG;
    let color_bits = match (kind, header[HAS_PALETTE], header[PIXEL_BITS]) {
        (INDEXED, 1, 8 | 16) => header[PALETTE_BITS],
        (COLOR, 0 | 1, bits) => bits,
        (GRAY, 0 | 1, bits @ (8 | 16)) => return Some(bits - 8),
        _ => return None,
    };
    match color_bits {
        15 | 16 | 24 => Some(0),
        32 => Some(8),
        _ => None,
    }
}

/// Whether a file starts as a TGA file could. The format has no signature.
pub(super) fn has_header(bytes: &[u8]) -> bool {
    bytes.first_chunk().and_then(room_for_alpha).is_some()
}

fn decoder(bytes: &[u8]) -> Result<impl ImageDecoder, ImageError> {
    let (&(mut header), rest) = bytes.split_first_chunk().ok_or_else(cut_short)?;
    // Many programs count the bits of alpha wrongly, which the decoder would refuse.
    let alpha_bits = room_for_alpha(&header).unwrap_or(0);
    header[DESCRIPTOR] = header[DESCRIPTOR] & !ALPHA_BITS | alpha_bits;
    TgaDecoder::new(Cursor::new(header).chain(rest)).map_err(decoding_failed)
}

pub(super) fn size(bytes: &[u8]) -> Result<(u32, u32), ImageError> {
    Ok(decoder(bytes)?.dimensions())
}

/// What the last channel of a pixel holds.
enum Attribute {
    NoAlpha,
    Straight,
    Premultiplied,
}

/// What the extension area of a version 2 file says about the last channel.
fn declared_attribute(bytes: &[u8]) -> Option<Attribute> {
    const ATTRIBUTES_TYPE: usize = 494;
    let before_signature = bytes.strip_suffix(b"TRUEVISION-XFILE.\0")?;
    let start = u32::from_le_bytes(bytes_at(bytes, before_signature.len().checked_sub(8)?)?);
    if start == 0 {
        return None;
    }
    match bytes.get(start as usize..)?.get(ATTRIBUTES_TYPE)? {
        0..=2 => Some(Attribute::NoAlpha),
        3 => Some(Attribute::Straight),
        4 => Some(Attribute::Premultiplied),
        _ => None,
    }
}

/// A header that counts no bits of alpha is believed only if they are all zero, since many programs
/// leave the count out.
fn guessed_attribute(bytes: &[u8], image: &Image) -> Attribute {
    let mut pixels = image.bytes().chunks(image.format().packed_bytes());
    if bytes[DESCRIPTOR] & ALPHA_BITS == 0 && pixels.all(|pixel| pixel.ends_with(&[0])) {
        Attribute::NoAlpha
    } else {
        Attribute::Straight
    }
}

pub(super) fn decode(bytes: &[u8]) -> Result<Image, ImageError> {
    let image = read(decoder(bytes)?, bytes)?;
    let format = image.format().clone();
    if !format.has_alpha() {
        return Ok(image);
    }
    match declared_attribute(bytes).unwrap_or_else(|| guessed_attribute(bytes, &image)) {
        Attribute::Straight => Ok(image),
        Attribute::NoAlpha => {
            let channels = match format.channels() {
                Channels::GrayAlpha => Channels::Gray,
                _ => Channels::Rgb,
            };
            image.convert(PixelFormat::new(channels, format.depth()))
        }
        Attribute::Premultiplied => Image::from_bytes(
            image.width(),
            image.height(),
            format.with_premultiplied(true),
            image.stride(),
            image.bytes().clone(),
        ),
    }
}
