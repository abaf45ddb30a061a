//! Shaders: colours and normals for the points of a surface.

#![forbid(unsafe_code)]

mod bump;
mod channel;
mod checker;
mod color;
mod fresnel;
mod gradient;
mod image;
mod layers;
mod noise;
mod normal_map;
mod specular_glossiness;
mod vertex_map;
mod write_aov;

pub use bump::Bump;
pub use channel::{Channel, ChannelShader};
pub use checker::Checker;
pub use color::ColorShader;
pub use fresnel::Fresnel;
pub use gradient::{Gradient, GradientBlend, GradientShape, Stop};
pub use image::{ImageShader, ImageWrap};
pub use layers::{BlendMode, Layer, Layers};
pub use noise::{NoiseBasis, NoiseFractal, NoiseShader};
pub use normal_map::NormalMap;
pub use specular_glossiness::{MetallicPart, SpecularGlossiness};
pub use vertex_map::VertexMapShader;
pub use write_aov::WriteAov;

maquette::export!(
    id: "org.maquette.shaders",
    shaders: [
        Bump, ChannelShader, Checker, ColorShader, Fresnel, Gradient, ImageShader, Layers, NoiseShader, NormalMap,
        SpecularGlossiness, VertexMapShader, WriteAov,
    ],
);
