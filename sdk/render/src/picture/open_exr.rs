//! Layers as the channels of an EXR file. The first is bare, as `R`, `G`, `B` and `A`, and so is `Z`.
//! A file has one compression for each part, so it has a part for each compression.

use std::io::Cursor;

use exr::{
    meta::attribute::LineOrder,
    prelude::{
        AnyChannel, AnyChannels, Blocks, Encoding, FlatSamples, ImageAttributes, IntegerBounds,
        LayerAttributes, WritableImage,
    },
};
use half::f16;
use maquette::{
    basic::{AovType, Compression},
    image::Image,
};

use crate::aov::Layer;

fn channels(
    (layer, image): &(Layer, Image),
    is_first: bool,
) -> impl Iterator<Item = AnyChannel<FlatSamples>> {
    let is_depth = layer.name == "Z" && layer.kind == AovType::Float;
    let letters = match layer.kind {
        _ if is_depth => "Z",
        AovType::Float | AovType::Integer => "Y",
        AovType::Vector if !is_first => "XYZ",
        AovType::Rgba => "RGBA",
        _ => "RGB",
    };
    letters.chars().enumerate().map(move |(index, letter)| {
        let values = bytemuck::cast_slice::<u8, [f32; 4]>(image.bytes())
            .iter()
            .map(|pixel| pixel[index]);
        let samples = match layer.kind {
            AovType::Integer => FlatSamples::U32(values.map(|value| value as u32).collect()),
            _ if layer.is_half => FlatSamples::F16(
                values
                    .map(|value| f16::from_f32(value).clamp(f16::MIN, f16::MAX))
                    .collect(),
            ),
            _ => FlatSamples::F32(values.collect()),
        };
        AnyChannel::new(
            &*if is_first || is_depth {
                letter.to_string()
            } else {
                format!("{}.{letter}", layer.name)
            },
            samples,
        )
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

pub(super) fn encode(layers: &[&(Layer, Image)], pixel_aspect: f64) -> exr::error::Result<Vec<u8>> {
    let size = (layers[0].1.width() as usize, layers[0].1.height() as usize);
    let is_first_of_its_kind = |&at: &usize| {
        layers[..at]
            .iter()
            .all(|other| other.0.compression != layers[at].0.compression)
    };
    let firsts = Vec::from_iter((0..layers.len()).filter(is_first_of_its_kind));
    let part = |&first: &usize| {
        let Layer {
            compression, name, ..
        } = &layers[first].0;
        let own = layers
            .iter()
            .enumerate()
            .filter(|(_, layer)| layer.0.compression == *compression);
        let channels = AnyChannels::sort(
            own.flat_map(|(at, layer)| channels(layer, at == 0))
                .collect(),
        );
        let attributes = if firsts.len() > 1 {
            LayerAttributes::named(name.as_str())
        } else {
            LayerAttributes::default()
        };
        let encoding = Encoding {
            compression: codec(*compression),
            blocks: Blocks::ScanLines,
            line_order: LineOrder::Increasing,
        };
        exr::image::Layer::new(size, attributes, encoding, channels)
    };
    let attributes = ImageAttributes {
        pixel_aspect: pixel_aspect as f32,
        ..ImageAttributes::new(IntegerBounds::from_dimensions(size))
    };
    let mut file = Cursor::new(Vec::new());
    exr::image::Image::from_layers(attributes, Vec::from_iter(firsts.iter().map(part)))
        .write()
        .to_buffered(&mut file)?;
    Ok(file.into_inner())
}
