//! Colour, pixel formats, images and textures. The `codecs` feature reads and writes image files,
//! and `icc` reads colour profiles.
//!
//! ```
//! use maquette_image::{Channels, Color, Depth, Image, PixelFormat};
//!
//! let image = Image::from_colors(2, 1, &[Color::gray(0.5), Color::WHITE])?;
//! let bytes = image.convert(PixelFormat::new(Channels::Gray, Depth::U8))?;
//! assert_eq!(bytes.row(0), [188, 255]);
//! # Ok::<(), maquette_image::ImageError>(())
//! ```
#![forbid(unsafe_code)]

#[cfg(feature = "codecs")]
mod codec;
mod color;
mod convert;
mod format;
#[cfg(feature = "icc")]
mod icc;
mod image;
mod packing;
mod profile;
mod srgb;
mod texture;

#[cfg(feature = "codecs")]
pub use codec::FileFormat;
pub use color::Color;
pub use convert::Converter;
pub use format::{Channels, Depth, PixelFormat};
pub use image::Image;
pub use profile::{Icc, Profile};
pub use texture::{Texture, Wrap};

/// Why an image could not be made, converted, read or written.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ImageError {
    /// Sizes or offsets that do not fit together.
    #[error("{0}")]
    Layout(String),
    /// The pixels do not fit in memory.
    #[error(transparent)]
    OutOfMemory(#[from] maquette_buffer::OutOfMemory),
    /// An ICC profile cannot be used.
    #[error("the ICC profile cannot be used: {0}")]
    Profile(String),
    /// A file could not be decoded or encoded.
    #[error("{0}")]
    Codec(String),
}

/// Fails with `rule` as an [`ImageError::Layout`] unless it `holds`.
fn require(holds: bool, rule: std::fmt::Arguments) -> Result<(), ImageError> {
    if holds {
        Ok(())
    } else {
        Err(ImageError::Layout(rule.to_string()))
    }
}
