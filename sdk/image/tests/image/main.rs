//! Pixel formats, image files and textures.

mod files;
mod formats;
mod textures;
