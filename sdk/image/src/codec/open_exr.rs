//! OpenEXR files, as one image. Files with many layers are the renderer's to write.

use std::io::Cursor;

use exr::{
    meta::MetaData,
    prelude::{
        AnyChannel, AnyChannels, Encoding, FlatSamples, ReadChannels, ReadLayers, WritableImage,
    },
};

use super::{check_size, failed};
use crate::{Channels, Depth, Image, ImageError, PixelFormat};

pub(super) const MAGIC: &[u8] = &[0x76, 0x2F, 0x31, 0x01];

type Channel = AnyChannel<FlatSamples>;

/// The width and height of the display window.
pub(super) fn size(bytes: &[u8]) -> Result<(u32, u32), ImageError> {
    let meta = MetaData::read_from_buffered(bytes, false).map_err(failed)?;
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

/// The channels of a file that make the image.
struct Selection<'a> {
    kind: Channels,
    /// One for each letter of the kind's name.
    channels: Vec<&'a Channel>,
}

/// Takes the bare R, G, B and A; failing that the first layer with colour, and failing that the
/// first channel as grey.
fn select_channels(all: &[Channel]) -> Option<Selection<'_>> {
    const KINDS: [Channels; 4] = [
        Channels::Rgba,
        Channels::Rgb,
        Channels::GrayAlpha,
        Channels::Gray,
    ];
    let named = |name: String| all.iter().find(|channel| channel.name.eq(&name));
    let layers = all
        .iter()
        .filter_map(|channel| Some(channel.name.to_string().strip_suffix('R')?.to_owned()));
    for prefix in std::iter::once(String::new()).chain(layers) {
        for kind in KINDS {
            let found = kind
                .name()
                .chars()
                .map(|letter| named(format!("{prefix}{letter}")));
            if let Some(channels) = found.collect() {
                return Some(Selection { kind, channels });
            }
        }
    }
    Some(Selection {
        kind: Channels::Gray,
        channels: vec![all.first()?],
    })
}

/// Along one axis, where pixel `index` of the data window is in the display window, if it is
/// inside.
fn displayed(index: usize, data_start: i32, display_start: i32, size: u32) -> Option<usize> {
    let place = index as i64 + i64::from(data_start) - i64::from(display_start);
    usize::try_from(place)
        .ok()
        .filter(|&place| place < size as usize)
}

/// Reads the display window of the file's first part.
pub(super) fn decode(bytes: &[u8]) -> Result<Image, ImageError> {
    let (width, height) = size(bytes)?;
    check_size(width, height, bytes)?;
    let reader = exr::prelude::read()
        .no_deep_data()
        .largest_resolution_level()
        .all_channels();
    let file = reader
        .first_valid_layer()
        .all_attributes()
        .from_buffered(Cursor::new(bytes))
        .map_err(failed)?;
    let layer = &file.layer_data;
    let Selection { kind, channels } = select_channels(&layer.channel_data.list)
        .ok_or_else(|| failed("the file has no channels"))?;

    let is_half = channels
        .iter()
        .all(|channel| matches!(channel.sample_data, FlatSamples::F16(_)));
    let format = PixelFormat::new(kind, if is_half { Depth::F16 } else { Depth::F32 });
    let mut image = Image::new(width, height, format.clone())?;
    let pixels = image.bytes_mut();
    let display = file.attributes.display_window.position;
    let data = layer.attributes.layer_position;
    for (channel, offset) in channels.iter().zip(format.offsets()) {
        for (index, sample) in channel.sample_data.values().enumerate() {
            let x = displayed(index % layer.size.width(), data.x(), display.x(), width);
            let y = displayed(index / layer.size.width(), data.y(), display.y(), height);
            let (Some(x), Some(y)) = (x, y) else {
                continue;
            };
            let target = &mut pixels[(y * width as usize + x) * format.packed_bytes() + offset..];
            if is_half {
                target[..2].copy_from_slice(&sample.to_f16().to_ne_bytes());
            } else {
                target[..4].copy_from_slice(&sample.to_f32().to_ne_bytes());
            }
        }
    }
    Ok(image)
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
