//! The context of a [`Deformer`](crate::Deformer).

use std::ops::Deref;

use super::Context;
use crate::mesh::PolyMesh;

/// What a [`Deformer`](crate::Deformer) can read: the mesh, and all of [`Context`].
pub struct DeformContext<'a> {
    pub(crate) context: Context<'a>,
    pub(crate) mesh: PolyMesh,
}

impl DeformContext<'_> {
    /// The mesh whose points are being moved, in the deformer's space. That of a spline has no faces.
    pub fn mesh(&self) -> &PolyMesh {
        &self.mesh
    }
}

impl<'a> Deref for DeformContext<'a> {
    type Target = Context<'a>;

    fn deref(&self) -> &Context<'a> {
        &self.context
    }
}
