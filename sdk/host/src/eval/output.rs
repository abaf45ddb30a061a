//! What evaluating one node gives.

use std::sync::Arc;

use maquette::{
    Geometry, NodeId, Samples, Value,
    abi::{Host, PluginInstance},
    bail, basic,
    glam::DAffine3,
    image::Color,
    protocol::Request,
};

use super::pick::Spatial;
use crate::{Diagnostic, Error, ErrorKind, Result};

#[derive(Default, PartialEq)]
pub(super) struct Output {
    pub product: Product,
    /// An object's geometry before its tags and deformers, if it has any.
    pub untagged: Option<Geometry>,
    /// With the number of the node that each is about, for sorting.
    pub notes: Vec<(u64, Diagnostic)>,
    /// The longest chain of plugins that fed it, itself included.
    pub depth: u64,
    pub spatial: Spatial,
}

#[derive(Clone, Default, PartialEq)]
pub(super) enum Product {
    #[default]
    Nothing,
    Geometry(Geometry),
    /// What a tag that drives is given, and gives.
    Matrix(DAffine3),
    /// What a deformer is given: its parent's geometry, and its own place in that.
    Undeformed(Box<(Geometry, DAffine3)>),
    Camera(basic::Camera),
    Light(basic::Light),
    Surface(Box<Surface>),
    Shader(Arc<PreparedShader>),
}

impl Output {
    pub(super) fn failed(notes: Vec<(u64, Diagnostic)>) -> Self {
        Self { notes, ..Self::default() }
    }
    pub(super) fn geometry(&self) -> Option<&Geometry> {
        if let Product::Geometry(geometry) = &self.product { Some(geometry) } else { None }
    }
}

/// The shaders that a node's parameters link to; `None` for one that is in error.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Shaders(pub Vec<(NodeId, Option<Arc<PreparedShader>>)>);

impl Shaders {
    fn get(&self, id: NodeId) -> Option<Option<&PreparedShader>> {
        self.0.iter().find(|(other, _)| *other == id).map(|(_, shader)| shader.as_deref())
    }
}

/// An evaluated material.
#[derive(Clone, Debug, PartialEq)]
pub struct Surface {
    pub(super) material: basic::Material,
    pub(super) shaders: Shaders,
}

impl Surface {
    /// Its parameters.
    pub fn material(&self) -> &basic::Material {
        &self.material
    }

    /// The shader in one of its slots; `None` if the slot is empty or the shader in error.
    pub fn shader(&self, slot: maquette::SubShader) -> Option<&PreparedShader> {
        self.shaders.get(slot.0?)?
    }
}

/// A shader with its sub-shaders, ready to be sampled from any number of threads.
pub struct PreparedShader {
    pub(super) id: NodeId,
    pub(super) instance: PluginInstance,
    pub(super) subs: Shaders,
    pub(super) attributes: Vec<String>,
}

impl PreparedShader {
    /// Its node in the document.
    pub fn id(&self) -> NodeId {
        self.id
    }

    /// The attributes of the mesh that it and its sub-shaders read. Give each to
    /// [`sample`](Self::sample) as a channel of `Vec4` with that name.
    pub fn attributes(&self) -> &[String] {
        &self.attributes
    }

    /// Writes one colour for each sample. Fails if the plugin does, or if the lengths differ.
    pub fn sample(&self, samples: &Samples, colors: &mut [Color]) -> Result<()> {
        let result = self.instance.shade(samples, colors, &self.subs);
        result.map_err(|cause| Error::new(ErrorKind::Plugin, cause))
    }
}

impl Host for Shaders {
    fn request(&self, _: Request) -> maquette::Result<Value> {
        bail!("while it shades, a shader can only sample its sub-shaders")
    }

    fn sample(&self, id: NodeId, samples: &Samples, colors: &mut [Color]) -> maquette::Result<()> {
        let Some(shader) = self.get(id) else {
            bail!("{id} is not one of the shader's parameters")
        };
        shader.map_or(Ok(()), |shader| shader.instance.shade(samples, colors, &shader.subs))
    }
}

impl PartialEq for PreparedShader {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}

impl std::fmt::Debug for PreparedShader {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "PreparedShader({})", self.id)
    }
}
