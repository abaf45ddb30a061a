//! [`Part`]: one mesh of a geometry, with where it is and how it looks.

use std::sync::Arc;

use super::{Extras, Placements, RenderTag};
use crate::{
    Link, Result,
    math::Aabb,
    mesh::{PolyMesh, names},
};

/// One mesh of a [`Geometry`](super::Geometry), with its places and its materials.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Part {
    /// The mesh.
    pub mesh: PolyMesh,
    /// From the mesh's space to the object's, once for each instance.
    pub placements: Placements,
    /// The material in each slot. The mesh's `material` attribute gives each face its slot.
    pub materials: Vec<Link>,
    /// How it takes part in a render, if not as usual.
    pub render: Option<Arc<RenderTag>>,
    pub(crate) extras: Extras,
}

impl Part {
    /// The material of one face; empty if its slot is.
    ///
    /// # Panics
    /// If there is no such face.
    pub fn material_of(&self, face: usize) -> Link {
        let corner = self.mesh.face_corners(face).start;
        let slot = self
            .mesh
            .sampler::<u32>(names::MATERIAL)
            .map_or(0, |slots| slots.at(face, corner));
        self.materials
            .get(slot as usize)
            .copied()
            .unwrap_or_default()
    }

    pub(super) fn bounds(&self) -> Aabb {
        match self.placements.single() {
            Some(matrix) => self.mesh.bounds_after(&matrix),
            None => self.placements.bounds(self.mesh.bounds()),
        }
    }

    /// Makes the mesh one that holds a copy for each placement, and leaves the identity as the only placement.
    pub(super) fn flatten(&mut self) -> Result<()> {
        // Small meshes take far more room apart than merged, so few are apart at a time.
        const BATCH: usize = 1024;
        let mut batches = Vec::new();
        let mut copies = Vec::new();
        for matrix in std::mem::take(&mut self.placements).iter() {
            if copies.len() == BATCH {
                batches.push(PolyMesh::merge(&std::mem::take(&mut copies))?);
            }
            copies.push(self.mesh.clone().transformed(&matrix)?);
        }
        batches.push(PolyMesh::merge(&copies)?);
        self.mesh = PolyMesh::merge(&batches)?;
        Ok(())
    }
}

impl From<PolyMesh> for Part {
    fn from(mesh: PolyMesh) -> Self {
        Self {
            mesh,
            placements: Placements::default(),
            materials: Vec::new(),
            render: None,
            extras: Extras::default(),
        }
    }
}
