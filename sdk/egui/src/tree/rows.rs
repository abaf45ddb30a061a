//! A tree flattened into [`Rows`], in depth-first order. It knows nothing of egui.

use std::hash::Hash;

use rustc_hash::FxHashSet;

/// Data with a loop must not hang the host.
const MAX_ROWS: usize = 10_000_000;

/// The shape of the data that a tree view shows.
pub(crate) trait Hierarchy {
    type Id: Copy + Eq + Hash + std::fmt::Debug;
    const STARTS_OPEN: bool;

    fn children(&mut self, parent: Option<Self::Id>, into: &mut Vec<Self::Id>);
}

/// Where a row is in its data.
pub(crate) struct Location<Id, Before> {
    pub parent: Option<Id>,
    /// Its earlier siblings, nearest first.
    pub before: Before,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Row<Id> {
    pub id: Id,
    pub depth: u32,
}

/// Where a row is to be inserted in the list.
struct Gap {
    index: usize,
    depth: u32,
}

pub(super) struct Rows<Id> {
    /// Those that no folded row hides.
    pub all: Vec<Row<Id>>,
    /// Those that the user has folded, in a tree that starts open, or else unfolded.
    pub toggled: FxHashSet<Id>,
}

impl<Id: Copy + Eq + Hash> Rows<Id> {
    pub(super) fn is_open<B: Hierarchy<Id = Id>>(&self, row: Id) -> bool {
        self.toggled.contains(&row) != B::STARTS_OPEN
    }

    pub(super) fn position(&self, row: Id) -> Option<usize> {
        self.all.iter().position(|other| other.id == row)
    }

    /// The row that is `step` places further down the list.
    pub(super) fn neighbor(&self, row: Id, step: isize) -> Option<Id> {
        let index = self.position(row)?.checked_add_signed(step)?;
        Some(self.all.get(index)?.id)
    }

    /// The rows that the one at `index` is below, nearest first.
    pub(super) fn ancestors(&self, index: usize) -> impl Iterator<Item = Id> {
        let parent = |&child: &usize| {
            let depth = self.all[child].depth;
            self.all[..child].iter().rposition(|row| row.depth < depth)
        };
        std::iter::successors(parent(&index), parent).map(|index| self.all[index].id)
    }

    pub(super) fn list<B: Hierarchy<Id = Id>>(&mut self, source: &mut B) {
        self.all = self.below(source, None, 0);
    }

    /// Puts rows that came, went or moved where they are now. Each costs a search of the list, which
    /// is many times quicker than asking the data for all rows.
    pub(super) fn patch<B: Hierarchy<Id = Id>, Before: Iterator<Item = Id>>(
        &mut self,
        source: &mut B,
        changed: &[Id],
        location: impl Fn(Id) -> Option<Location<Id, Before>>,
    ) {
        for &row in changed {
            if let Some(at) = self.position(row) {
                self.all.drain(at..self.end_of(at));
            }
        }
        for &row in changed {
            // One that lies below another has been listed with that.
            let Some(location) = location(row).filter(|_| self.position(row).is_none()) else {
                continue;
            };
            let Some(Gap { index, depth }) = self.gap::<B>(location) else {
                continue;
            };
            let below = self.below(source, Some(row), depth + 1);
            self.all.splice(
                index..index,
                std::iter::once(Row { id: row, depth }).chain(below),
            );
        }
    }

    /// Where a row goes, unless its parent hides it.
    fn gap<B: Hierarchy<Id = Id>>(
        &self,
        Location { parent, mut before }: Location<Id, impl Iterator<Item = Id>>,
    ) -> Option<Gap> {
        let mut gap = Gap { index: 0, depth: 0 };
        if let Some(parent) = parent {
            if !self.is_open::<B>(parent) {
                return None;
            }
            let at = self.position(parent)?;
            gap = Gap {
                index: at + 1,
                depth: self.all[at].depth + 1,
            };
        }
        if let Some(at) = before.find_map(|sibling| self.position(sibling)) {
            gap.index = self.end_of(at);
        }
        Some(gap)
    }

    /// The index after a row and all below it.
    fn end_of(&self, at: usize) -> usize {
        at + 1
            + self.all[at + 1..]
                .iter()
                .take_while(|row| row.depth > self.all[at].depth)
                .count()
    }

