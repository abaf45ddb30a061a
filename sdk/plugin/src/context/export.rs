use std::ops::Deref;

use super::Context;
use crate::{Data, Geometry, NodeId, Result, glam::DAffine3, protocol::Request};

/// What an [`Exporter`](crate::Exporter) can read: the evaluated scene, and all of [`Context`].
pub struct ExportContext<'a>(pub(crate) Context<'a>);

/// An evaluated object that a render would show.
#[derive(Clone, Debug, PartialEq, Data)]
#[non_exhaustive]
pub struct ExportObject {
    /// Its node.
    pub id: NodeId,
    /// Its name.
    pub name: String,
    /// From its space to the world's.
    pub world: DAffine3,
    /// Its geometry, in its own space.
    pub geometry: Geometry,
}

impl ExportObject {
    #[doc(hidden)]
    pub fn new(id: NodeId, name: &str, world: DAffine3, geometry: Geometry) -> Self {
        Self { id, name: name.into(), world, geometry }
    }
}

impl ExportContext<'_> {
    /// The objects that a render would show, in tree order.
    pub fn objects(&self) -> Result<Vec<ExportObject>> {
        self.ask(Request::Objects)
    }
}

impl<'a> Deref for ExportContext<'a> {
    type Target = Context<'a>;

    fn deref(&self) -> &Context<'a> {
        &self.0
    }
}
