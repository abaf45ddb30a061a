//! [`Meshes`]: the distinct meshes that are drawn, each under an id that outlasts its changes.

use std::{hash::BuildHasher, sync::Arc};

use maquette::{Link, Part, Spline, mesh::PolyMesh};
use rustc_hash::{FxBuildHasher, FxHashMap};
use serde::{Deserialize, Serialize};

use super::{DrawChange, MeshBuffers};
use crate::eval::Snapshot;

/// Meshes with up to this many corners are compared by their content, so that the equal cubes of many
/// generators are one mesh. Larger ones are the same only if they share their memory.
const SMALL: usize = 1024;

/// A mesh of a [`DrawCache`](super::DrawCache). It stays the same while the mesh is deformed or edited.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct MeshId(u64);

/// All that the buffers of a mesh are made from.
#[derive(Clone, PartialEq)]
pub(super) enum Source {
    Mesh(PolyMesh),
    /// A mesh whose materials move its points.
    Displaced {
        mesh: PolyMesh,
        materials: Vec<Link>,
    },
    Splines(Vec<Spline>),
}

impl Source {
    fn hash(&self) -> u64 {
        let of_points = |points| FxBuildHasher.hash_one(bytemuck::cast_slice::<_, u8>(points));
        match self {
            Self::Mesh(mesh) | Self::Displaced { mesh, .. } if mesh.corners().len() <= SMALL => {
                of_points(mesh.points())
            }
            Self::Mesh(mesh) | Self::Displaced { mesh, .. } => {
                FxBuildHasher.hash_one(mesh.shape_key())
            }
            Self::Splines(splines) => splines
                .iter()
                .map(|spline| of_points(&spline.points))
                .fold(0, u64::wrapping_add),
        }
    }

    /// The mesh to draw. One whose displacement fails is drawn as it is; the snapshot has the error.
    fn mesh(&self, scene: &Snapshot) -> Option<PolyMesh> {
        match self {
            Self::Mesh(mesh) => Some(mesh.clone()),
            Self::Displaced { mesh, materials } => {
                let mut part = Part::from(mesh.clone());
                part.materials.clone_from(materials);
                Some(scene.displaced(&part).ok().flatten().unwrap_or(part.mesh))
            }
            Self::Splines(_) => None,
        }
    }

    fn buffers(&self, mesh: Option<&PolyMesh>) -> MeshBuffers {
        match (self, mesh) {
            (Self::Splines(splines), _) => MeshBuffers::of_splines(splines),
            (_, mesh) => mesh.map(MeshBuffers::of_mesh).unwrap_or_default(),
        }
    }
}

struct Entry {
    source: Source,
    hash: u64,
    buffers: Arc<MeshBuffers>,
    users: usize,
}

#[derive(Default)]
pub(super) struct Meshes {
    entries: FxHashMap<MeshId, Entry>,
    by_hash: FxHashMap<u64, Vec<MeshId>>,
    made: u64,
}

impl Meshes {
    pub(super) fn buffers(&self, id: MeshId) -> Option<&Arc<MeshBuffers>> {
        self.entries.get(&id).map(|entry| &entry.buffers)
    }

    /// Takes a user from a mesh. It stays until [`remove_if_unused`](Self::remove_if_unused).
    pub(super) fn release(&mut self, id: MeshId) {
        if let Some(entry) = self.entries.get_mut(&id) {
            entry.users -= 1;
        }
    }

    /// Adds a user to the mesh that is made from `source`, if there is one.
    pub(super) fn share(&mut self, source: &Source) -> Option<MeshId> {
        let alike = self.by_hash.get(&source.hash())?;
        let id = *alike.iter().find(|id| self.entries[id].source == *source)?;
        self.entries.get_mut(&id)?.users += 1;
        Some(id)
    }

    /// Makes a mesh with one user. It takes the place of `former` if nothing else uses that.
    pub(super) fn make(
        &mut self,
        source: Source,
        former: Option<MeshId>,
        scene: &Snapshot,
        changes: &mut Vec<DrawChange>,
    ) -> MeshId {
        let replaced = former.and_then(|id| Some((id, self.remove_if_unused(id)?)));
        let mesh = source.mesh(scene);
        let (id, buffers) = if let Some((id, old)) = replaced {
            let deformed = mesh.as_ref().and_then(|mesh| old.deformed(mesh));
            changes.push(if deformed.is_some() {
                DrawChange::Points(id)
            } else {
                DrawChange::Topology(id)
            });
            (
                id,
                deformed.unwrap_or_else(|| source.buffers(mesh.as_ref())),
            )
        } else {
            self.made += 1;
            changes.push(DrawChange::MeshAdded(MeshId(self.made)));
            (MeshId(self.made), source.buffers(mesh.as_ref()))
        };
        let hash = source.hash();
        self.by_hash.entry(hash).or_default().push(id);
        self.entries.insert(
            id,
            Entry {
                source,
                hash,
                buffers: Arc::new(buffers),
                users: 1,
            },
        );
        id
    }

    /// Returns its buffers if it did.
    pub(super) fn remove_if_unused(&mut self, id: MeshId) -> Option<Arc<MeshBuffers>> {
        if self.entries.get(&id)?.users > 0 {
            return None;
        }
        self.stop_sharing(id);
        self.entries.remove(&id).map(|entry| entry.buffers)
    }

    /// Keeps a mesh from getting new users, as when it no longer follows from its source.
    pub(super) fn stop_sharing(&mut self, id: MeshId) {
        let Some(&Entry { hash, .. }) = self.entries.get(&id) else {
            return;
        };
        let alike = self.by_hash.entry(hash).or_default();
        alike.retain(|&other| other != id);
        if alike.is_empty() {
            self.by_hash.remove(&hash);
        }
    }
}
