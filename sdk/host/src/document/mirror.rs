//! A copy that follows a document, so that another thread can evaluate while this one edits.

use super::{Change, Document, Revision};

impl Document {
    /// Makes this copy like `source`, which it was like at `since`. Its evaluation goes on from where it was.
    ///
    /// A change of values costs only the nodes that changed; one of the tree costs a copy of all.
    pub(crate) fn mirror(&mut self, source: &Self, since: Option<&Revision>) {
        let Some(changes) = since.and_then(|since| source.changes_since(since)) else {
            *self = source.clone();
            return;
        };
        if changes.clone().any(|change| {
            matches!(change, Change::Inserted(_) | Change::Removed(_) | Change::Moved(_))
        }) {
            self.tree = source.tree.clone();
        } else {
            changes
                .clone()
                .filter_map(Change::node)
                .for_each(|id| self.tree[id] = source.tree[id].clone());
        }
        changes.for_each(|change| self.record(change));
        (self.settings, self.limits, self.registry) =
            (source.settings, source.limits, source.registry.clone());
        (self.stamps, self.folder) = (source.stamps.clone(), source.folder.clone());
    }
}
