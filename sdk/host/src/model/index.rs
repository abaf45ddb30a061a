//! [`Indexes`]: finding nodes by something that they have, without a walk over the document.
//!
//! Each index is made on first use. From then on it follows the change log whenever it is used, so no
//! edit pays for one.

use std::{collections::BTreeSet, hash::BuildHasher, sync::Mutex};

use maquette::{Branch, NodeId};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Change, Document, Node, NodeRef, Revision};
use crate::base::lock;

#[derive(Default)]
pub(super) struct Indexes {
    names: Mutex<Index>,
    numbers: Mutex<Index>,
    tracks: Mutex<Index>,
}

/// What an index files a node under; `None` to leave it out.
type KeyOf = fn(&Node) -> Option<u64>;

#[derive(Default)]
struct Index {
    revision: Option<Revision>,
    by_key: BTreeSet<(u64, NodeId)>,
    keys: FxHashMap<NodeId, u64>,
}

impl Index {
    fn catch_up(&mut self, doc: &Document, key_of: KeyOf) {
        let known = self.revision.replace(doc.revision());
        let Some(changes) = known.and_then(|known| doc.changes_since(&known)) else {
            let keyed = doc
                .tree()
                .iter()
                .filter_map(|(id, node)| Some((id, key_of(node)?)));
            self.keys = keyed.collect();
            self.by_key = self.keys.iter().map(|(&id, &key)| (key, id)).collect();
            return;
        };
        for change in changes {
            let (Change::Inserted(id) | Change::Removed(id) | Change::Renamed(id)) = change else {
                continue;
            };
            if let Some(old) = self.keys.remove(&id) {
                self.by_key.remove(&(old, id));
            }
            if let Some(key) = doc.tree().get(id).and_then(key_of) {
                self.keys.insert(id, key);
                self.by_key.insert((key, id));
            }
        }
    }

    /// The first node with `key` that comes after `last`.
    fn next(&self, key: u64, last: Option<NodeId>) -> Option<NodeId> {
        let first = NodeId::from_bits(last.map_or(0, NodeId::to_bits).checked_add(1)?)?;
        let &(found, id) = self.by_key.range((key, first)..).next()?;
        (found == key).then_some(id)
    }
}

fn hash(name: &str) -> u64 {
    FxBuildHasher.hash_one(name)
}

impl Document {
    /// The nodes that `index` has under `key`, in no particular order. It is locked only within each step.
    fn look_up<'a>(
        &'a self,
        index: &'a Mutex<Index>,
        key_of: KeyOf,
        key: u64,
    ) -> impl Iterator<Item = NodeRef<'a>> + use<'a> {
        lock(index).catch_up(self, key_of);
        let next = move |last| lock(index).next(key, last);
        std::iter::successors(next(None), move |&last| next(Some(last)))
            .filter_map(|id| self.get(id))
    }

    /// The nodes called `name`, in no particular order.
    pub(super) fn with_name<'a, 'n>(
        &'a self,
        name: &'n str,
    ) -> impl Iterator<Item = NodeRef<'a>> + use<'a, 'n> {
        let found = self.look_up(
            &self.caches().indexes.names,
            |node| Some(hash(&node.name)),
            hash(name),
        );
        found.filter(move |node| node.name() == name)
    }

    pub(super) fn with_number(&self, number: u64) -> Option<NodeRef<'_>> {
        self.look_up(
            &self.caches().indexes.numbers,
            |node| Some(node.number),
            number,
        )
        .next()
    }

    /// Every track, in no particular order.
    pub(crate) fn tracks(&self) -> impl Iterator<Item = NodeRef<'_>> {
        let key_of = |node: &Node| (node.branch == Branch::Tracks).then_some(0);
        self.look_up(&self.caches().indexes.tracks, key_of, 0)
    }
}
