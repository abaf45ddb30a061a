//! What evaluating one node gives.

use std::sync::Arc;

use maquette::{Buffer, Geometry, basic, glam::DAffine3};

use super::pick::Spatial;
use crate::{Diagnostic, PreparedShader, Surface};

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
    /// The outputs of a graph's node whose inputs are constant.
    Numbers(Buffer<f32>),
    Camera(Box<basic::Camera>),
    Light(Box<basic::Light>),
    RenderSettings(Box<basic::RenderSettings>),
    Surface(Box<Surface>),
    Shader(Arc<PreparedShader>),
}

impl Product {
    /// The geometry in it, if there is any.
    pub(super) fn geometry(&self) -> Option<&Geometry> {
        match self {
            Self::Geometry(geometry) => Some(geometry),
            Self::Undeformed(input) => Some(&input.0),
            _ => None,
        }
    }
}

impl Output {
    pub(super) fn failed(notes: Vec<(u64, Diagnostic)>) -> Self {
        Self {
            notes,
            ..Self::default()
        }
    }
    pub(super) fn geometry(&self) -> Option<&Geometry> {
        if let Product::Geometry(geometry) = &self.product {
            Some(geometry)
        } else {
            None
        }
    }
}
