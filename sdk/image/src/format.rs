//! [`PixelFormat`]: which [`Channels`] a pixel has, at what [`Depth`], and where in its bytes.
//! A format only describes pixels; a [`Converter`](crate::Converter) reads and writes them.

use std::fmt;

use maquette_buffer::Buffer;

use crate::{ImageError, Profile, require};

/// What a pixel is made of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Channels {
    /// Luminance.
    Gray,
    /// Luminance and alpha.
    GrayAlpha,
    /// Red, green and blue.
    Rgb,
    /// Red, green, blue and alpha.
    Rgba,
    /// Alpha alone; the colour is white.
    Alpha,
    /// A place in the format's [palette](PixelFormat::indexed).
    Indexed,
    /// Two pixels with a luma each, which share their chroma (4:2:2), in BT.709's video range.
    Yuyv,
}

impl Channels {
    /// Every kind.
    pub const ALL: &[Self] = &[
        Self::Gray,
        Self::GrayAlpha,
        Self::Rgb,
        Self::Rgba,
        Self::Alpha,
        Self::Indexed,
        Self::Yuyv,
    ];

    /// A letter for each channel, in order, such as `RGBA`.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Gray => "Y",
            Self::GrayAlpha => "YA",
            Self::Rgb => "RGB",
            Self::Rgba => "RGBA",
            Self::Alpha => "A",
            Self::Indexed => "I",
            Self::Yuyv => "YUYV",
        }
    }

    /// How many there are.
    pub const fn count(self) -> usize {
        self.name().len()
    }
}

/// How one channel is stored, in the machine's byte order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Depth {
    /// 0 to 255 for zero to one.
    U8,
    /// 0 to 65,535 for zero to one.
    U16,
    /// A half float. What is beyond ±65,504 is clamped.
    F16,
    /// A float.
    F32,
}

impl Depth {
    /// Every kind.
    pub const ALL: &[Self] = &[Self::U8, Self::U16, Self::F16, Self::F32];

    /// Such as `u8` or `f16`.
    pub const fn name(self) -> &'static str {
        match self {
            Self::U8 => "u8",
            Self::U16 => "u16",
            Self::F16 => "f16",
            Self::F32 => "f32",
        }
    }

    /// The size of one channel.
    pub const fn bytes(self) -> usize {
        match self {
            Self::U8 => 1,
            Self::U16 | Self::F16 => 2,
            Self::F32 => 4,
        }
    }
}

/// How pixels lie in memory, and what they mean.
#[derive(Clone, Debug, PartialEq)]
pub struct PixelFormat {
    channels: Channels,
    depth: Depth,
    offsets: [usize; 4],
    size: usize,
    profile: Profile,
    is_premultiplied: bool,
    palette: Option<Buffer<[u8; 4]>>,
}

impl PixelFormat {
    /// A [`Color`](crate::Color): linear, premultiplied floats.
    pub const COLOR: Self = Self::new(Channels::Rgba, Depth::F32);
    /// Four bytes of sRGB with straight alpha.
    pub const RGBA8: Self = Self::new(Channels::Rgba, Depth::U8);

    /// The channels in order without gaps. As in files, integers are sRGB with straight alpha, and
    /// floats are linear and premultiplied.
    pub const fn new(channels: Channels, depth: Depth) -> Self {
        let step = depth.bytes();
        let is_float = matches!(depth, Depth::F16 | Depth::F32);
        Self {
            channels,
            depth,
            offsets: [0, step, 2 * step, 3 * step],
            size: channels.count() * step,
            profile: if is_float {
                Profile::Linear
            } else {
                Profile::Srgb
            },
            is_premultiplied: is_float,
            palette: None,
        }
    }

    /// A byte for each pixel, which chooses one of 1 to 256 RGBA colours. An index past the last is
    /// transparent. Converting to it picks the nearest colour.
    pub fn indexed(palette: &[[u8; 4]]) -> Result<Self, ImageError> {
        require(
            (1..=256).contains(&palette.len()),
            format_args!("a palette has 1 to 256 colours, not {}", palette.len()),
        )?;
        Ok(Self {
            palette: Some(palette.into()),
            ..Self::new(Channels::Indexed, Depth::U8)
        })
    }

    /// The same with each channel at an offset in a pixel of `size` bytes. BGRA is `[2, 1, 0, 3]`
    /// and 4. Converting to it leaves the bytes between the channels as they are.
    pub fn with_offsets(mut self, offsets: &[usize], size: usize) -> Result<Self, ImageError> {
        let count = self.channels.count();
        let step = self.depth.bytes();
        require(
            offsets.len() == count,
            format_args!("{self} needs {count} offsets, not {}", offsets.len()),
        )?;
        require(
            size <= 1 << 16,
            format_args!("a pixel has at most 65536 bytes, not {size}"),
        )?;
        for (i, &offset) in offsets.iter().enumerate() {
            require(
                offset.saturating_add(step) <= size,
                format_args!("the channel at byte {offset} does not fit in a pixel of {size}"),
            )?;
            require(
                offsets[..i]
                    .iter()
                    .all(|other| other.abs_diff(offset) >= step),
                format_args!("two channels overlap at byte {offset}"),
            )?;
        }
        self.offsets[..count].copy_from_slice(offsets);
        Ok(Self { size, ..self })
    }

