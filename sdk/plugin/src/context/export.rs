//! The context of an [`Exporter`](crate::Exporter), and the evaluated objects and materials that it gives.

use std::{collections::BTreeMap, ops::Deref};

use super::Context;
use crate::{
    Buffer, Data, Geometry, Map, NodeId, Result, Samples, basic,
    glam::{DAffine3, Vec4},
    image::Color,
    math::{BaseTime, Transform},
    protocol::request,
};

/// What an [`Exporter`](crate::Exporter) can read: the evaluated scene, and all of [`Context`].
pub struct ExportContext<'a>(pub(crate) Context<'a>);

/// An evaluated object.
#[derive(Clone, Debug, PartialEq, Data)]
#[non_exhaustive]
pub struct ExportObject {
    /// Its node.
    pub id: NodeId,
    /// Its name.
    pub name: String,
    /// The object above it.
    pub parent: Option<NodeId>,
    /// Its place in its parent's space.
    pub transform: Transform,
    /// From its space to the world's.
    pub world: DAffine3,
    /// Whether a tag [drives](crate::Drive) it, so that it may move without a track of its own.
    pub is_driven: bool,
    /// Its geometry in its own space, displaced as its materials say.
    pub geometry: Geometry,
    /// Its parameters, if it is a camera.
    pub camera: Option<basic::Camera>,
    /// Its parameters, if it is a light.
    pub light: Option<basic::Light>,
    /// Whether its geometry or its materials may be different at another time, as when what it clones moves.
    #[data(default)]
    pub is_changing: bool,
}

/// An evaluated material.
#[derive(Clone, Debug, Default, PartialEq, Data)]
#[non_exhaustive]
pub struct ExportMaterial {
    /// Its name.
    pub name: String,
    /// Its parameters.
    pub values: basic::Material,
    /// For each part that is not a plain value, such as `color`, a link to the shader or network that gives it.
    pub shaded: Map,
    /// The attributes of the mesh that those read. [`Samples`] need each as a channel of `Vec4`.
    pub attributes: Vec<String>,
}

impl ExportObject {
    #[doc(hidden)]
    pub fn new(id: NodeId) -> Self {
        Self {
            id,
            name: String::new(),
            parent: None,
            transform: Transform::default(),
            world: DAffine3::default(),
            is_driven: false,
            geometry: Geometry::default(),
            camera: None,
            light: None,
            is_changing: false,
        }
    }
}

impl ExportContext<'_> {
    /// The objects that a render would show, in tree order. A hidden object above one is there too, and is empty.
    pub fn objects(&self) -> Result<Vec<ExportObject>> {
        self.ask(request::GetObjects)
    }

    /// An object's place in its parent's space at each of `times`, as its tracks and tags make it.
    pub fn transforms_at(&self, object: NodeId, times: &[BaseTime]) -> Result<Vec<Transform>> {
        self.ask(request::GetTransforms {
            node: object,
            times: times.into(),
        })
    }

    /// A material that a part links to.
    pub fn material(&self, material: NodeId) -> Result<ExportMaterial> {
        self.ask(request::GetMaterial { material })
    }

    /// For each [shaded](ExportMaterial::shaded) part of a material, a colour for each sample.
    pub fn sample_material(
        &self,
        material: NodeId,
        samples: &Samples,
    ) -> Result<BTreeMap<String, Vec<Color>>> {
        let parts: Map = self.ask(request::SampleMaterial {
            material,
            samples: samples.to_map(),
        })?;
        let mut colors_by_part = BTreeMap::new();
        for (part, values) in parts.iter() {
            let values: Buffer<Vec4> = values.to()?;
            let colors = values.iter().map(|&value| Color::from(value)).collect();
            colors_by_part.insert(part.into(), colors);
        }
        Ok(colors_by_part)
    }

    /// Has the host write another file beside the main one, and returns its name: the stem of the main
    /// file's, and then `suffix`, such as `.mtl` or `-wood.png`. A suffix cannot be used twice.
    pub fn side_file(&self, suffix: &str, bytes: impl Into<Buffer<u8>>) -> Result<String> {
        self.ask(request::WriteSideFile {
            suffix: suffix.into(),
            bytes: bytes.into(),
        })
    }
}

impl<'a> Deref for ExportContext<'a> {
    type Target = Context<'a>;

    fn deref(&self) -> &Context<'a> {
        &self.0
    }
}
