use std::io::Cursor;

use exr::{
    meta::{MetaData, attribute::IntegerBounds},
    prelude::{
        AnyChannel, AnyChannels, Encoding, FlatSamples, ReadChannels, ReadLayers, WritableImage,
    },
};

use super::{check_size, failed};
use crate::{Channels, Depth, Image, ImageError, PixelFormat};

pub(super) const MAGIC: &[u8] = &[0x76, 0x2F, 0x31, 0x01];

/// The size of the display window.
pub(super) fn size(bytes: &[u8]) -> Result<(u32, u32), ImageError> {
    let size = |bounds: IntegerBounds| (bounds.size.0 as u32, bounds.size.1 as u32);
    let meta = MetaData::read_from_buffered(bytes, false).map_err(failed)?;
    meta.headers
        .iter()
        .try_for_each(|header| check_size(size(header.data_window()), bytes))?;
    let first = meta
        .headers
        .first()
        .ok_or_else(|| failed("the file has no image"))?;
    Ok(size(first.shared_attributes.display_window))
}

/// Reads the bare R, G, B and A of the first part; failing that its first layer with colour, and
/// failing that its first channel as grey.
pub(super) fn decode(bytes: &[u8]) -> Result<Image, ImageError> {
    let (width, height) = size(bytes)?;
    check_size((width, height), bytes)?;
    let reader = exr::prelude::read()
        .no_deep_data()
        .largest_resolution_level()
        .all_channels();
    let file = reader
        .first_valid_layer()
        .all_attributes()
        .from_buffered(Cursor::new(bytes))
        .map_err(failed)?;
    let (layer, all) = (&file.layer_data, &file.layer_data.channel_data.list);
    let find = |prefix: &str, names: &str| -> Option<Vec<_>> {
        names
            .chars()
            .map(|name| {
                all.iter()
                    .find(|channel| channel.name.eq(&format!("{prefix}{name}")))
            })
            .collect()
    };
    let layers = all
        .iter()
        .filter_map(|channel| Some(channel.name.to_string().strip_suffix('R')?.to_owned()));
    let kinds = [
        Channels::Rgba,
        Channels::Rgb,
        Channels::GrayAlpha,
        Channels::Gray,
    ];
    let (kind, channels) = (std::iter::once(String::new()).chain(layers))
        .find_map(|prefix| {
            kinds
                .into_iter()
                .find_map(|kind| Some((kind, find(&prefix, kind.name())?)))
        })
        .or_else(|| Some((Channels::Gray, vec![all.first()?])))
        .ok_or_else(|| failed("the file has no channels"))?;

    let is_half = channels
        .iter()
        .all(|channel| matches!(channel.sample_data, FlatSamples::F16(_)));
    let format = PixelFormat::new(kind, if is_half { Depth::F16 } else { Depth::F32 });
    let mut image = Image::new(width, height, format.clone())?;
    let (pixels, window) = (image.bytes_mut(), file.attributes.display_window.position);
    let place = |index: usize, data: i32, display: i32, size: u32| {
        usize::try_from(index as i64 + i64::from(data) - i64::from(display))
            .ok()
            .filter(|&place| place < size as usize)
    };
    let corner = layer.attributes.layer_position;
    for (channel, offset) in channels.iter().zip(format.offsets()) {
        for (index, sample) in channel.sample_data.values().enumerate() {
            let x = place(index % layer.size.0, corner.0, window.0, width);
            let Some((x, y)) = x.zip(place(index / layer.size.0, corner.1, window.1, height))
            else {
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

pub(super) fn encode(image: &Image) -> Result<Vec<u8>, ImageError> {
    let is_half = image.format().depth() == Depth::F16;
    let kind = if image.format().has_alpha() {
        Channels::Rgba
    } else {
        Channels::Rgb
    };
    let pixels = image.convert(PixelFormat::new(
        kind,
        if is_half { Depth::F16 } else { Depth::F32 },
    ))?;
    let channel = |(name, &offset): (char, &usize)| {
        let each = pixels
            .bytes()
            .chunks(pixels.format().packed_bytes())
            .map(|pixel| pixels.format().depth().load(&pixel[offset..]));
        let samples = if is_half {
            FlatSamples::F16(each.map(half::f16::from_f32).collect())
        } else {
            FlatSamples::F32(each.collect())
        };
        AnyChannel::new(&*name.to_string(), samples)
    };
    let channels = AnyChannels::sort(
        kind.name()
            .chars()
            .zip(pixels.format().offsets())
            .map(channel)
            .collect(),
    );
    let (size, mut file) = (
        (image.width() as usize, image.height() as usize),
        Cursor::new(Vec::new()),
    );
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
