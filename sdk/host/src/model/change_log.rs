//! [`ChangeLog`]: what has happened to a document, for the evaluator and for any panel that follows it.

use std::{
    collections::{BTreeMap, VecDeque},
    sync::Arc,
};

use maquette::NodeId;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::{Document, GraphChange, Stamp};

/// One thing that happened to a document, by an edit, a rollback, undo or redo.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Change {
    /// A node appeared. Each node of a subtree has its own, owners first.
    Inserted(NodeId),
    /// A node went. Each node of a subtree has its own.
    Removed(NodeId),
    /// A node has another place in the tree.
    Moved(NodeId),
    /// A node has another name.
    Renamed(NodeId),
    /// An object has another transform.
    Transform(NodeId),
    /// A node has other parameters, or another type.
    Params(NodeId),
    /// A node's visibility, layer, icon colour or user parameters changed, or whether it is enabled.
    Properties(NodeId),
    /// A node's files or other outside data are to be read again. See [`Document::touch`].
    Touched(NodeId),
    /// The time, the frame rate, a range, the limits or the asset resolver changed.
    Settings,
    /// The document has another registry.
    Plugins,
    /// Other nodes are selected.
    Selection,
}

impl Change {
    /// The node that changed, if it is about one.
    pub fn node(self) -> Option<NodeId> {
        match self {
            Self::Inserted(id)
            | Self::Removed(id)
            | Self::Moved(id)
            | Self::Renamed(id)
            | Self::Transform(id)
            | Self::Params(id)
            | Self::Properties(id)
            | Self::Touched(id) => Some(id),
            Self::Settings | Self::Plugins | Self::Selection => None,
        }
    }

    /// The node that came, went or moved, if the change is one of the tree.
    pub(crate) fn relinked(self) -> Option<NodeId> {
        match self {
            Self::Inserted(id) | Self::Removed(id) | Self::Moved(id) => Some(id),
            _ => None,
        }
    }
}

/// A moment in the life of one document. See [`Document::changes_since`].
#[derive(Clone, Debug)]
pub struct Revision {
    document: Arc<()>,
    count: u64,
}

impl PartialEq for Revision {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.document, &other.document) && self.count == other.count
    }
}

/// The log keeps at least this many changes, however small the document is.
const MIN_CHANGES: usize = 4096;

#[derive(Default)]
pub(super) struct ChangeLog {
    /// Its address tells one document from another.
    identity: Arc<()>,
    count: u64,
    /// As many as it would take to read the whole document anew.
    latest: VecDeque<Change>,
    /// When each value and wire of a graph last changed, by the node that the change is kept with.
    stamps: FxHashMap<NodeId, BTreeMap<GraphChange, Stamp>>,
}

impl ChangeLog {
    /// `nodes` is the size of the document.
    pub(super) fn record(&mut self, change: Change, nodes: usize) {
        if self.latest.len() >= (nodes / 2).max(MIN_CHANGES) {
            self.latest.pop_front();
        }
        self.latest.push_back(change);
        self.count += 1;
    }

    pub(super) fn now(&self) -> Stamp {
        Stamp(self.count)
    }

    /// Stamps a change with the moment of the next one that is recorded.
    pub(super) fn stamp(&mut self, keeper: NodeId, change: GraphChange) {
        self.stamps
            .entry(keeper)
            .or_default()
            .insert(change, Stamp(self.count + 1));
    }

    pub(super) fn stamps_of(&self, node: NodeId) -> impl Iterator<Item = (&GraphChange, &Stamp)> {
        self.stamps.get(&node).into_iter().flatten()
    }

    pub(super) fn forget(&mut self, node: NodeId) {
        self.stamps.remove(&node);
    }
}

impl Revision {
    pub(crate) fn is_of(&self, doc: &Document) -> bool {
        Arc::ptr_eq(&self.document, &doc.store.log().identity)
    }
}

impl Document {
    /// The present moment.
    pub fn revision(&self) -> Revision {
        let log = self.store.log();
        Revision {
            document: log.identity.clone(),
            count: log.count,
        }
    }

    /// What has changed since `revision`, in order.
    ///
    /// `None` if that is too long ago to know, or of another document: read everything anew.
    pub fn changes_since(
        &self,
        revision: &Revision,
    ) -> Option<impl Iterator<Item = Change> + Clone + use<'_>> {
        if !revision.is_of(self) {
            return None;
        }
        let log = self.store.log();
        let missed = usize::try_from(log.count.checked_sub(revision.count)?).ok()?;
        let start = log.latest.len().checked_sub(missed)?;
        Some(log.latest.range(start..).copied())
    }
}
