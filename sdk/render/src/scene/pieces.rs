//! [`Piece`]: one part of one object, with the meshes that are rendered for it.

use std::borrow::Cow;

use maquette::{Part, mesh::PolyMesh};
use maquette_host::{Object, Snapshot};

use crate::Shot;

/// The attribute of a displaced mesh that holds where its points were before.
pub(super) const REST_POSITION: &str = "rest.position";
/// The attribute of a displaced mesh that holds the normals that it had before.
pub(super) const REST_NORMAL: &str = "rest.normal";

pub(crate) struct Piece<'a> {
    pub object: Object<'a>,
    pub part: &'a Part,
    /// The same part at each motion key, or none if it is not there at all of them.
    pub(super) keys: Vec<&'a Part>,
    /// The mesh at each motion key, or only one if it does not deform. They differ only in their
    /// points and what follows from those.
    pub(super) meshes: Cow<'a, [PolyMesh]>,
}

impl<'a> Piece<'a> {
    /// Part number `index` of an object, with the part's own mesh.
    pub(super) fn new(shot: &'a Shot, object: Object<'a>, index: usize, part: &'a Part) -> Self {
        let at_key = |key: &'a Snapshot| key.object(object.id())?.geometry()?.parts().get(index);
        let keys: Option<Vec<_>> = shot.keys.iter().map(at_key).collect();
        Self {
            object,
            part,
            keys: keys.unwrap_or_default(),
            meshes: Cow::Borrowed(std::slice::from_ref(&part.mesh)),
        }
    }

    /// Whether it has the same number of instances at every key. If not, nothing tells which is
    /// which.
    pub(super) fn has_steady_count(&self) -> bool {
        self.keys
            .iter()
            .all(|key| key.placements.len() == self.part.placements.len())
    }
}
