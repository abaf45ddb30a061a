//! OpenEXR files, as one image. Files with many layers are the renderer's to write.

mod selection;

use std::io::{Cursor, ErrorKind::UnexpectedEof};

use exr::{
    block::{lines::LineRef, reader::ChunksReader},
    meta::{
        MetaData,
        attribute::{Chromaticities, SampleType},
        header::Header,
    },
    prelude::{AnyChannel, AnyChannels, Encoding, FlatSamples, Vec2, WritableImage},
};
use glam::{Mat3, Vec3};
use selection::Selection;

use super::{check_size, cut_short, failed};
use crate::{Channels, Depth, Image, ImageError, PixelFormat, color::LUMA};

fn reading_failed(error: exr::error::Error) -> ImageError {
    match error {
        exr::error::Error::Io(cause) if cause.kind() == UnexpectedEof => cut_short(),
        other => failed(other),
    }
}

/// The width and height of the display window, which all parts share.
pub(super) fn size(bytes: &[u8]) -> Result<(u32, u32), ImageError> {
    let meta = MetaData::read_from_buffered(bytes, false).map_err(reading_failed)?;
    for header in &meta.headers {
        let size = header.data_window().size;
        check_size(size.width() as u32, size.height() as u32, bytes)?;
    }
    let first = meta
        .headers
        .first()
        .ok_or_else(|| failed("the file has no image"))?;
    let size = first.shared_attributes.display_window.size;
    Ok((size.width() as u32, size.height() as u32))
}

/// Along one axis, where pixel `index` of the data window is in the display window, if it is
/// inside.
fn displayed(index: usize, data_start: i32, display_start: i32, size: u32) -> Option<usize> {
    let place = index as i64 + i64::from(data_start) - i64::from(display_start);
    usize::try_from(place)
        .ok()
        .filter(|&place| place < size as usize)
}

/// Reads the display window of the part and the channels that hold the picture.
pub(super) fn decode(bytes: &[u8]) -> Result<Image, ImageError> {
    let (width, height) = size(bytes)?;
    check_size(width, height, bytes)?;
    let reader = exr::block::read(Cursor::new(bytes), false).map_err(reading_failed)?;
    let selection = Selection::of_file(reader.headers())
        .ok_or_else(|| failed("the file has only deep pixels, which cannot be read"))?;
    let header = reader.headers()[selection.part].clone();

    let mut channels = selection.channels.iter().flatten();
    let is_half = channels.all(|&index| header.channels.list[index].sample_type == SampleType::F16);
    let depth = if is_half && !selection.has_chroma {
        Depth::F16
    } else {
        Depth::F32
    };
    let mut image = Image::new(width, height, PixelFormat::new(selection.kind, depth))?;

    // A file with mipmaps has the whole picture as level zero.
    let is_wanted = |part, level| part == selection.part && level == Vec2(0, 0);
    let chunks = reader.filter_chunks(false, |_, _, block| is_wanted(block.layer, block.level));
    chunks
        .map_err(reading_failed)?
        .decompress_parallel(false, |_, block| {
            if !is_wanted(block.index.layer, block.index.level) {
                return Err(exr::error::Error::Invalid("offset table".into()));
            }
            for line in block.lines(&header.channels) {
                let channel = Some(line.location.channel);
                if let Some(slot) = selection.channels.iter().position(|&used| used == channel) {
                    copy_line(&line, &header, &mut image, slot);
                }
            }
            Ok(())
        })
        .map_err(reading_failed)?;
    if selection.has_chroma {
        let primaries = header.shared_attributes.chromaticities;
        chroma_to_rgb(&mut image, primaries.map_or(LUMA, luminance_weights));
    }
    Ok(image)
}

