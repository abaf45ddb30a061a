//! Shaders: colours for the points of a surface.
#![forbid(unsafe_code)]

mod checker;
mod image;
mod noise;

pub use checker::Checker;
pub use image::{ImageShader, ImageWrap};
pub use noise::{NoiseBasis, NoiseFractal, NoiseShader};

maquette::export!(id: "org.maquette.shaders", shaders: [Checker, ImageShader, NoiseShader]);
