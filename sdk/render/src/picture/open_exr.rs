//! Layers as the channels of an EXR file. The first is bare, as `R`, `G`, `B` and `A`, and so is
//! `Z`. A file has one compression for each part, so it has a part for each compression.

use std::io::Cursor;

use exr::{
    meta::attribute::LineOrder,
    prelude::{
        AnyChannel, AnyChannels, Blocks, Encoding, FlatSamples, ImageAttributes, IntegerBounds,
        LayerAttributes, WritableImage,
    },
};
use half::f16;
use maquette::basic::{AovType, Compression};

use super::Rendered;
use crate::aov::Layer;

/// A name of more bytes needs bit 10 of the version field, which starts at byte 4.
const MAX_SHORT_NAME: usize = 31;
const FLAGS_BYTE: usize = 5;
const LONG_NAMES_FLAG: u8 = 1 << 2;

/// One of the four channels of a layer's pixels, in the type that the layer asks for.
fn samples(Rendered { layer, image }: &Rendered, channel: usize) -> FlatSamples {
    let pixels: &[[f32; 4]] = bytemuck::cast_slice(image.bytes());
    let values = pixels.iter().map(|pixel| pixel[channel]);
    if layer.kind == AovType::Integer {
        FlatSamples::U32(values.map(|value| value as u32).collect())
    } else if layer.is_half {
        let halves = values.map(|value| f16::from_f32(value).clamp(f16::MIN, f16::MAX));
        FlatSamples::F16(halves.collect())
    } else {
        FlatSamples::F32(values.collect())
    }
}

fn channels(rendered: &Rendered, is_first: bool) -> impl Iterator<Item = AnyChannel<FlatSamples>> {
    let layer = &rendered.layer;
    let is_depth = layer.name == "Z" && layer.kind == AovType::Float;
    let letters = match layer.kind {
        _ if is_depth => "Z",
        AovType::Float | AovType::Integer => "Y",
        AovType::Vector if !is_first => "XYZ",
        AovType::Rgba => "RGBA",
        _ => "RGB",
    };
    letters.chars().enumerate().map(move |(index, letter)| {
        let name = if is_first || is_depth {
            letter.to_string()
        } else {
            format!("{}.{letter}", layer.name)
        };
        AnyChannel {
            // This is OpenEXR's `pLinear`, for values that are even to the eye. With it, B44 would
            // clip bright light and lose dim light.
            quantize_linearly: false,
            ..AnyChannel::new(name.as_str(), samples(rendered, index))
        }
    })
}

fn codec(compression: Compression) -> exr::compression::Compression {
    use exr::compression::Compression::*;
    match compression {
        Compression::None => Uncompressed,
        Compression::Rle => RLE,
        Compression::Zips => ZIP1,
        Compression::Piz => PIZ,
        Compression::Pxr24 => PXR24,
        Compression::B44 => B44,
        _ => ZIP16,
    }
}

/// The channels of all layers that have one compression.
fn part_channels(layers: &[&Rendered], compression: Compression) -> AnyChannels<FlatSamples> {
    let mut all = Vec::new();
    for (index, rendered) in layers.iter().enumerate() {
        if rendered.layer.compression == compression {
            all.extend(channels(rendered, index == 0));
        }
    }
    AnyChannels::sort(all.into())
}

pub(super) fn encode(layers: &[&Rendered], pixel_aspect: f64) -> exr::error::Result<Vec<u8>> {
    let image = &layers[0].image;
    let size = (image.width() as usize, image.height() as usize);
    // The first layer with each compression starts a part, and gives it its name.
    let mut leaders: Vec<&Layer> = Vec::new();
    for Rendered { layer, .. } in layers {
        if leaders
            .iter()
            .all(|leader| leader.compression != layer.compression)
        {
            leaders.push(layer);
        }
    }
    let mut parts = Vec::new();
    for leader in &leaders {
        let attributes = if leaders.len() > 1 {
            LayerAttributes::named(leader.name.as_str())
        } else {
            LayerAttributes::default()
        };
        let encoding = Encoding {
            compression: codec(leader.compression),
            blocks: Blocks::ScanLines,
            line_order: LineOrder::Increasing,
        };
        let channels = part_channels(layers, leader.compression);
        parts.push(exr::image::Layer::new(size, attributes, encoding, channels));
    }
    let attributes = ImageAttributes {
        pixel_aspect: pixel_aspect as f32,
        ..ImageAttributes::new(IntegerBounds::from_dimensions(size))
    };
    let mut channels = parts.iter().flat_map(|part| &part.channel_data.list);
    let has_long_names = channels.any(|channel| channel.name.bytes().len() > MAX_SHORT_NAME);
    let mut file = Cursor::new(Vec::new());
    exr::image::Image::from_layers(attributes, parts)
        .write()
        .to_buffered(&mut file)?;
    let mut file = file.into_inner();
    if has_long_names {
        // The `exr` crate sets this flag for the names of attributes, but not of channels.
        file[FLAGS_BYTE] |= LONG_NAMES_FLAG;
    }
    Ok(file)
}
