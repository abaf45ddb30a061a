//! The node types that every host has. Plugins and hosts make them like any others:
//!
//! ```
//! use maquette::{NodeSpec, basic};
//!
//! let mut gold = basic::Material::default();
//! gold.metallic = 1.0;
//! let spec = NodeSpec::from(gold).name("Gold");
//! ```

mod aov;
mod camera;
pub(crate) mod later_params;
mod light;
pub(crate) mod material;
mod render_settings;

pub use aov::{Aov, AovType, Compression, Filter, Precision};
pub use camera::{Camera, CameraProjection};
pub use light::{Light, LightShape};
pub use material::{Material, Volume};
pub use render_settings::RenderSettings;

use crate::{
    Buffer, Geometry, Limits, Link, Part, Plugin, Result, Spline, glam::Vec4, image::Color,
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
    /// A linear colour and an alpha for each point of the splines in turn, for files that have coloured lines.
    pub spline_colors: Buffer<Vec4>,
}

impl Mesh {
    /// An editable mesh with the given material slots.
    pub fn new(mesh: PolyMesh, materials: Vec<Link>) -> Self {
        Self {
            mesh,
            materials,
            splines: Vec::new(),
            spline_colors: Buffer::default(),
        }
    }

    /// All of `geometry` as one editable mesh.
    pub fn from_geometry(geometry: &Geometry, limits: Limits) -> Result<Self> {
        let Part {
            mesh, materials, ..
        } = geometry.merged(limits)?;
        Ok(Self {
            mesh,
            materials,
            splines: geometry.splines().into(),
            spline_colors: Buffer::default(),
        })
    }
}

impl From<Mesh> for Geometry {
    fn from(editable: Mesh) -> Self {
        let Mesh {
            mesh,
            materials,
            splines,
            ..
        } = editable;
        let has_only_splines = mesh.points().is_empty() && !splines.is_empty();
        let mut geometry = Self::default();
        if !has_only_splines {
            geometry.parts_mut().push(Part {
                materials,
                ..mesh.into()
            });
        }
        *geometry.splines_mut() = splines;
        geometry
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
