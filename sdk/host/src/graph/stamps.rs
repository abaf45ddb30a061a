//! When each value and wire of a graph's nodes last changed.

use std::collections::BTreeMap;

use maquette::{
    Branch, Map, NodeId, Value,
    graph::{Port, Side},
};
use rustc_hash::FxHashMap;

use super::wires;
use crate::{Change, Document, NodeRef, Result};

/// A moment in the life of a document. Later ones are greater, after an undo too.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[doc(alias = "TimeStamp")]
pub struct Stamp(pub(crate) u64);

/// Something that happened in a graph.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum GraphChange {
    /// A node came into it, or has another place in it.
    Added(NodeId),
    /// A node left it, and its wires with it.
    Removed(NodeId),
    /// The parameter with this name changed or was touched. `node` stands for the name and the other properties.
    Value(NodeId, String),
    /// The wire that ends at this port came, went or changed.
    Wire(Port),
}

/// By the node that each change is kept with.
pub(crate) type Stamps = FxHashMap<NodeId, BTreeMap<GraphChange, Stamp>>;

fn differing<'a>(old: &'a Map, new: &'a Map) -> impl Iterator<Item = &'a str> {
    old.iter()
        .chain(new.iter())
        .map(|(name, _)| name)
        .filter(|name| old.get(name) != new.get(name))
}

impl Document {
    /// The present moment.
    pub fn stamp(&self) -> Stamp {
        Stamp(self.journal.count())
    }

    /// Has a parameter of a shader or a graph's node count as changed, and its files read again, as
    /// when one was replaced without a trace. It is no edit, and cannot be undone.
    #[doc(alias = "TouchValue")]
    pub fn touch(&mut self, node: NodeId, path: &str) -> Result<()> {
        self.node(node)?.get::<Value>(path)?;
        self.stamp_change(
            node,
            GraphChange::Value(node, crate::document::stored_name(path).into()),
        );
        self.record(Change::Touched(node));
        Ok(())
    }

    /// To be called before the change is recorded.
    pub(crate) fn stamp_change(&mut self, keeper: NodeId, change: GraphChange) {
        if self
            .tree
            .get(keeper)
            .is_some_and(|node| node.branch == Branch::Shaders)
        {
            self.stamps
                .entry(keeper)
                .or_default()
                .insert(change, Stamp(self.journal.count() + 1));
        }
    }

    /// Stamps what differs from the values `old`.
    pub(crate) fn stamp_values(&mut self, id: NodeId, old: &Map) {
        let Some(new) = self
            .get(id)
            .filter(|node| node.branch() == Branch::Shaders)
            .map(|node| node.params().clone())
        else {
            return;
        };
        for name in differing(old, &new).filter(|name| !wires::is_key(name)) {
            self.stamp_change(id, GraphChange::Value(id, name.into()));
        }
        for side in [Side::Input, Side::Output] {
            let [old, new] = [old, &new].map(|params| {
                params
                    .get(wires::key(side))
                    .and_then(|all| all.to::<Map>().ok())
                    .unwrap_or_default()
            });
            differing(&old, &new).for_each(|path| {
                self.stamp_change(id, GraphChange::Wire(Port::new(id, side, path)))
            });
        }
    }
}

impl NodeRef<'_> {
    /// What has happened to a graph and all in it after `stamp`, oldest first. Each thing is listed once.
    pub fn changes_since(&self, stamp: Stamp) -> Vec<GraphChange> {
        let all = std::iter::once(*self)
            .chain(self.descendants())
            .filter_map(|node| self.doc.stamps.get(&node.id))
            .flatten();
        let mut changes = Vec::from_iter(all.filter(|(_, when)| **when > stamp));
        changes.sort_by_key(|(_, when)| **when);
        let is_back = |id: &NodeId| {
            self.doc
                .get(*id)
                .is_some_and(|node| node.owners().any(|owner| owner == *self))
        };
        changes
            .into_iter()
            .map(|(change, _)| change)
            .filter(|change| !matches!(change, GraphChange::Removed(id) if is_back(id)))
            .cloned()
            .collect()
    }

    /// The latest of the changes that `counts`; the earliest moment of all if there was none.
    pub(super) fn last_change(&self, counts: impl Fn(&GraphChange) -> bool) -> Stamp {
        let own = self.doc.stamps.get(&self.id).into_iter().flatten();
        own.filter(|(change, _)| counts(change))
            .map(|(_, &when)| when)
            .max()
            .unwrap_or_default()
    }
}
