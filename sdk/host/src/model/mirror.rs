//! Copies of a document: a fork that goes its own way, and a mirror that follows it, so that another
//! thread can evaluate while this one edits.

use maquette::NodeId;

use super::{Change, Document, Revision, Tree};

impl Document {
    /// A copy for a preview or an export, which can be edited, evaluated and sent to another thread.
    ///
    /// It has the same nodes under the same ids, and no history. The two share each node until it is
    /// changed, and no plugin runs again for a result that one of them still has.
    #[must_use]
    pub fn fork(&self) -> Self {
        let mut fork = self.clone();
        fork.environment = self.environment.clone();
        fork
    }

    /// Makes this copy like `source`, which it was like at `since`. Its evaluation goes on from where it was.
    pub(crate) fn mirror(&mut self, source: &Self, since: Option<&Revision>) {
        let Some(changes) = since.and_then(|since| source.changes_since(since)) else {
            *self = source.fork();
            return;
        };
        let tree = self.store.tree_for_building();
        match replay(tree, source.tree(), changes.clone()) {
            Some(freed) => {
                for id in freed {
                    self.caches().forget(id);
                }
            }
            None => *tree = source.tree().clone(),
        }
        self.store.follow(&source.store, changes);
        self.environment = source.environment.clone();
        self.origin.swap_folder(source.origin.folder().into());
    }
}

/// Takes over the nodes that changed, and their old and new neighbours. Returns the ids that will never
/// be used again, or `None` if it had to give up half way.
fn replay(
    copy: &mut Tree,
    source: &Tree,
    changes: impl Iterator<Item = Change> + Clone,
) -> Option<Vec<NodeId>> {
    let mut touched: Vec<NodeId> = changes.clone().filter_map(Change::node).collect();
    for id in changes.filter_map(Change::relinked) {
        for node in [copy.get(id), source.get(id)].into_iter().flatten() {
            touched.extend(node.neighbours().into_iter().flatten());
        }
    }
    let freed = copy.follow_slots(source)?;
    for id in touched {
        copy.follow_node(source, id);
    }
    copy.copy_roots(source);
    Some(freed)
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
        let edits: [&dyn Fn(&mut Document); 8] = [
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
            &|doc| {
                let brief = add(doc, Place::Last);
                doc.transact("Remove", |tx| tx.remove(brief)).unwrap();
            },
            &|doc| {
                let failed = doc.transact("Fail", |tx| {
                    let id = tx.insert(basic::Null, Place::Last)?;
                    tx.set(id, "nothing", 1)
                });
                assert!(failed.is_err());
                add(doc, Place::Last);
            },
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