/// Copies what the display window shows of a line of samples into channel `slot` of the image.
fn copy_line(line: &LineRef, header: &Header, image: &mut Image, slot: usize) {
    let display = header.shared_attributes.display_window.position;
    let data = header.own_attributes.layer_position;
    let start = line.location.position;
    let Some(y) = displayed(start.y(), data.y(), display.y(), image.height()) else {
        return;
    };
    let width = image.width();
    let depth = image.format().depth();
    let pixel_bytes = image.format().packed_bytes();
    let first_byte = y * image.stride() + image.format().offsets()[slot];
    let row = &mut image.bytes_mut()[first_byte..];
    let sample_type = header.channels.list[line.location.channel].sample_type;
    let samples = line.value.chunks_exact(sample_type.bytes_per_sample());
    for (index, sample) in samples.enumerate() {
        let Some(x) = displayed(start.x() + index, data.x(), display.x(), width) else {
            continue;
        };
        let target = &mut row[x * pixel_bytes..][..depth.bytes()];
        match (sample_type, depth) {
            (SampleType::U32, _) => {
                depth.store(bytemuck::pod_read_unaligned::<u32>(sample) as f32, target);
            }
            (SampleType::F16, Depth::F32) => depth.store(Depth::F16.load(sample), target),
            _ => target.copy_from_slice(sample),
        }
    }
}

/// How much of the luminance of white comes from each primary.
fn luminance_weights(primaries: Chromaticities) -> Vec3 {
    let xyz = |Vec2(x, y): Vec2<f32>| Vec3::new(x, y, 1.0 - x - y);
    let matrix = Mat3::from_cols(
        xyz(primaries.red),
        xyz(primaries.green),
        xyz(primaries.blue),
    );
    let white = xyz(primaries.white) / primaries.white.y();
    let weights = matrix.inverse() * white * matrix.row(1);
    if weights.is_finite() { weights } else { LUMA }
}

/// Turns floats that hold RY, Y and BY into red, green and blue. RY is (R − Y) / Y, and BY is
/// (B − Y) / Y.
fn chroma_to_rgb(image: &mut Image, weights: Vec3) {
    let count = image.format().channels().count();
    let samples: &mut [f32] = bytemuck::cast_slice_mut(image.bytes_mut());
    for pixel in samples.chunks_mut(count) {
        let luminance = pixel[1];
        let red = (pixel[0] + 1.0) * luminance;
        let blue = (pixel[2] + 1.0) * luminance;
        let green = (luminance - red * weights.x - blue * weights.z) / weights.y;
        pixel[..3].copy_from_slice(&[red, green, blue]);
    }
}

/// The channel at `offset` in each pixel of an image of floats with no gaps between its rows.
fn channel_samples(image: &Image, offset: usize) -> FlatSamples {
    let depth = image.format().depth();
    let pixels = image.bytes().chunks(image.format().packed_bytes());
    let values = pixels.map(|pixel| depth.load(&pixel[offset..]));
    if depth == Depth::F16 {
        FlatSamples::F16(values.map(half::f16::from_f32).collect())
    } else {
        FlatSamples::F32(values.collect())
    }
}

pub(super) fn encode(image: &Image) -> Result<Vec<u8>, ImageError> {
    let is_half = image.format().depth() == Depth::F16;
    let depth = if is_half { Depth::F16 } else { Depth::F32 };
    let kind = if image.format().has_alpha() {
        Channels::Rgba
    } else {
        Channels::Rgb
    };
    let pixels = image.convert(PixelFormat::new(kind, depth))?;
    let channels = kind
        .name()
        .chars()
        .zip(pixels.format().offsets())
        .map(|(letter, &offset)| {
            AnyChannel::new(&*letter.to_string(), channel_samples(&pixels, offset))
        });
    let channels = AnyChannels::sort(channels.collect());
    let size = (image.width() as usize, image.height() as usize);
    let mut file = Cursor::new(Vec::new());
    let encoding = Encoding {
        line_order: exr::meta::attribute::LineOrder::Increasing,
        ..Encoding::SMALL_LOSSLESS
    };
    exr::image::Image::from_encoded_channels(size, encoding, channels)
        .write()
        .to_buffered(&mut file)
        .map_err(failed)?;
    Ok(file.into_inner())
}
