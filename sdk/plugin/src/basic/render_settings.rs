//! The [`RenderSettings`] object: the size, the sampling and the outputs of a render.

use super::{Aov, Compression, Filter, Precision};
use crate::{Plugin, SubShader};

/// How the scene is rendered. The first that is not hidden in renders counts.
#[derive(Clone, Debug, PartialEq, Plugin)]
#[plugin(id = "org.maquette.render-settings")]
#[non_exhaustive]
#[doc(alias = "RenderData")]
pub struct RenderSettings {
    /// The picture's width in pixels.
    #[param(default = 1280, min = 1)]
    pub width: u32,
    /// The picture's height in pixels.
    #[param(default = 720, min = 1)]
    pub height: u32,
    /// The most paths through each pixel. Powers of two work best.
    #[param(default = 32, min = 1)]
    pub samples: u32,
    /// Above zero, a pixel is done once its noise is below this. Try 1%.
    #[param(min = 0.0, max = 1.0, unit = Percent)]
    pub noise: f32,
    /// The paths through a pixel before its noise is judged.
    #[param(default = 16, min = 16)]
    pub min_samples: u32,
    /// How often a path may scatter at surfaces. At 1 there is only direct light.
    #[param(default = 8, max = 1000)]
    pub bounces: u32,
    /// How often it may scatter in volumes.
    #[param(default = 32, max = 1000)]
    pub volume_bounces: u32,
    /// The most that indirect light adds to a sample, which stops fireflies; zero for no limit.
    #[param(default = 10.0, min = 0.0)]
    pub clamp: f32,
    /// How much rougher a surface is made for a path that has already spread, which calms caustics.
    #[param(default = 1.0, min = 0.0, max = 1.0, unit = Percent)]
    pub caustic_blur: f32,
    /// How the samples of a pixel of the beauty become its value.
    pub filter: Filter,
    /// The filter's width in pixels; zero for the usual one.
    #[param(min = 0.0, max = 32.0)]
    pub filter_width: f32,
    /// The size of the beauty's numbers in an EXR file.
    pub precision: Precision,
    /// How an EXR file packs the beauty.
    pub compression: Compression,
    /// The further pictures to make.
    #[param(label = "AOVs")]
    pub aovs: Vec<Aov>,
    /// Shaders that write AOVs for every surface that the camera sees, after its material.
    #[param(label = "AOV shaders")]
    pub aov_shaders: Vec<SubShader>,
    /// When the first motion key is, in frames from the one that is rendered.
    #[param(default = -0.5, min = -1000.0, max = 1000.0)]
    pub motion_start: f64,
    /// When the last is.
    #[param(default = 0.5, min = -1000.0, max = 1000.0)]
    pub motion_end: f64,
    /// How often the scene is evaluated in that range. Anything must turn less than 180° from key to key.
    #[param(default = 3, min = 2, max = 64)]
    pub motion_keys: u32,
}
