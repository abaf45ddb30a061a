//! A copy that follows a document, so that another thread can evaluate while this one edits.

use maquette::NodeId;

use super::{Change, Document, Revision, Tree};

impl Document {
    /// Makes this copy like `source`, which it was like at `since`. Its evaluation goes on from where it was.
    pub(crate) fn mirror(&mut self, source: &Self, since: Option<&Revision>) {
        let Some(changes) = since.and_then(|since| source.changes_since(since)) else {
            *self = source.clone();
            return;
        };
        if replay(&mut self.tree, &source.tree, changes.clone()).is_none() {
            self.tree = source.tree.clone();
        }
        changes.for_each(|change| self.record(change));
        (self.settings, self.limits, self.registry) =
            (source.settings, source.limits, source.registry.clone());
        (self.stamps, self.folder) = (source.stamps.clone(), source.folder.clone());
    }
}

/// Copies the nodes that changed, and their old and new neighbours. It gives up half way if a new
/// node cannot get the id that it has in `source`, as after an insertion that was rolled back.
fn replay(
    copy: &mut Tree,
    source: &Tree,
    changes: impl Iterator<Item = Change> + Clone,
) -> Option<()> {
    let mut touched: Vec<NodeId> = changes.clone().filter_map(Change::node).collect();
    for change in changes.clone() {
        if let Change::Inserted(id) | Change::Removed(id) | Change::Moved(id) = change {
            let states = copy.get(id).into_iter().chain(source.get(id));
            touched.extend(
                states
                    .flat_map(|node| [node.owner, node.pred, node.next])
                    .flatten(),
            );
        }
    }
    for change in changes {
        match change {
            Change::Inserted(id) => copy.add_as(id, source.get(id)?.clone())?,
            Change::Removed(id) => drop(copy.take(id)),
            _ => {}
        }
    }
    for (id, node) in touched
        .into_iter()
        .filter_map(|id| Some((id, source.get(id)?)))
    {
        copy[id].clone_from(node);
    }
    copy.copy_roots(source);
    Some(())
}

#[cfg(test)]
mod tests {
    use crate::prelude::*;

    #[test]
    fn ordinary_edits_are_followed_without_a_copy_of_the_whole_tree() {
        let mut doc = Document::new(Registry::new());
        let add = |doc: &mut Document, place| {
            doc.transact("Add", |tx| tx.insert(basic::Null, place))
                .unwrap()
        };
        let [a, b, c] = [(); 3].map(|()| add(&mut doc, Place::Last));
        let mut copy = doc.clone();
        let edits: [&dyn Fn(&mut Document); 6] = [
            &|doc| {
                doc.transact("Move", |tx| tx.move_to(a, Place::Under(c)))
                    .unwrap()
            },
            &|doc| doc.transact("Remove", |tx| tx.remove(c)).unwrap(),
            &|doc| assert!(doc.undo()),
            &|doc| _ = add(doc, Place::After(b)),
            &|doc| assert!(doc.undo() && doc.transact("Name", |tx| tx.rename(b, "B")).is_ok()),
            // This takes the slot of the node whose insertion was undone.
            &|doc| _ = add(doc, Place::First),
        ];
        for edit in edits {
            let before = doc.revision();
            edit(&mut doc);
            let changes = doc.changes_since(&before).unwrap();
            assert!(super::replay(&mut copy.tree, &doc.tree, changes).is_some());
            assert_eq!(copy.to_ron(), doc.to_ron());
        }
    }
}
