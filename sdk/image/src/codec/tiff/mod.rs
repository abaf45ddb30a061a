//! TIFF 6.0 and BigTIFF files, of which the first picture is read. The `tiff` crate decompresses
//! the [`Samples`], and their [`Interpretation`] makes pixels of them.

mod interpretation;
mod samples;

use std::io::{Cursor, ErrorKind::UnexpectedEof};

use interpretation::Interpretation;
use samples::Samples;
use tiff::{TiffError, decoder::Limits, tags::Tag};

use super::{check_size, cut_short, failed, memory_allowance, with_icc};
use crate::{Channels, Image, ImageError, PixelFormat, Profile};

type Decoder<'a> = tiff::decoder::Decoder<Cursor<&'a [u8]>>;

// Two values of the field Compression.
const FAX: u16 = 4;
const JPEG: u16 = 7;

pub(super) fn has_signature(bytes: &[u8]) -> bool {
    matches!(
        bytes.get(..4),
        Some(b"II*\0" | b"MM\0*" | b"II+\0" | b"MM\0+")
    )
}

fn reading_failed(error: TiffError) -> ImageError {
    match error {
        TiffError::IoError(cause) if cause.kind() == UnexpectedEof => cut_short(),
        other => failed(format!("the TIFF file cannot be read: {other}")),
    }
}

fn open(bytes: &[u8]) -> Result<Decoder<'_>, ImageError> {
    let mut limits = Limits::default();
    limits.decoding_buffer_size = memory_allowance(bytes);
    limits.intermediate_buffer_size = memory_allowance(bytes);
    limits.ifd_value_size = bytes.len();
    let decoder = Decoder::new(Cursor::new(bytes)).map_err(reading_failed)?;
    Ok(decoder.with_limits(limits))
}

/// The numbers in a field; none if the file lacks it.
fn numbers(decoder: &mut Decoder, tag: Tag) -> Result<Vec<u16>, ImageError> {
    let found = decoder.find_tag_unsigned_vec(tag).map_err(reading_failed)?;
    Ok(found.unwrap_or_default())
}

/// The first number in a field.
fn number(decoder: &mut Decoder, tag: Tag) -> Result<Option<u16>, ImageError> {
    Ok(numbers(decoder, tag)?.first().copied())
}

pub(super) fn size(bytes: &[u8]) -> Result<(u32, u32), ImageError> {
    open(bytes)?.dimensions().map_err(reading_failed)
}

/// What the sample after the colours is.
#[derive(Clone, Copy, PartialEq)]
enum Alpha {
    None,
    /// The colours are multiplied by it.
    Associated,
    Unassociated,
    /// The file has a sample that it does not describe.
    Undeclared,
}

impl Alpha {
    fn of_file(decoder: &mut Decoder, colors: usize) -> Result<Self, ImageError> {
        let samples = usize::from(number(decoder, Tag::SamplesPerPixel)?.unwrap_or(1));
        let extras = numbers(decoder, Tag::ExtraSamples)?;
        if samples < colors {
            return Err(failed(format!(
                "the file is damaged: its colours take {colors} samples, and a pixel has {samples}"
            )));
        }
        Ok(match extras.first() {
            _ if samples == colors => Self::None,
            _ if samples > colors + extras.len() => Self::Undeclared,
            Some(1) => Self::Associated,
            Some(2) => Self::Unassociated,
            _ => Self::None,
        })
    }
}

pub(super) fn decode(bytes: &[u8]) -> Result<Image, ImageError> {
    let mut decoder = open(bytes)?;
    let (width, height) = decoder.dimensions().map_err(reading_failed)?;
    check_size(width, height, bytes)?;
    let interpretation = Interpretation::of_file(&mut decoder)?;
    let alpha = Alpha::of_file(&mut decoder, interpretation.color_samples())?;
    let has_alpha = alpha != Alpha::None;
    let samples = Samples::read(
        bytes,
        interpretation.color_samples() + usize::from(has_alpha),
    )?;

    let channels = match (interpretation.is_gray(), has_alpha) {
        (true, false) => Channels::Gray,
        (true, true) => Channels::GrayAlpha,
        (false, false) => Channels::Rgb,
        (false, true) => Channels::Rgba,
    };
    let mut format = PixelFormat::new(channels, samples.depth);
    if samples.is_unsigned {
        format = format.with_profile(Profile::Srgb).with_premultiplied(false);
    }
    if matches!(alpha, Alpha::Associated | Alpha::Unassociated) {
        format = format.with_premultiplied(alpha == Alpha::Associated);
    }
    let image = interpretation.image(samples, width, height, format)?;
    Ok(with_icc(image, icc_profile(&mut decoder)?.as_deref()))
}

fn icc_profile(decoder: &mut Decoder) -> Result<Option<Vec<u8>>, ImageError> {
    let field = decoder.find_tag(Tag::IccProfile).map_err(reading_failed)?;
    Ok(field.and_then(|value| value.into_u8_vec().ok()))
}
