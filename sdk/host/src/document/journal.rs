use std::{collections::VecDeque, sync::Arc};

use maquette::NodeId;

use super::Document;
use crate::GraphChange;

/// One thing that happened to a document, by an edit, a rollback, undo or redo.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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
    /// The time, the frame rate, a range or the limits changed.
    Settings,
    /// The document has another registry.
    Plugins,
    /// Other nodes are selected.
    Selection,
}

impl Change {
    /// The node that changed, if it is about one.
    pub fn node(self) -> Option<NodeId> {
        use Change::*;
        match self {
            Inserted(id) | Removed(id) | Moved(id) | Renamed(id) | Transform(id) | Params(id)
            | Properties(id) | Touched(id) => Some(id),
            Settings | Plugins | Selection => None,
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

/// The latest changes: as many as it would take to read the whole document anew.
#[derive(Default)]
pub(crate) struct Journal {
    document: Arc<()>,
    count: u64,
    latest: VecDeque<Change>,
}

impl Journal {
    pub(crate) fn count(&self) -> u64 {
        self.count
    }
}

impl Revision {
    pub(crate) fn is_of(&self, doc: &Document) -> bool {
        Arc::ptr_eq(&self.document, &doc.journal.document)
    }
}

impl Document {
    /// The present moment.
    pub fn revision(&self) -> Revision {
        Revision {
            document: self.journal.document.clone(),
            count: self.journal.count,
        }
    }

    /// What has changed since `revision`, in order.
    ///
    /// `None` if that is too long ago to know, or of another document: read everything anew.
    pub fn changes_since(
        &self,
        revision: &Revision,
    ) -> Option<impl Iterator<Item = Change> + Clone + use<'_>> {
        let Journal { count, latest, .. } = &self.journal;
        let missed = usize::try_from(count.checked_sub(revision.count)?).ok()?;
        let start = latest
            .len()
            .checked_sub(missed)
            .filter(|_| revision.is_of(self))?;
        Some(latest.range(start..).copied())
    }

    pub(crate) fn record(&mut self, change: Change) {
        match change {
            Change::Inserted(id) | Change::Moved(id) => {
                self.stamp_change(id, GraphChange::Added(id))
            }
            Change::Renamed(id) | Change::Properties(id) => {
                self.stamp_change(id, GraphChange::Value(id, "node".into()))
            }
            _ => {}
        }
        if self.journal.latest.len() >= (self.tree.len() / 2).max(4096) {
            self.journal.latest.pop_front();
        }
        self.journal.latest.push_back(change);
        self.journal.count += 1;
    }
}
