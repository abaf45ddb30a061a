//! [`Difference`]: what changed from one snapshot to another.

use maquette::{Branch, NodeId};
use serde::{Deserialize, Serialize};

use super::{
    Snapshot,
    snapshot::{Entry, Flags},
};
use crate::model::slot;

bitflags::bitflags! {
    /// How a node differs from one [`Snapshot`] to another.
    #[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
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
        let mut changes = Vec::new();
        for at in self.slots_that_may_differ(older) {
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

    /// The slots whose nodes may differ from those of another snapshot, in order.
    pub(super) fn slots_that_may_differ(&self, other: &Self) -> Vec<u32> {
        let mut slots: Vec<u32> = self.entries.unshared(&other.entries).collect();
        let mut on_changed_layers = Vec::new();
        for &layer in &slots {
            if hides_otherwise(other.entries.get(layer), self.entries.get(layer)) {
                let members = self.on_layers.range((layer, 0)..=(layer, u32::MAX));
                on_changed_layers.extend(members.map(|&(_, member)| member));
            }
        }
        slots.append(&mut on_changed_layers);
        slots.extend(self.places.unshared(&other.places));
        slots.sort();
        slots.dedup();
        slots
    }

    /// How a node that is in both differs.
    pub(super) fn difference(&self, older: &Self, id: NodeId) -> Difference {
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
        difference.set(Difference::NAME, old.name() != new.name());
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
