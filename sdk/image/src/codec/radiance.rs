//! Radiance pictures (`.hdr`). The header is read here, because the `image` crate knows only one
//! signature and one of the eight orders of pixels.

use std::io::Read;

use image::codecs::hdr::HdrDecoder;

use super::{cut_short, decoding_failed, failed, read};
use crate::{Image, ImageError};

/// The name of the program that wrote the file follows it, such as `RADIANCE` or `RGBE`.
pub(super) const SIGNATURE: &[u8] = b"#?";

/// One half of the resolution line, such as `-Y 480`.
#[derive(Clone, Copy)]
struct Axis {
    is_horizontal: bool,
    /// Whether the file goes from the right or from the bottom.
    is_reversed: bool,
    length: u32,
}

impl Axis {
    fn parse(direction: &str, length: &str) -> Option<Self> {
        if !["+X", "-X", "+Y", "-Y"].contains(&direction) {
            return None;
        }
        Some(Self {
            is_horizontal: direction.ends_with('X'),
            is_reversed: matches!(direction, "-X" | "+Y"),
            length: length.parse().ok()?,
        })
    }

    /// How many bytes from the top left of `image` the file's `index` is along this axis.
    fn offset(self, index: usize, image: &Image) -> usize {
        let step = if self.is_horizontal {
            image.format().packed_bytes()
        } else {
            image.stride()
        };
        if self.is_reversed {
            (self.length as usize - 1 - index) * step
        } else {
            index * step
        }
    }
}

/// A file's scanlines, and how they lie in the picture.
struct Scanlines<'a> {
    /// From one scanline to the next.
    major: Axis,
    /// Along a scanline.
    minor: Axis,
    bytes: &'a [u8],
}

/// Takes a line off the start of `bytes`.
fn next_line<'a>(bytes: &mut &'a [u8]) -> Result<&'a [u8], ImageError> {
    let end = bytes.iter().position(|&byte| byte == b'\n');
    let (line, rest) = bytes.split_at(end.ok_or_else(cut_short)? + 1);
    *bytes = rest;
    Ok(line.trim_ascii_end())
}

fn check_format(line: &[u8]) -> Result<(), ImageError> {
    match line.strip_prefix(b"FORMAT=").map(<[u8]>::trim_ascii) {
        None | Some(b"32-bit_rle_rgbe") => Ok(()),
        Some(other) => Err(failed(format!(
            "Radiance pixels of the format `{}` cannot be read; save them as RGBE",
            other.escape_ascii()
        ))),
    }
}

impl<'a> Scanlines<'a> {
    fn of_file(mut bytes: &'a [u8]) -> Result<Self, ImageError> {
        loop {
            match next_line(&mut bytes)? {
                [] => break,
                line => check_format(line)?,
            }
        }
        let resolution = String::from_utf8_lossy(next_line(&mut bytes)?);
        let words: Vec<_> = resolution.split_whitespace().collect();
        if let [first, count, second, length] = words[..]
            && let Some(major) = Axis::parse(first, count)
            && let Some(minor) = Axis::parse(second, length)
            && major.is_horizontal != minor.is_horizontal
        {
            return Ok(Self {
                major,
                minor,
                bytes,
            });
        }
        Err(failed(
            "a Radiance header must be followed by a size, such as `-Y 480 +X 640`",
        ))
    }

    fn size(&self) -> (u32, u32) {
        if self.minor.is_horizontal {
            (self.minor.length, self.major.length)
        } else {
            (self.major.length, self.minor.length)
        }
    }

    /// Turns an image with a row for each scanline the right way up.
    fn upright(&self, stored: Image) -> Result<Image, ImageError> {
        if self.minor.is_horizontal && !self.minor.is_reversed && !self.major.is_reversed {
            return Ok(stored);
        }
        let (width, height) = self.size();
        let mut image = Image::new(width, height, stored.format().clone())?;
        for (line, pixels) in stored.bytes().chunks(stored.stride()).enumerate() {
            for (index, pixel) in pixels.chunks(stored.format().packed_bytes()).enumerate() {
                let place = self.major.offset(line, &image) + self.minor.offset(index, &image);
                image.bytes_mut()[place..][..pixel.len()].copy_from_slice(pixel);
            }
        }
        Ok(image)
    }
}

pub(super) fn size(bytes: &[u8]) -> Result<(u32, u32), ImageError> {
    Ok(Scanlines::of_file(bytes)?.size())
}

pub(super) fn decode(bytes: &[u8]) -> Result<Image, ImageError> {
    let scanlines = Scanlines::of_file(bytes)?;
    let plain_header = format!(
        "#?RADIANCE\n\n-Y {} +X {}\n",
        scanlines.major.length, scanlines.minor.length
    );
    let plain_file = plain_header.as_bytes().chain(scanlines.bytes);
    let stored = read(HdrDecoder::new(plain_file).map_err(decoding_failed)?, bytes)?;
    scanlines.upright(stored)
}
