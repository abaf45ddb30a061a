//! When each value and wire of a graph's nodes last changed, so that an editor can follow a graph.

use maquette::{
    Map, NodeId, Value,
    graph::{Port, Side},
};
use serde::{Deserialize, Serialize};

use super::{Change, Document, NodeRef, SharedCache, stored_name, wires};
use crate::base::Result;

/// A moment in the life of a document. Later ones are greater, after an undo too.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[doc(alias = "TimeStamp")]
pub struct Stamp(pub(crate) u64);

/// Something that happened in a graph.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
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

/// The names under which two maps have different values.
fn differing<'a>(old: &'a Map, new: &'a Map) -> impl Iterator<Item = &'a str> {
    old.iter()
        .chain(new.iter())
        .map(|(name, _)| name)
        .filter(|name| old.get(name) != new.get(name))
}

/// The values and the wires of the node `id` that are not the same in `old` and `new`.
pub(super) fn differences(id: NodeId, old: &Map, new: &Map) -> Vec<GraphChange> {
    let values = differing(old, new).filter(|name| !wires::is_key(name));
    let mut changes: Vec<GraphChange> = values
        .map(|name| GraphChange::Value(id, name.into()))
        .collect();
    for side in [Side::Input, Side::Output] {
        let wires_in = |params: &Map| match params.get(wires::key(side)) {
            Some(Value::Map(wires)) => wires.clone(),
            _ => Map::new(),
        };
        for path in differing(&wires_in(old), &wires_in(new)) {
            changes.push(GraphChange::Wire(Port::new(id, side, path)));
        }
    }
    changes
}

impl Document {
    /// The present moment.
    pub fn stamp(&self) -> Stamp {
        self.store.log().now()
    }

    /// Has a parameter of a shader or a graph's node count as changed, and its files read again, as
    /// when one was replaced without a trace. It is no edit, and cannot be undone.
    #[doc(alias = "TouchValue")]
    pub fn touch(&mut self, node: NodeId, path: &str) -> Result<()> {
        self.node(node)?.get::<Value>(path)?;
        self.store
            .stamp(node, GraphChange::Value(node, stored_name(path).into()));
        self.store.record(Change::Touched(node));
        self.environment.shared = SharedCache::default();
        Ok(())
    }
}

impl NodeRef<'_> {
    /// What has happened to a graph and all in it after `stamp`, oldest first. Each thing is listed once.
    pub fn changes_since(&self, stamp: Stamp) -> Vec<GraphChange> {
        let is_back = |id: NodeId| {
            self.doc
                .get(id)
                .is_some_and(|node| node.owners().any(|owner| owner == *self))
        };
        let mut changes = Vec::new();
        for node in std::iter::once(*self).chain(self.descendants()) {
            for (change, &when) in self.doc.store.log().stamps_of(node.id) {
                let is_undone = matches!(change, GraphChange::Removed(id) if is_back(*id));
                if when > stamp && !is_undone {
                    changes.push((when, change));
                }
            }
        }
        changes.sort_by_key(|&(when, _)| when);
        changes
            .into_iter()
            .map(|(_, change)| change.clone())
            .collect()
    }

    /// The latest of the changes that `counts`; the earliest moment of all if there was none.
    pub(crate) fn last_change(&self, counts: impl Fn(&GraphChange) -> bool) -> Stamp {
        let own = self.doc.store.log().stamps_of(self.id);
        own.filter(|(change, _)| counts(change))
            .map(|(_, &when)| when)
            .max()
            .unwrap_or_default()
    }
}
