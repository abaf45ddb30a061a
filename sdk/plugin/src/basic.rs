//! The node types that every host has. Plugins and hosts make them like any others:
//!
//! ```
//! use maquette::{NodeSpec, basic};
//!
//! let mut gold = basic::Material::default();
//! gold.metallic = 1.0;
//! let spec = NodeSpec::from(gold).name("Gold");
//! ```

use crate::{
    Geometry, Limits, Link, Param, Part, Plugin, Result, Spline, SubShader,
    glam::DAffine3,
    image::Color,
    math::{Projection, ViewOptions},
    mesh::PolyMesh,
};

/// An object with no geometry, for grouping others.
#[derive(Clone, Debug, PartialEq, Plugin)]
#[plugin(id = "org.maquette.null")]
pub struct Null;

/// An editable mesh, stored in the document.
#[derive(Clone, Debug, PartialEq, Plugin)]
#[plugin(id = "org.maquette.mesh")]
#[non_exhaustive]
pub struct Mesh {
    /// The points, faces and attributes.
    pub mesh: PolyMesh,
    /// The material in each slot.
    #[param(accepts = Materials)]
    pub materials: Vec<Link>,
    /// Curves beside the faces.
    pub splines: Vec<Spline>,
}

impl Mesh {
    /// An editable mesh with the given material slots.
    pub fn new(mesh: PolyMesh, materials: Vec<Link>) -> Self {
        Self { mesh, materials, splines: Vec::new() }
    }

    /// All of `geometry` as one editable mesh.
    pub fn from_geometry(geometry: &Geometry, limits: Limits) -> Result<Self> {
        let Part { mesh, materials, .. } = geometry.merged(limits)?;
        Ok(Self { mesh, materials, splines: geometry.splines().into() })
    }
}

impl From<Mesh> for Geometry {
    fn from(Mesh { mesh, materials, splines }: Mesh) -> Self {
        let has_part = splines.is_empty() || !mesh.points().is_empty();
        let mut geometry = Self::from_iter(has_part.then(|| Part { materials, ..mesh.into() }));
        *geometry.splines_mut() = splines;
        geometry
    }
}

/// A viewpoint. It looks along its −Z, with Y up.
#[derive(Clone, Debug, PartialEq, Plugin)]
#[plugin(id = "org.maquette.camera")]
#[non_exhaustive]
pub struct Camera {
    /// The angle from the bottom of the picture to its top.
    #[param(default = 35f64.to_radians(), min = 0.01f64.to_radians(), max = 179f64.to_radians(), unit = Angle)]
    pub field_of_view: f64,
    /// How it flattens the scene.
    pub projection: CameraProjection,
    /// The length from the bottom of the picture to its top, in any projection but perspective.
    #[param(default = 2.0, min = 1e-9, unit = Length)]
    pub height: f64,
    /// The least depth that it shows.
    #[param(default = 0.001, min = 1e-9, unit = Length)]
    pub near: f64,
    /// The greatest depth that it shows; zero for no limit.
    #[param(min = 0.0, unit = Length)]
    pub far: f64,
}

/// How a [`Camera`] flattens the scene.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Param)]
#[non_exhaustive]
pub enum CameraProjection {
    /// Things shrink with distance.
    #[default]
    Perspective,
    /// Straight along its −Z.
    Parallel,
    /// Its X and Z fall at 30°, and all three axes keep their length.
    Isometric,
    /// Its X falls at 7°, and its Z at 42° with half the length.
    Dimetric,
    /// The front keeps its shape, and depth runs at 45°.
    Cabinet,
    /// The ground plan keeps its shape.
    Military,
}

impl Camera {
    /// What [`View::new`](crate::math::View::new) needs to look through it, from `world`.
    pub fn view_options(&self, world: DAffine3, width: u32, height: u32) -> ViewOptions {
        let projection = match self.projection {
            CameraProjection::Perspective => {
                Projection::Perspective { field_of_view: self.field_of_view }
            }
            CameraProjection::Parallel => Projection::Parallel { height: self.height },
            CameraProjection::Isometric => Projection::isometric(self.height),
            CameraProjection::Dimetric => Projection::dimetric(self.height),
            CameraProjection::Cabinet => Projection::cabinet(self.height),
            CameraProjection::Military => Projection::military(self.height),
        };
        let mut options = ViewOptions::new(world, projection, width, height);
        (options.near, options.far) = (self.near, (self.far > 0.0).then_some(self.far));
        options
    }
}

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
    /// From the whole sky. It is also the background.
    Environment,
}

/// How a surface looks.
#[derive(Clone, Debug, PartialEq, Plugin)]
#[plugin(id = "org.maquette.material")]
#[non_exhaustive]
pub struct Material {
    /// The base colour.
    #[param(default = Color::gray(0.7))]
    pub color: Color,
    /// Takes the place of the base colour.
    pub color_shader: SubShader,
    /// Multiplies the base colour by the mesh's `color` attribute, if it has one.
    #[param(default = true)]
    pub vertex_colors: bool,
    /// How blurred reflections are.
    #[param(default = 0.5, min = 0.0, max = 1.0, unit = Percent)]
    pub roughness: f32,
    /// Its brightness takes the place of the roughness.
    pub roughness_shader: SubShader,
    /// How much the surface is a metal, whose reflections have the base colour.
    #[param(min = 0.0, max = 1.0, unit = Percent)]
    pub metallic: f32,
    /// Its brightness takes the place of `metallic`.
    pub metallic_shader: SubShader,
    /// How strongly the rest reflects, as a coat of varnish does. At zero it is perfectly matte.
    #[param(default = 1.0, min = 0.0, max = 1.0, unit = Percent)]
    pub specular: f32,
    /// The radiance that it gives off by itself.
    pub emission: Color,
    /// Takes the place of the emission.
    pub emission_shader: SubShader,
    /// The share of light that it stops. The rest goes straight on.
    #[param(default = 1.0, min = 0.0, max = 1.0, unit = Percent)]
    pub opacity: f32,
    /// Its brightness takes the place of the opacity.
    pub opacity_shader: SubShader,
    /// Above zero, the surface is whole where its opacity is at least this, and absent elsewhere.
    #[param(min = 0.0, max = 1.0, unit = Percent)]
    pub cutout: f32,
    /// Its red, green and blue take the place of the normal, in the mesh's space. Use a normal map or a bump.
    pub normal_shader: SubShader,
    /// A graph with `surface` and `displacement` roots. What it wires takes the place of the values above.
    pub network: SubShader,
}

impl Material {
    /// Each shader slot, with the name of the part of a [`Surface`](crate::graph::Surface) that it gives.
    pub fn slots(&self) -> impl Iterator<Item = (&'static str, SubShader)> + use<> {
        [
            ("normal", self.normal_shader),
            ("color", self.color_shader),
            ("roughness", self.roughness_shader),
            ("metallic", self.metallic_shader),
            ("emission", self.emission_shader),
            ("opacity", self.opacity_shader),
        ]
        .into_iter()
    }
}

/// A named set of nodes, apart from the hierarchy. Hiding it hides them, and the layers below it.
#[derive(Clone, Debug, PartialEq, Plugin)]
#[plugin(id = "org.maquette.layer")]
#[non_exhaustive]
pub struct Layer {
    /// The colour that marks its nodes in a UI.
    #[param(default = Color::gray(0.5))]
    pub color: Color,
}
