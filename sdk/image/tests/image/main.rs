//! Pixel formats, image files and textures.

mod files;
mod formats;
mod headers;
mod png_color;
mod samples;
mod textures;
mod tiff_kinds;
