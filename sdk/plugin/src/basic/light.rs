//! The [`Light`] object. This is only its parameters; a renderer gives them their meaning.

use crate::{Param, Plugin, SubShader, image::Color};

/// A source of light. It shines along its −Z.
#[derive(Clone, Debug, PartialEq, Plugin)]
#[plugin(id = "org.maquette.light")]
#[non_exhaustive]
pub struct Light {
    /// Where the light comes from.
    pub shape: LightShape,
    /// The colour.
    #[param(default = Color::WHITE)]
    pub color: Color,
    /// Radiant intensity for a point or a spot, irradiance for a distant light, and radiance for the others.
    #[param(default = 1.0, min = 0.0)]
    pub intensity: f32,
    /// The angle that a distant light fills, which softens its shadows.
    #[param(default = 0.5f64.to_radians(), min = 0.0, max = 180f64.to_radians(), unit = Angle)]
    pub angle: f64,
    /// The angle from one side of a spot's beam to the other.
    #[param(default = 60f64.to_radians(), min = 0.01f64.to_radians(), max = 180f64.to_radians(), unit = Angle)]
    pub cone: f64,
    /// The share of that angle over which it fades.
    #[param(default = 0.2, min = 0.0, max = 1.0, unit = Percent)]
    pub softness: f64,
    /// The radius of a point's or a spot's bulb, which softens its shadows.
    #[param(min = 0.0, unit = Length)]
    pub radius: f64,
    /// Whether the camera sees the light itself, if it has a size.
    pub visible: bool,
    /// Whether the camera sees an environment. Otherwise the background is transparent.
    #[param(default = true)]
    pub background: bool,
    /// Multiplies an environment's colour. Its position is the direction, and its UVs are those of a
    /// latitude-longitude picture whose middle is at −Z.
    pub shader: SubShader,
    /// The number of pixels around the horizon at which that shader is sampled.
    #[param(default = 2048, min = 4, max = 16384)]
    pub resolution: u32,
    /// Its light group, for AOVs such as `diffuse_key`. Without one it is in `default`.
    pub group: String,
}

/// Where a [`Light`] comes from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Param)]
#[non_exhaustive]
pub enum LightShape {
    /// From its position, in all directions.
    #[default]
    Point,
    /// From its position, in a cone.
    Spot,
    /// From far away, like the sun.
    Distant,
    /// From a square of one metre in its XY plane. Scale the object to size it.
    Area,
    /// From the whole sky.
    Environment,
}
