//! What evaluating one node gives.

use std::{fmt::Display, sync::Arc};

use maquette::{Buffer, Geometry, basic, glam::DAffine3};

use super::{Surface, group::Group, spatial::Shapes};
use crate::{
    base::{Diagnostic, Severity},
    graph::PreparedShader,
    model::NodeRef,
};

#[derive(Default, PartialEq)]
pub(super) struct Output {
    pub product: Product,
    /// An object's geometry before its tags and deformers, if it has any.
    pub untagged: Option<Geometry>,
    pub notes: Vec<Note>,
    /// The longest chain of plugins that fed it, itself included.
    pub depth: u64,
    pub shapes: Shapes,
}

#[derive(PartialEq)]
pub(super) struct Note {
    /// The number of the node that it is about, for sorting.
    pub number: u64,
    pub diagnostic: Diagnostic,
}

/// What a deformer is given.
#[derive(Clone, PartialEq)]
pub(super) struct Undeformed {
    /// That of its parent.
    pub geometry: Geometry,
    /// Its own place in that.
    pub place: DAffine3,
}

/// What a step is given, or gives.
#[derive(Clone, Default, PartialEq)]
pub(super) enum Product {
    #[default]
    Nothing,
    Geometry(Geometry),
    /// The geometry of other objects, which a generator passes through.
    Group(Arc<Group>),
    /// What a tag that drives is given, and gives.
    Matrix(DAffine3),
    Undeformed(Box<Undeformed>),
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
            Self::Group(group) => Some(group.geometry()),
            Self::Undeformed(input) => Some(&input.geometry),
            _ => None,
        }
    }
}

impl Output {
    /// Adds a warning or an error about `node`.
    pub(super) fn note(&mut self, node: NodeRef, severity: Severity, message: impl Display) {
        self.notes.push(Note {
            number: node.number(),
            diagnostic: node.diagnostic(severity, message),
        });
    }

    pub(super) fn has_errors(&self) -> bool {
        self.notes
            .iter()
            .any(|note| note.diagnostic.severity == Severity::Error)
    }

    pub(super) fn geometry(&self) -> Option<&Geometry> {
        self.product.geometry()
    }
}
