//! JPEG files. The decoder forgives small faults, as real files need, but it also paints grey over
//! whatever it cannot read. This module tells the two apart.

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
    let image = read(decoder(bytes, ImageFormat::Jpeg)?, bytes)?;
    let segments = segments(bytes);
    let has_end = segments
        .last()
        .is_some_and(|last| last.marker == END_OF_IMAGE);
    if !has_end && !has_every_scan(&segments) {
        return Err(cut_short());
    }
    let last_row = image.row(image.height() - 1);
    if !has_end || last_row.iter().all(|&level| level == GRAY) {
        // The pixels of a whole scan do not depend on what comes after it.
        let after_zeros = decode_strictly(&segments, 0x00);
        if after_zeros.is_none() || after_zeros != decode_strictly(&segments, 0x55) {
            return Err(failed(
                "the file is cut short or damaged: some of its pixels are missing",
            ));
        }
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

/// The pixels that the segments give if bytes of `padding` follow their last scan; `None` at any
/// fault.
fn decode_strictly(segments: &[Segment], padding: u8) -> Option<Vec<u8>> {
    let last_scan = segments
        .iter()
        .rposition(|segment| segment.marker == START_OF_SCAN)?;
    let mut file = vec![0xFF, START_OF_IMAGE];
    for segment in &segments[..=last_scan] {
        file.extend([0xFF, segment.marker]);
        file.extend(segment.parameters);
        file.extend(segment.scan);
    }
    // A file may end in the middle of a marker.
    file.pop_if(|last| *last == 0xFF);
    file.extend([padding; 256]);
    file.extend([0xFF, END_OF_IMAGE]);
    let options = DecoderOptions::default()
        .set_strict_mode(true)
        .set_max_width(usize::MAX)
        .set_max_height(usize::MAX);
    JpegDecoder::new_with_options(ZCursor::new(file), options)
        .decode()
        .ok()
}
