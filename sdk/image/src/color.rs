//! [`Color`], the linear and premultiplied colour that all shading and filtering works in.

use std::ops::{Add, AddAssign, Mul};

use glam::{Vec3, Vec4};

use crate::srgb;

/// The share of each primary in luminance, as ITU-R BT.709 gives it.
pub(crate) const LUMA: Vec3 = Vec3::new(0.2126, 0.7152, 0.0722);

/// A linear colour with sRGB primaries and premultiplied alpha.
#[derive(Clone, Copy, Debug, PartialEq, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct Color {
    /// Red.
    pub r: f32,
    /// Green.
    pub g: f32,
    /// Blue.
    pub b: f32,
    /// Coverage. The other channels are already multiplied by it.
    pub a: f32,
}

impl Color {
    /// Opaque black.
    pub const BLACK: Self = Self::gray(0.0);
    /// Opaque white.
    pub const WHITE: Self = Self::gray(1.0);
    /// No colour and no coverage.
    pub const TRANSPARENT: Self = Self::rgba(0.0, 0.0, 0.0, 0.0);

    /// An opaque colour.
    pub const fn rgb(r: f32, g: f32, b: f32) -> Self {
        Self { r, g, b, a: 1.0 }
    }

    /// A colour from channels that are already premultiplied.
    pub const fn rgba(r: f32, g: f32, b: f32, a: f32) -> Self {
        Self { r, g, b, a }
    }

    /// An opaque grey.
    pub const fn gray(level: f32) -> Self {
        Self::rgb(level, level, level)
    }

    /// Decodes sRGB bytes with straight alpha, as in a PNG file or a colour picker.
    pub fn from_srgb8([r, g, b, a]: [u8; 4]) -> Self {
        let [r, g, b] = [r, g, b].map(|byte| srgb::DECODED[usize::from(byte)]);
        Self::rgba(r, g, b, f32::from(a) / 255.0).premultiplied()
    }

    /// Encodes as sRGB bytes with straight alpha, clamping what is out of range. Straight alpha
    /// cannot hold a glow, which has colour and no coverage, so that gets the least alpha that
    /// shows it.
    pub fn to_srgb8(self) -> [u8; 4] {
        let Self { r, g, b, a } = self.straightened();
        let [r, g, b] = [r, g, b].map(|level| srgb::ENCODER.byte(level));
        [r, g, b, (a * 255.0 + 0.5) as u8]
    }

    #[inline]
    pub(crate) fn premultiplied(self) -> Self {
        (Vec4::from(self) * Vec4::splat(self.a).with_w(1.0)).into()
    }

    /// The colour divided by its alpha. A glow, which has no alpha, gets the least that shows it.
    #[inline]
    pub(crate) fn straightened(self) -> Self {
        let a = if self.a > 0.0 {
            self.a
        } else {
            self.to_vec3().max_element().min(1.0)
        };
        if a > 0.0 {
            (Vec4::from(self) / a).with_w(a).into()
        } else {
            Self::TRANSPARENT
        }
    }

    pub(crate) fn map_rgb(self, change: impl Fn(f32) -> f32) -> Self {
        Self::rgba(change(self.r), change(self.g), change(self.b), self.a)
    }

    /// Red, green and blue.
    pub fn to_vec3(self) -> Vec3 {
        Vec3::new(self.r, self.g, self.b)
    }

    /// The brightness that the eye sees.
    pub fn luminance(self) -> f32 {
        self.to_vec3().dot(LUMA)
    }

    /// This colour at `t = 0`, `other` at `t = 1`.
    #[must_use]
    pub fn lerp(self, other: Self, t: f32) -> Self {
        self * (1.0 - t) + other * t
    }
}

impl Default for Color {
    fn default() -> Self {
        Self::BLACK
    }
}

impl From<[f32; 3]> for Color {
    fn from([r, g, b]: [f32; 3]) -> Self {
        Self::rgb(r, g, b)
    }
}

impl From<Vec3> for Color {
    fn from(rgb: Vec3) -> Self {
        rgb.to_array().into()
    }
}

impl From<Vec4> for Color {
    fn from(rgba: Vec4) -> Self {
        Self::rgba(rgba.x, rgba.y, rgba.z, rgba.w)
    }
}

impl From<Color> for Vec4 {
    fn from(color: Color) -> Self {
        Self::new(color.r, color.g, color.b, color.a)
    }
}

impl Add for Color {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        (Vec4::from(self) + Vec4::from(other)).into()
    }
}

impl AddAssign for Color {
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

/// Multiplies channel by channel, alpha included.
impl Mul for Color {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        (Vec4::from(self) * Vec4::from(other)).into()
    }
}

/// Scales every channel, alpha included.
impl Mul<f32> for Color {
    type Output = Self;

    fn mul(self, factor: f32) -> Self {
        (Vec4::from(self) * factor).into()
    }
}
