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
        let tree = self.store.tree_for_building();
        if replay(tree, source.tree(), changes.clone()).is_none() {
            *tree = source.tree().clone();
        }
        self.store.follow(&source.store, changes);
        self.environment = source.environment.clone();
        self.origin.swap_folder(source.origin.folder().into());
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
    for id in changes.clone().filter_map(Change::relinked) {
        for node in [copy.get(id), source.get(id)].into_iter().flatten() {
            touched.extend(node.neighbours().into_iter().flatten());
        }
    }
    for change in changes {
        match change {
            Change::Inserted(id) => copy.add_as(id, source.get(id)?.clone())?,
            Change::Removed(id) => drop(copy.take(id)),
            _ => {}
        }
    }
    for id in touched {
        if let Some(node) = source.get(id) {
            copy[id].clone_from(node);
        }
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
        let a = add(&mut doc, Place::Last);
        let b = add(&mut doc, Place::Last);
        let c = add(&mut doc, Place::Last);
        let mut copy = doc.clone();
        let edits: [&dyn Fn(&mut Document); 6] = [
            &|doc| {
                doc.transact("Move", |tx| tx.move_to(a, Place::Under(c)))
                    .unwrap();
            },
            &|doc| doc.transact("Remove", |tx| tx.remove(c)).unwrap(),
            &|doc| assert!(doc.undo()),
            &|doc| _ = add(doc, Place::After(b)),
            &|doc| {
                assert!(doc.undo());
                doc.transact("Name", |tx| tx.rename(b, "B")).unwrap();
            },
            // This takes the slot of the node whose insertion was undone.
            &|doc| _ = add(doc, Place::First),
        ];
        for edit in edits {
            let before = doc.revision();
            edit(&mut doc);
            let changes = doc.changes_since(&before).unwrap();
            assert!(super::replay(copy.store.tree_for_building(), doc.tree(), changes).is_some());
            assert_eq!(copy.to_ron(), doc.to_ron());
        }
    }
}
