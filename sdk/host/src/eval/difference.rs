use std::collections::BTreeSet;

use maquette::{Branch, NodeId};

use super::snapshot::{Entry, Flags};
use crate::Snapshot;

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
        let mut slots = BTreeSet::from_iter(
            self.entries
                .unshared(&older.entries)
                .chain(self.places.unshared(&older.places)),
        );
        let pair = |slot| (older.entries.get(slot), self.entries.get(slot));
        let is_layer = |entry: &Entry| entry.branch == Some(Branch::Layers);
        if slots.iter().map(|&slot| pair(slot)).any(|(old, new)| {
            (is_layer(old) || is_layer(new))
                && (old.flags != new.flags || (old.id != new.id && !old.flags.is_empty()))
        }) {
            let on_layers = self.entries.written().filter(|entry| entry.layer.is_some());
            slots.extend(
                on_layers
                    .filter_map(|entry| entry.id)
                    .map(crate::document::slot),
            );
        }

        let shown = |entry: &Entry| {
            entry.id.filter(|_| {
                matches!(
                    entry.branch,
                    Some(Branch::Objects | Branch::Materials | Branch::Shaders)
                )
            })
        };
        let mut changes = Vec::new();
        for slot in slots {
            let (old, new) = pair(slot);
            let Some(id) = shown(new).filter(|_| old.id == new.id) else {
                changes.extend(shown(old).map(|id| (id, Difference::REMOVED)));
                changes.extend(shown(new).map(|id| (id, Difference::ADDED)));
                continue;
            };
            let hidden = |scene: &Self, entry| {
                [Flags::HIDDEN_IN_EDITOR, Flags::HIDDEN_IN_RENDER]
                    .map(|flag| scene.hides(entry, flag))
            };
            let neighbours = |scene: &Self| {
                [scene.links(id).owner, scene.links(id).pred].map(|at| scene.entries.get(at).id)
            };
            let mut difference = Difference::empty();
            let is_object = new.branch == Some(Branch::Objects);
            difference.set(
                Difference::WORLD,
                is_object && older.world(id) != self.world(id),
            );
            difference.set(Difference::CONTENT, older.product(id) != self.product(id));
            difference.set(
                Difference::VISIBILITY,
                is_object && hidden(older, old) != hidden(self, new),
            );
            difference.set(Difference::PLACE, neighbours(older) != neighbours(self));
            difference.set(Difference::NAME, old.name != new.name);
            changes.extend((!difference.is_empty()).then_some((id, difference)));
        }
        changes
    }
}
