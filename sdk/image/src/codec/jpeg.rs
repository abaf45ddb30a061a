//! JPEG files. The decoder forgives small faults, as real files need, but it also makes up
//! the pixels that it cannot read. This module tells the two apart.

use image::ImageFormat;
use zune_jpeg::{
    JpegDecoder,
    zune_core::{bytestream::ZCursor, options::DecoderOptions},
};

use super::{bytes_at, cut_short, decoder, failed, read};
use crate::{Image, ImageError};

// The markers of ITU-T T.81, table B.1. Each follows a byte of 0xFF.
const START_OF_IMAGE: u8 = 0xD8;
const END_OF_IMAGE: u8 = 0xD9;
const START_OF_SCAN: u8 = 0xDA;

/// What the decoder fills the rest of a picture with when it gives up.
const GRAY: u8 = 128;

pub(super) fn decode(bytes: &[u8]) -> Result<Image, ImageError> {
    let pixels = |file: &[u8]| read(decoder(file, ImageFormat::Jpeg)?, file);
    let segments = segments(bytes);
    let has_end = segments
        .last()
        .is_some_and(|last| last.marker == END_OF_IMAGE);
    let image = if has_end {
        pixels(bytes)?
    } else if has_every_scan(&segments) {
        pixels(&with_padding(&segments, 0x00)?)?
    } else {
        return Err(cut_short());
    };
    // The pixels of a whole scan do not depend on what comes after it.
    let padded = with_padding(&segments, 0x55)?;
    if !pixels(&padded).is_ok_and(|again| again.bytes() == image.bytes()) {
        return Err(cut_short());
    }
    let last_row = image.row(image.height() - 1);
    if last_row.iter().all(|&level| level == GRAY) {
        check_strictly(&padded)?;
    }
    Ok(image)
}

/// A marker and its parameters.
struct Segment<'a> {
    marker: u8,
    /// They start with their length.
    parameters: &'a [u8],
    /// The coded pixels, if it starts a scan.
    scan: &'a [u8],
}

/// The place of the first marker that is not part of a scan, as restart markers are.
fn find_marker(bytes: &[u8]) -> Option<usize> {
    let is_marker = |pair: &[u8]| pair[0] == 0xFF && matches!(pair[1], 0xC0..=0xCF | 0xD9..=0xFE);
    bytes.windows(2).position(is_marker)
}

/// The whole segments of a file's first picture.
fn segments(mut bytes: &[u8]) -> Vec<Segment<'_>> {
    let mut segments = Vec::new();
    while let Some(place) = find_marker(bytes) {
        let marker = bytes[place + 1];
        bytes = &bytes[place + 2..];
        let length = match marker {
            END_OF_IMAGE => Some(0),
            _ => bytes_at(bytes, 0).map(u16::from_be_bytes),
        };
        let Some(parameters) = length.and_then(|length| bytes.get(..length.into())) else {
            break;
        };
        bytes = &bytes[parameters.len()..];
        let scan = match marker {
            START_OF_SCAN => &bytes[..find_marker(bytes).unwrap_or(bytes.len())],
            _ => &[],
        };
        segments.push(Segment {
            marker,
            parameters,
            scan,
        });
        if marker == END_OF_IMAGE {
            break;
        }
    }
    segments
}

/// Whether the scans give the last bit of all 64 coefficients of each component.
fn has_every_scan(segments: &[Segment]) -> bool {
    let mut wanted = 0;
    let mut given = 0;
    for segment in segments {
        match (segment.marker, segment.parameters) {
            // The start of a baseline, an extended or a progressive frame.
            (0xC0..=0xC2, &[_, _, _, _, _, _, _, components, ..]) => {
                wanted = 64 * usize::from(components);
            }
            (START_OF_SCAN, &[_, _, components, .., first, last, bits]) if bits & 0x0F == 0 => {
                given += usize::from(components) * (first..=last).len();
            }
            _ => {}
        }
    }
    given >= wanted
}

/// A file of the segments, with bytes of `padding` after their last scan.
fn with_padding(segments: &[Segment], padding: u8) -> Result<Vec<u8>, ImageError> {
    let last_scan = segments
        .iter()
        .rposition(|segment| segment.marker == START_OF_SCAN)
        .ok_or_else(cut_short)?;
    let mut file = vec![0xFF, START_OF_IMAGE];
    for segment in &segments[..=last_scan] {
        file.extend([0xFF, segment.marker]);
        file.extend(segment.parameters);
        file.extend(segment.scan);
    }
    // A marker may be cut in half, and any number of 0xFF may come before it.
    while file.ends_with(&[0xFF]) {
        file.pop();
    }
    file.extend([padding; 256]);
    file.extend([0xFF, END_OF_IMAGE]);
    Ok(file)
}

/// Fails at any fault in a file.
fn check_strictly(file: &[u8]) -> Result<(), ImageError> {
    let options = DecoderOptions::default()
        .set_strict_mode(true)
        .set_max_width(usize::MAX)
        .set_max_height(usize::MAX);
    match JpegDecoder::new_with_options(ZCursor::new(file), options).decode() {
        Ok(_) => Ok(()),
        Err(cause) => Err(failed(format!("the file is cut short or damaged: {cause}"))),
    }
}