    /// The rows below `top`, whose children have `depth`.
    fn below<B: Hierarchy<Id = Id>>(
        &self,
        source: &mut B,
        top: Option<Id>,
        depth: u32,
    ) -> Vec<Row<Id>> {
        let mut rows = Vec::new();
        let mut waiting = Vec::new();
        let mut children = Vec::new();
        let mut parent = top;
        let mut depth = depth;
        while rows.len() + waiting.len() < MAX_ROWS {
            // To be deeper than the number of unfolded rows, a row must be below itself.
            let is_loop = !B::STARTS_OPEN && depth as usize > self.toggled.len();
            if parent.is_none_or(|row| self.is_open::<B>(row)) && !is_loop {
                source.children(parent, &mut children);
                waiting.extend(children.drain(..).rev().map(|id| Row { id, depth }));
            }
            let Some(row) = waiting.pop() else {
                break;
            };
            rows.push(row);
            parent = Some(row.id);
            depth = row.depth + 1;
        }
        rows
    }
}

#[cfg(test)]
mod tests {
    use maquette_host::prelude::*;
    use proptest::prelude::*;

    use super::*;

    impl Hierarchy for &Document {
        type Id = NodeId;
        const STARTS_OPEN: bool = true;

        fn children(&mut self, parent: Option<NodeId>, into: &mut Vec<NodeId>) {
            let head = parent.map_or(ListHead::root(Branch::Objects), |row| {
                ListHead::of(row, Branch::Objects)
            });
            into.extend(self.list(head).map(|node| node.id()));
        }
    }

    /// A random edit. `node` and `other` pick among the nodes that were ever made.
    #[derive(Clone, Debug)]
    struct Edit {
        kind: u8,
        node: usize,
        other: usize,
        place: usize,
    }

    fn edit() -> impl Strategy<Value = Edit> {
        (0..8u8, 0..40usize, 0..40usize, 0..4usize).prop_map(|(kind, node, other, place)| Edit {
            kind,
            node,
            other,
            place,
        })
    }

    /// An edit that falls on a removed node, or would make a loop, fails and changes nothing.
    fn apply(edit: &Edit, doc: &mut Document, ids: &mut Vec<NodeId>, rows: &mut Rows<NodeId>) {
        let node = ids[edit.node % ids.len()];
        let other = ids[edit.other % ids.len()];
        let places = [
            Place::First,
            Place::Under(other),
            Place::UnderLast(other),
            Place::After(other),
        ];
        let place = places[edit.place];
        match edit.kind {
            0..3 => {
                if let Ok(new) = doc.transact("Add", |tx| tx.insert(basic::Null, place)) {
                    if edit.kind == 0 {
                        rows.toggled.insert(new);
                    }
                    ids.push(new);
                }
            }
            3..6 => {
                let _ = doc.transact("Move", |tx| tx.move_to(node, place));
            }
            6 => {
                let _ = doc.transact("Remove", |tx| tx.remove(node));
            }
            _ => {
                doc.undo();
            }
        }
    }

    fn follow_changes(
        rows: &mut Rows<NodeId>,
        mut doc: &Document,
        since: &maquette_host::Revision,
    ) {
        let changes = doc.changes_since(since).unwrap();
        let changed: Vec<_> = changes.filter_map(|change| change.node()).collect();
        let location = move |row| {
            let node = doc.node(row).ok()?;
            let before =
                std::iter::successors(node.pred(), |node| node.pred()).map(|node| node.id());
            Some(Location {
                parent: node.up().map(|up| up.id()),
                before,
            })
        };
        rows.patch(&mut doc, &changed, location);
    }

    fn unfolded_objects(doc: &Document, folded: &FxHashSet<NodeId>) -> Vec<Row<NodeId>> {
        doc.walk(ListHead::root(Branch::Objects))
            .filter(|node| node.owners().all(|up| !folded.contains(&up.id())))
            .map(|node| Row {
                id: node.id(),
                depth: node.owners().count() as u32,
            })
            .collect()
    }

    proptest! {
        #[test]
        fn patched_rows_are_the_objects_that_no_folded_one_hides(
            steps in prop::collection::vec(prop::collection::vec(edit(), 1..6), 1..25),
        ) {
            let mut doc = Document::new(Registry::new());
            let mut ids = vec![doc.transact("Add", |tx| tx.insert(basic::Null, Place::Last))?];
            let first = Row { id: ids[0], depth: 0 };
            let mut rows = Rows { all: vec![first], toggled: FxHashSet::default() };
            for edits in steps {
                let before = doc.revision();
                for edit in &edits {
                    apply(edit, &mut doc, &mut ids, &mut rows);
                }
                follow_changes(&mut rows, &doc, &before);
                prop_assert_eq!(&rows.all, &unfolded_objects(&doc, &rows.toggled));
            }
        }
    }
}
