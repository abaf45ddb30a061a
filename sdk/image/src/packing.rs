//! Unpacking the bytes of pixels to four floats each, and packing them again. Colours stay straight
//! or premultiplied as they are stored, and in their profile unless the sRGB tables are asked for.

use glam::{Vec3, Vec4};
use half::f16;

use crate::{Channels, Color, Depth, PixelFormat, color::LUMA, srgb};

/// The greatest finite half float.
const HALF_MAX: f32 = 65504.0;

// The video range of BT.709: luma goes from 16 to 235, and chroma from 16 to 240 around 128.
const LUMA_BLACK: f32 = 16.0 / 255.0;
const LUMA_SPAN: f32 = 219.0 / 255.0;
const CHROMA_ZERO: f32 = 128.0 / 255.0;
const CHROMA_SPAN: f32 = 224.0 / 255.0;

impl Depth {
    /// The number that stands for one.
    pub(crate) fn one(self) -> f32 {
        match self {
            Self::U8 => 255.0,
            Self::U16 => 65535.0,
            Self::F16 | Self::F32 => 1.0,
        }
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
    pub(crate) fn store(self, number: f32, bytes: &mut [u8]) {
        match self {
            Self::U8 => bytes[0] = (number + 0.5) as u8,
            Self::U16 => bytes[..2].copy_from_slice(&((number + 0.5) as u16).to_ne_bytes()),
            Self::F16 => {
                let half = f16::from_f32(number.clamp(-HALF_MAX, HALF_MAX));
                bytes[..2].copy_from_slice(&half.to_ne_bytes());
            }
            Self::F32 => bytes[..4].copy_from_slice(&number.to_ne_bytes()),
        }
    }
}

impl PixelFormat {
    /// Whether it is RGBA in that order, with no gaps.
    fn is_plain_rgba(&self, depth: Depth) -> bool {
        let step = depth.bytes();
        self.channels() == Channels::Rgba
            && self.depth() == depth
            && self.packed_bytes() == 4 * step
            && self.offsets() == [0, step, 2 * step, 3 * step]
    }

    /// Whether [`unpack`](Self::unpack) and [`pack`](Self::pack) can apply the sRGB curve, by
    /// table.
    pub(crate) fn has_srgb_bytes(&self) -> bool {
        self.depth() == Depth::U8
            && *self.profile() == crate::Profile::Srgb
            && matches!(
                self.channels(),
                Channels::Gray | Channels::GrayAlpha | Channels::Rgb | Channels::Rgba
            )
    }

    /// Reads `colors` from `bytes`. If it `decodes`, sRGB bytes become linear on the way.
    pub(crate) fn unpack(&self, bytes: &[u8], colors: &mut [Color], decodes: bool) {
        let table = &*srgb::DECODED;
        if self.is_plain_rgba(Depth::F32) {
            bytemuck::cast_slice_mut(colors).copy_from_slice(bytes);
            return;
        }
        if decodes && self.is_plain_rgba(Depth::U8) {
            for (color, &[r, g, b, a]) in colors.iter_mut().zip(bytes.as_chunks().0) {
                let [r, g, b] = [r, g, b].map(|byte| table[usize::from(byte)]);
                *color = Color::rgba(r, g, b, f32::from(a) / 255.0);
            }
            return;
        }
        let depth = self.depth();
        let offsets = self.offsets();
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
                Channels::Alpha => {
                    let a = plain(0);
                    let white = if self.is_premultiplied() { a } else { 1.0 };
                    Color::rgba(white, white, white, a)
                }
                Channels::Indexed => {
                    let entry = self.palette().get(number(0) as usize);
                    entry.map_or(Vec4::ZERO, palette_color).into()
                }
                Channels::Yuyv => {
                    decode_yuyv([0, 1, 2, 3].map(plain), colors);
                    continue;
                }
            };
        }
    }

    /// Writes `colors` to `bytes`. If it `encodes`, linear values become sRGB bytes on the way.
    /// A grey format takes the green channel.
    pub(crate) fn pack(&self, colors: &[Color], bytes: &mut [u8], encodes: bool) {
        let table = &*srgb::ENCODER;
        if self.is_plain_rgba(Depth::F32) {
            bytes.copy_from_slice(bytemuck::cast_slice(colors));
            return;
        }
        if encodes && self.is_plain_rgba(Depth::U8) {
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
        let depth = self.depth();
        let one = depth.one();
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
                Channels::Indexed => [self.nearest_in_palette(color) as f32; 4],
                Channels::Yuyv => {
                    encode_yuyv([color, colors[colors.len() - 1]]).map(|number| number * one)
                }
            };
            for (&offset, number) in self.offsets().iter().zip(numbers) {
                depth.store(number, &mut bytes[offset..]);
            }
        }
    }

    fn nearest_in_palette(&self, color: Color) -> usize {
        let distances = self
            .palette()
            .iter()
            .map(|entry| palette_color(entry).distance_squared(color.into()));
        let nearest = distances
            .enumerate()
            .min_by(|(_, a), (_, b)| a.total_cmp(b));
        nearest.map_or(0, |(index, _)| index)
    }
}

/// Sets one or two pixels from the four channels of YUYV, each from zero to one.
#[inline]
fn decode_yuyv([first, u, second, v]: [f32; 4], colors: &mut [Color]) {
    let [cb, cr] = [u, v].map(|chroma| (chroma - CHROMA_ZERO) / CHROMA_SPAN);
    let red = 2.0 * (1.0 - LUMA.x) * cr;
    let blue = 2.0 * (1.0 - LUMA.z) * cb;
    let chroma = Vec3::new(red, -(LUMA.x * red + LUMA.z * blue) / LUMA.y, blue);
    for (color, luma) in colors.iter_mut().zip([first, second]) {
        *color = (chroma + (luma - LUMA_BLACK) / LUMA_SPAN).into();
    }
}

/// The four channels of YUYV for two pixels, which share the chroma of their mean.
#[inline]
fn encode_yuyv(pair: [Color; 2]) -> [f32; 4] {
    let pair = pair.map(|color| color.to_vec3().clamp(Vec3::ZERO, Vec3::ONE));
    let mean = pair[0].midpoint(pair[1]);
    let chroma = (mean - mean.dot(LUMA)) / (2.0 * (1.0 - LUMA)) * CHROMA_SPAN + CHROMA_ZERO;
    let [first, second] = pair.map(|rgb| rgb.dot(LUMA) * LUMA_SPAN + LUMA_BLACK);
    [first, chroma.z, second, chroma.x]
}

fn palette_color(bytes: &[u8; 4]) -> Vec4 {
    Vec4::from(bytes.map(f32::from)) / 255.0
}
