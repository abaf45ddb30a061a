//! [`Difference`]: what changed from one snapshot to another.

use std::collections::BTreeSet;

use maquette::{Branch, NodeId};

use super::{
    Snapshot,
    snapshot::{Entry, Flags},
};
use crate::model::slot;

bitflags::bitflags! {
    /// How a node differs from one [`Snapshot`] to another.
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub struct Difference: u32 {
        /// It is only in the newer one. No other flag is set.
        const ADDED = 1;
        /// It is only in the older one. No other flag is set.
        const REMOVED = 1 << 1;
        /// Its world matrix.
        const WORLD = 1 << 2;
        /// Its geometry, or what it has as a camera, light, material or shader. Buffers that did
        /// not change still [share their memory](maquette::Buffer::shares_memory_with).
        const CONTENT = 1 << 3;
        /// Whether a viewport or a render shows it.
        const VISIBILITY = 1 << 4;
        /// Its parent, or the sibling before it.
        const PLACE = 1 << 5;
        /// Its name.
        const NAME = 1 << 6;
    }
}

impl Snapshot {
    /// The objects, materials and shaders that differ from those of an `older` snapshot, so that a
    /// host can upload only them.
    ///
    /// Between snapshots of one evaluator, it takes time in proportion to the difference.
    pub fn changes_since(&self, older: &Self) -> Vec<(NodeId, Difference)> {
        let mut slots: BTreeSet<u32> = self.entries.unshared(&older.entries).collect();
        slots.extend(self.places.unshared(&older.places));
        if slots
            .iter()
            .any(|&at| hides_otherwise(older.entries.get(at), self.entries.get(at)))
        {
            let on_layers = self.entries.written().filter(|entry| entry.layer.is_some());
            slots.extend(on_layers.filter_map(|entry| entry.id).map(slot));
        }

        let mut changes = Vec::new();
        for at in slots {
            match (
                listed_id(older.entries.get(at)),
                listed_id(self.entries.get(at)),
            ) {
                (Some(old), Some(new)) if old == new => {
                    let difference = self.difference(older, new);
                    if !difference.is_empty() {
                        changes.push((new, difference));
                    }
                }
                (old, new) => {
                    changes.extend(old.map(|id| (id, Difference::REMOVED)));
                    changes.extend(new.map(|id| (id, Difference::ADDED)));
                }
            }
        }
        changes
    }

    /// How a node that is in both differs.
    fn difference(&self, older: &Self, id: NodeId) -> Difference {
        let old = older.entries.get(slot(id));
        let new = self.entries.get(slot(id));
        let hidden = |scene: &Self, entry| {
            [Flags::HIDDEN_IN_EDITOR, Flags::HIDDEN_IN_RENDER].map(|flag| scene.hides(entry, flag))
        };
        let neighbours = |scene: &Self| {
            let links = scene.links(id);
            [links.owner, links.pred].map(|at| scene.entries.get(at).id)
        };
        let mut difference = Difference::empty();
        if new.branch == Some(Branch::Objects) {
            difference.set(Difference::WORLD, older.world(id) != self.world(id));
            difference.set(
                Difference::VISIBILITY,
                hidden(older, old) != hidden(self, new),
            );
        }
        difference.set(Difference::CONTENT, older.product(id) != self.product(id));
        difference.set(Difference::PLACE, neighbours(older) != neighbours(self));
        difference.set(Difference::NAME, old.name != new.name);
        difference
    }
}

/// The id in an entry, if it is of a branch whose differences are listed.
fn listed_id(entry: &Entry) -> Option<NodeId> {
    match entry.branch? {
        Branch::Objects | Branch::Materials | Branch::Shaders => entry.id,
        _ => None,
    }
}

/// Whether a slot holds a layer that may now hide other objects than before.
fn hides_otherwise(old: &Entry, new: &Entry) -> bool {
    let is_layer = old.branch == Some(Branch::Layers) || new.branch == Some(Branch::Layers);
    let has_left = old.id != new.id && !old.flags.is_empty();
    is_layer && (old.flags != new.flags || has_left)
}
