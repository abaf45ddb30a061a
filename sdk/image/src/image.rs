use glam::{Vec2, Vec4};
use maquette_buffer::Buffer;

use crate::Color;

/// Why an image could not be made, read or written.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ImageError {
    /// The pixels do not fill the image, or it has none.
    #[error("{pixels} pixels do not make an image of {width}×{height}")]
    #[allow(missing_docs)]
    Size { width: u32, height: u32, pixels: usize },
    /// A file could not be decoded or encoded.
    #[error("{0}")]
    Codec(String),
}

/// A rectangle of linear, premultiplied pixels, top row first. Clones share the pixels.
#[derive(Clone, Debug, PartialEq)]
pub struct Image {
    width: u32,
    height: u32,
    pixels: Buffer<Vec4>,
}

impl Image {
    /// An image of at least one pixel.
    pub fn new(width: u32, height: u32, pixels: Buffer<Vec4>) -> Result<Self, ImageError> {
        if pixels.is_empty() || pixels.len() as u64 != u64::from(width) * u64::from(height) {
            return Err(ImageError::Size { width, height, pixels: pixels.len() });
        }
        Ok(Self { width, height, pixels })
    }

    /// The number of columns.
    pub fn width(&self) -> u32 {
        self.width
    }

    /// The number of rows.
    pub fn height(&self) -> u32 {
        self.height
    }

    /// Every pixel, row by row.
    pub fn pixels(&self) -> &Buffer<Vec4> {
        &self.pixels
    }

    /// The pixel in column `x` and row `y`; the image repeats in both directions.
    pub fn pixel(&self, x: u32, y: u32) -> Color {
        let row = (y % self.height) as usize * self.width as usize;
        self.pixels[row + (x % self.width) as usize].into()
    }

    /// The colour at `uv`, filtered bilinearly. (0, 0) is the bottom left corner.
    pub fn sample(&self, uv: Vec2) -> Color {
        let size = Vec2::new(self.width as f32, self.height as f32);
        let at = (Vec2::new(uv.x, 1.0 - uv.y) * size - 0.5).rem_euclid(size);
        let (x, y, t) = (at.x as u32, at.y as u32, at.fract());
        let row = |y| self.pixel(x, y).lerp(self.pixel(x + 1, y), t.x);
        row(y).lerp(row(y + 1), t.y)
    }
}