    /// The same numbers, with another meaning as light.
    #[must_use]
    pub fn with_profile(self, profile: Profile) -> Self {
        Self { profile, ..self }
    }

    /// The same with its stored colours multiplied by alpha, or straight.
    #[must_use]
    pub fn with_premultiplied(self, is_premultiplied: bool) -> Self {
        Self {
            is_premultiplied,
            ..self
        }
    }

    /// What a pixel is made of.
    pub fn channels(&self) -> Channels {
        self.channels
    }

    /// How each channel is stored.
    pub fn depth(&self) -> Depth {
        self.depth
    }

    /// The byte at which each channel starts.
    pub fn offsets(&self) -> &[usize] {
        &self.offsets[..self.channels.count()]
    }

    /// What the numbers mean as light.
    pub fn profile(&self) -> &Profile {
        &self.profile
    }

    /// Whether the stored colours are multiplied by alpha.
    pub fn is_premultiplied(&self) -> bool {
        self.is_premultiplied
    }

    /// The colours of an indexed format; empty for others.
    pub fn palette(&self) -> &[[u8; 4]] {
        self.palette.as_deref().unwrap_or_default()
    }

    /// How many pixels are stored together, and cannot be had apart: two for YUYV, otherwise one.
    #[doc(alias = "GetPackedPixelCount")]
    pub fn packed_pixels(&self) -> usize {
        if self.channels == Channels::Yuyv {
            2
        } else {
            1
        }
    }

    /// The bytes of the pixels that are stored together.
    pub fn packed_bytes(&self) -> usize {
        self.size
    }

    /// The bits that one pixel takes, gaps included.
    pub fn bits_per_pixel(&self) -> usize {
        8 * self.size / self.packed_pixels()
    }

    /// The bytes of `width` pixels, rounded up to a multiple of `alignment`, which is a power of
    /// two.
    #[doc(alias = "GetBytesPerLine")]
    pub fn bytes_per_row(&self, width: u32, alignment: usize) -> Result<usize, ImageError> {
        require(
            alignment.is_power_of_two(),
            format_args!("an alignment must be a power of two, not {alignment}"),
        )?;
        let groups = (width as usize).div_ceil(self.packed_pixels());
        groups
            .checked_mul(self.size)
            .and_then(|bytes| bytes.checked_next_multiple_of(alignment))
            .ok_or_else(|| ImageError::Layout(format!("a row of {width} pixels is too long")))
    }

    /// Whether a pixel can be less than opaque.
    pub fn has_alpha(&self) -> bool {
        self.channels.name().ends_with('A') || self.palette().iter().any(|color| color[3] < 255)
    }

    /// The format that reads or writes only the alpha channel of these very pixels, if they have
    /// one.
    #[doc(alias = "GetAlphaPixelFormat")]
    pub fn alpha(&self) -> Option<Self> {
        let offset = self.offsets[self.channels.name().find('A')?];
        Self::new(Channels::Alpha, self.depth)
            .with_offsets(&[offset], self.size)
            .ok()
    }

    /// Whether the pixels at the starts of `a` and `b` differ by at most `tolerance` in each
    /// channel, which counts steps for integers. Gaps are ignored.
    #[doc(alias = "IsIdenticalPixel")]
    pub fn is_same_pixel(&self, a: &[u8], b: &[u8], tolerance: f32) -> Result<bool, ImageError> {
        let is_same = |(a, b): (f32, f32)| a.to_bits() == b.to_bits() || (a - b).abs() <= tolerance;
        Ok(self.numbers(a)?.zip(self.numbers(b)?).all(is_same))
    }

    /// The pixel at the start of `bytes` as text, such as `R 255, G 128, B 0`.
    #[doc(alias = "PixToString")]
    pub fn describe_pixel(&self, bytes: &[u8]) -> Result<String, ImageError> {
        let channels = self.channels.name().chars().zip(self.numbers(bytes)?);
        let parts: Vec<_> = channels
            .map(|(name, number)| format!("{name} {number}"))
            .collect();
        Ok(parts.join(", "))
    }

    /// The channels of the pixel at the start of `bytes`, as they are stored.
    fn numbers(&self, bytes: &[u8]) -> Result<impl Iterator<Item = f32>, ImageError> {
        require(
            bytes.len() >= self.size,
            format_args!(
                "a pixel of {self} has {} bytes, not {}",
                self.size,
                bytes.len()
            ),
        )?;
        Ok(self
            .offsets()
            .iter()
            .map(|&offset| self.depth.load(&bytes[offset..])))
    }
}

/// Writes a short name, such as `RGBA u8`.
impl fmt::Display for PixelFormat {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{} {}", self.channels.name(), self.depth.name())
    }
}
