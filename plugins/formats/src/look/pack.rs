//! Channel packing: turning baked texels into the PNG pictures that a format wants.

use maquette::{
    image::{Channels, Depth, PixelFormat},
    prelude::*,
};

use super::{Channel, Look, Picture, Slot, TextureMap, bake::Texels, brightness};

/// The slots that share a picture, each with its channel.
pub(super) type Packing = &'static [(Slot, Channel)];

pub(super) struct Packer<'a> {
    pub cx: &'a Context<'a>,
    pub packings: &'a [Packing],
    /// The pixels on a side.
    pub size: u32,
}

impl Slot {
    /// Whether it has a plain value, which can stand for a picture of one colour.
    pub(super) fn has_factor(self) -> bool {
        !matches!(self, Self::Normal | Self::Occlusion)
    }
}

impl Packer<'_> {
    /// `look` with baked slots: as plain values where they do not vary, and else as pictures placed like `place`.
    pub(super) fn pack(&self, mut look: Look, baked: Texels, place: &Picture) -> Result<Look> {
        let mut varying = Texels::new();
        for (slot, texels) in baked {
            if slot.has_factor() && texels.iter().all(|texel| *texel == texels[0]) {
                look.set_factor(slot, texels[0]);
                continue;
            }
            // Pixels end at 1, so the factor carries the strength of a brighter emission.
            let factor = match slot {
                Slot::Emission => texels
                    .iter()
                    .map(|texel| texel.max_element())
                    .fold(1.0, f32::max),
                _ => 1.0,
            };
            look.set_factor(slot, Vec3::splat(factor));
            varying.insert(slot, texels);
        }
        for packing in self.packings {
            let mut used = packing.to_vec();
            used.retain(|(slot, _)| varying.contains_key(slot));
            if used.is_empty() {
                continue;
            }
            let data = self.encode(&look, &used, &varying)?;
            for (slot, channel) in used {
                let picture = Picture {
                    data: data.clone(),
                    ..place.clone()
                };
                look.maps.insert(slot, TextureMap { picture, channel });
            }
        }
        Ok(look)
    }

    /// The PNG that has each of the `used` slots in its channel.
    fn encode(&self, look: &Look, used: &[(Slot, Channel)], baked: &Texels) -> Result<Buffer<u8>> {
        let size = self.size;
        let mut pixels = vec![[u8::MAX; 4]; (size * size) as usize];
        for &(slot, channel) in used {
            let factor = look.factor(slot).r;
            for (pixel, &texel) in pixels.iter_mut().zip(&baked[&slot]) {
                store(pixel, texel, slot, channel, factor);
            }
        }
        let has_alpha = used.iter().any(|&(_, channel)| channel == Channel::Alpha);
        let channels = if has_alpha {
            Channels::Rgba
        } else {
            Channels::Rgb
        };
        let bytes = pixels
            .iter()
            .flat_map(|pixel| &pixel[..channels.count()])
            .copied()
            .collect();
        let format = PixelFormat::new(channels, Depth::U8);
        let stride = size as usize * channels.count();
        self.cx
            .encode_png(&Image::from_bytes(size, size, format, stride, bytes)?)
    }
}

/// Writes a texel into its channel of a pixel. Colours are divided by `factor` and encoded as sRGB.
#[inline]
fn store(pixel: &mut [u8; 4], texel: Vec3, slot: Slot, channel: Channel, factor: f32) {
    let byte = |share: f32| (share * 255.0).round() as u8;
    match channel {
        Channel::All if slot == Slot::Normal => {
            pixel[..3].copy_from_slice(&(texel * 0.5 + 0.5).to_array().map(byte));
        }
        Channel::All if slot.is_color() => {
            pixel[..3].copy_from_slice(&Color::from(texel / factor).to_srgb8()[..3]);
        }
        Channel::All => pixel[..3].fill(byte(brightness(texel))),
        Channel::Red => pixel[0] = byte(brightness(texel)),
        Channel::Green => pixel[1] = byte(brightness(texel)),
        Channel::Blue => pixel[2] = byte(brightness(texel)),
        Channel::Alpha => pixel[3] = byte(brightness(texel)),
    }
}
