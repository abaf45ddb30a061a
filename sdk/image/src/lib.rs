//! Colour and images. The `codecs` feature reads and writes image files.
#![forbid(unsafe_code)]

#[cfg(feature = "codecs")]
mod codec;
mod color;
mod image;

#[cfg(feature = "codecs")]
pub use codec::FileFormat;
pub use color::Color;
pub use image::{Image, ImageError};
