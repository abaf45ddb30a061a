//! Between bytes and four floats a pixel. Profiles and alpha are left as they are stored.

use glam::{Vec3, Vec4};
use half::f16;

use crate::{Channels, Color, Depth, PixelFormat, color::LUMA, srgb};

impl Depth {
    /// The number that stands for one.
    fn one(self) -> f32 {
        [255.0, 65535.0, 1.0, 1.0][self as usize]
    }

    #[inline(always)]
    pub(crate) fn load(self, bytes: &[u8]) -> f32 {
        match self {
            Self::U8 => bytes[0].into(),
            Self::U16 => u16::from_ne_bytes([bytes[0], bytes[1]]).into(),
            Self::F16 => f16::from_ne_bytes([bytes[0], bytes[1]]).into(),
            Self::F32 => bytemuck::pod_read_unaligned(&bytes[..4]),
        }
    }

    #[inline(always)]
    fn store(self, number: f32, bytes: &mut [u8]) {
        match self {
            Self::U8 => bytes[0] = (number + 0.5) as u8,
            Self::U16 => bytes[..2].copy_from_slice(&((number + 0.5) as u16).to_ne_bytes()),
            Self::F16 => bytes[..2]
                .copy_from_slice(&f16::from_f32(number.clamp(-65504.0, 65504.0)).to_ne_bytes()),
            Self::F32 => bytes[..4].copy_from_slice(&number.to_ne_bytes()),
        }
    }
}

/// Video range: the black level and the span of luma, then the zero and the span of chroma.
const VIDEO: [f32; 4] = [16.0 / 255.0, 219.0 / 255.0, 128.0 / 255.0, 224.0 / 255.0];

impl PixelFormat {
    fn is_plain_rgba(&self, depth: Depth) -> bool {
        let step = depth.bytes();
        (self.channels(), self.depth(), self.packed_bytes()) == (Channels::Rgba, depth, 4 * step)
            && self.offsets() == [0, step, 2 * step, 3 * step]
    }

    /// Whether [`unpack`](Self::unpack) and [`pack`](Self::pack) can apply the sRGB curve, by table.
    pub(crate) fn has_srgb_bytes(&self) -> bool {
        (self.depth(), self.profile()) == (Depth::U8, &crate::Profile::Srgb)
            && matches!(
                self.channels(),
                Channels::Gray | Channels::GrayAlpha | Channels::Rgb | Channels::Rgba
            )
    }

    pub(crate) fn unpack(&self, bytes: &[u8], colors: &mut [Color], decodes: bool) {
        let table = &*srgb::DECODED;
        if self.is_plain_rgba(Depth::F32) {
            return bytemuck::cast_slice_mut(colors).copy_from_slice(bytes);
        } else if decodes && self.is_plain_rgba(Depth::U8) {
            for (color, &[r, g, b, a]) in colors.iter_mut().zip(bytes.as_chunks().0) {
                let [r, g, b] = [r, g, b].map(|byte| table[usize::from(byte)]);
                *color = Color::rgba(r, g, b, f32::from(a) / 255.0);
            }
            return;
        }
        let (depth, offsets) = (self.depth(), self.offsets());
        for (colors, bytes) in colors
            .chunks_mut(self.packed_pixels())
            .zip(bytes.chunks(self.packed_bytes()))
        {
            let number = |channel: usize| depth.load(&bytes[offsets[channel]..]);
            let plain = |channel: usize| number(channel) / depth.one();
            let level = |channel: usize| {
                if decodes {
                    table[usize::from(bytes[offsets[channel]])]
                } else {
                    plain(channel)
                }
            };
            colors[0] = match self.channels() {
                Channels::Gray => Color::gray(level(0)),
                Channels::GrayAlpha => Color {
                    a: plain(1),
                    ..Color::gray(level(0))
                },
                Channels::Rgb => Color::rgb(level(0), level(1), level(2)),
                Channels::Rgba => Color::rgba(level(0), level(1), level(2), plain(3)),
                Channels::Alpha => Color {
                    a: plain(0),
                    ..Color::gray(if self.is_premultiplied() {
                        plain(0)
                    } else {
                        1.0
                    })
                },
                Channels::Indexed => self
                    .palette()
                    .get(number(0) as usize)
                    .map_or(Vec4::ZERO, entry)
                    .into(),
                Channels::Yuyv => {
                    let [u, v] = [1, 3].map(|channel| (plain(channel) - VIDEO[2]) / VIDEO[3]);
                    let (red, blue) = (2.0 * (1.0 - LUMA.x) * v, 2.0 * (1.0 - LUMA.z) * u);
                    let chroma = Vec3::new(red, -(LUMA.x * red + LUMA.z * blue) / LUMA.y, blue);
                    for (color, channel) in colors.iter_mut().zip([0, 2]) {
                        *color = (chroma + (plain(channel) - VIDEO[0]) / VIDEO[1]).into();
                    }
                    continue;
                }
            };
        }
    }

    /// A grey format takes the green channel.
    pub(crate) fn pack(&self, colors: &[Color], bytes: &mut [u8], encodes: bool) {
        let table = &*srgb::ENCODER;
        if self.is_plain_rgba(Depth::F32) {
            return bytes.copy_from_slice(bytemuck::cast_slice(colors));
        } else if encodes && self.is_plain_rgba(Depth::U8) {
            for (color, bytes) in colors.iter().zip(bytes.as_chunks_mut().0) {
                *bytes = [
                    table.byte(color.r),
                    table.byte(color.g),
                    table.byte(color.b),
                    (color.a * 255.0 + 0.5) as u8,
                ];
            }
            return;
        }
        let (depth, one) = (self.depth(), self.depth().one());
        let level = |level: f32| {
            if encodes {
                table.byte(level).into()
            } else {
                level * one
            }
        };
        for (colors, bytes) in colors
            .chunks(self.packed_pixels())
            .zip(bytes.chunks_mut(self.packed_bytes()))
        {
            let color @ Color { r, g, b, a } = colors[0];
            let numbers = match self.channels() {
                Channels::Gray | Channels::GrayAlpha => [level(g), a * one, 0.0, 0.0],
                Channels::Rgb | Channels::Rgba => [level(r), level(g), level(b), a * one],
                Channels::Alpha => [a * one; 4],
                Channels::Indexed => {
                    let distances = self
                        .palette()
                        .iter()
                        .map(|bytes| entry(bytes).distance_squared(color.into()));
                    [distances
                        .enumerate()
                        .min_by(|a, b| a.1.total_cmp(&b.1))
                        .map_or(0.0, |nearest| nearest.0 as f32); 4]
                }
                Channels::Yuyv => {
                    let pair = [color, colors[colors.len() - 1]]
                        .map(|color| color.to_vec3().clamp(Vec3::ZERO, Vec3::ONE));
                    let mean = pair[0].midpoint(pair[1]);
                    let chroma =
                        (mean - mean.dot(LUMA)) / (2.0 * (1.0 - LUMA)) * VIDEO[3] + VIDEO[2];
                    let [first, second] = pair.map(|rgb| rgb.dot(LUMA) * VIDEO[1] + VIDEO[0]);
                    [first, chroma.z, second, chroma.x].map(|number| number * one)
                }
            };
            self.offsets()
                .iter()
                .zip(numbers)
                .for_each(|(&offset, number)| depth.store(number, &mut bytes[offset..]));
        }
    }
}

fn entry(bytes: &[u8; 4]) -> Vec4 {
    Vec4::from(bytes.map(f32::from)) / 255.0
}
