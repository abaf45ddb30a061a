//! What a renderer is told about one part.

use std::sync::Arc;

use crate::{
    Context, Geometry, Link, Param, ParamType, Plugin, Result, SubShader, Tag, Value,
    mesh::{self, DisplacementSpace, Metric, Scheme},
    value::convert,
};

/// How an object takes part in a render. It stays with the geometry through instances and cloners.
#[derive(Clone, Debug, PartialEq, Plugin)]
#[plugin(id = "org.maquette.render-tag")]
#[non_exhaustive]
#[doc(alias = "CompositingTag")]
pub struct RenderTag {
    /// The rays that meet it, as a sum: camera 1, shadow 2, diffuse transmission 4, specular
    /// transmission 8, volume 16, diffuse reflection 32, specular reflection 64, subsurface 128.
    #[param(default = RayTypes::all(), gui = "org.maquette.ray-types")]
    pub visibility: RayTypes,
    /// The rays that meet the backs of its faces too, as the same sum.
    #[param(default = RayTypes::all(), gui = "org.maquette.ray-types")]
    pub sidedness: RayTypes,
    /// Whether shadows fall on it.
    #[param(default = true)]
    pub receive_shadows: bool,
    /// Whether its own do.
    #[param(default = true)]
    pub self_shadows: bool,
    /// Swaps the fronts and the backs of its faces.
    pub invert_normals: bool,
    /// How far from the surface its rays start.
    #[param(min = 0.0, unit = Length)]
    pub bias: f32,
    /// Stops all light, whatever the opacity of its materials.
    pub opaque: bool,
    /// The camera sees a transparent hole in its place.
    pub matte: bool,
    /// The lights that shine on it.
    pub lights: LightSet,
    /// The lights whose shadows fall on it.
    pub shadows: LightSet,
    /// The trace sets that it is in. A material can limit its rays to one.
    pub trace_sets: Vec<String>,
    /// Its number in the `ID` AOV; zero for one made from its name.
    #[param(label = "ID", max = 16_777_215)]
    pub id: u32,
    /// The light group of what it emits.
    pub light_group: String,
    /// How it gets from one motion key to the next.
    pub motion: MotionType,
    /// Subdivision that only a render sees.
    pub subdivision: RenderSubdivision,
    /// Displacement that only a render sees, after that subdivision.
    pub displacement: ShadedDisplacement,
    /// The rays that see, as bumps, the displacement that is too fine for the mesh. It is a sum as
    /// the visibility is; 77 is the camera with transmission and specular reflection.
    #[param(gui = "org.maquette.ray-types")]
    pub autobump: RayTypes,
}

impl Tag for RenderTag {
    fn apply(&self, mut geometry: Geometry, _: &Context) -> Result<Geometry> {
        let shared = Arc::new(self.clone());
        for part in geometry.parts_mut() {
            part.render = Some(shared.clone());
        }
        Ok(geometry)
    }
}

bitflags::bitflags! {
    /// Kinds of ray. A parameter stores the sum of their numbers.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct RayTypes: u32 {
        /// From the camera.
        const CAMERA = 1;
        /// Towards a light.
        const SHADOW = 2;
        /// Through something translucent.
        const DIFFUSE_TRANSMISSION = 4;
        /// Through glass.
        const SPECULAR_TRANSMISSION = 8;
        /// From a particle of a volume.
        const VOLUME = 16;
        /// From a matte surface.
        const DIFFUSE_REFLECTION = 32;
        /// From a shiny one.
        const SPECULAR_REFLECTION = 64;
        /// Below the object's own surface.
        const SUBSURFACE = 128;
    }
}

convert! {
    RayTypes, expected "a sum of ray types from 0 to 255",
    write(this) { Value::Int(this.bits().into()) }
    read(value) { Value::Int(bits @ 0..=255) => RayTypes::from_bits_retain(*bits as u32), }
}

impl Param for RayTypes {
    const RANGE: (Option<f64>, Option<f64>) = (Some(0.0), Some(255.0));

    fn param_type() -> ParamType {
        ParamType::Int
    }
}

/// Some of a scene's lights and glowing objects.
#[derive(Clone, Debug, PartialEq, Param)]
#[non_exhaustive]
pub struct LightSet {
    /// Only those in the list. Otherwise, all but those.
    pub only: bool,
    /// Each stands for the objects below it too.
    #[param(accepts = Objects)]
    pub list: Vec<Link>,
}

/// How an object gets from one motion key to the next.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Param)]
#[non_exhaustive]
pub enum MotionType {
    /// It turns about the middle of its box, which moves in a straight line.
    #[default]
    #[param(label = "Rotate about centre")]
    RotateAboutCenter,
    /// It turns about its origin, which moves in a straight line.
    RotateAboutOrigin,
    /// Each point moves in a straight line.
    Linear,
}

/// Subdivision that only a render sees.
#[derive(Clone, Debug, PartialEq, Param)]
#[non_exhaustive]
pub struct RenderSubdivision {
    /// How often to subdivide, at most if there is an error. Each level gives four times the faces.
    #[param(max = 20)]
    pub levels: u32,
    /// How new points are placed.
    pub scheme: Scheme,
    /// Above zero, each face is subdivided only until it is within this.
    #[param(min = 0.0)]
    pub error: f32,
    /// What is kept within it.
    pub metric: Metric,
    /// Counts the error in pixels of the render, not in the mesh's own units.
    pub raster: bool,
    /// With an error, does not subdivide what the camera cannot see.
    pub culling: bool,
}

/// Moving points by a shader, as a group of parameters.
#[derive(Clone, Copy, Debug, PartialEq, Param)]
#[non_exhaustive]
pub struct ShadedDisplacement {
    /// What gives each point its value.
    pub shader: SubShader,
    /// What the value means.
    pub space: DisplacementSpace,
    /// How far a difference of one moves a point.
    #[param(default = 0.1, unit = Length)]
    pub height: f32,
    /// The value that leaves a point where it is.
    pub zero: f32,
    /// How far outside the dicing camera's view a face can be and yet be moved into it.
    #[param(min = 0.0, unit = Length)]
    pub padding: f32,
}

impl ShadedDisplacement {
    /// How the shader's values move points, for [`Context::displace`].
    pub fn rule(&self) -> mesh::Displacement {
        let mut rule = mesh::Displacement::new(self.space, self.height);
        rule.zero = self.zero;
        rule
    }
}
