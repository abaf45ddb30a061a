//! A tree as the list of its rows.

use std::hash::Hash;

use rustc_hash::FxHashSet;

/// Data with a loop must not hang the host.
const MOST_ROWS: usize = 10_000_000;

/// The shape of the data that a tree view shows.
pub(crate) trait Branches {
    type Id: Copy + Eq + Hash + std::fmt::Debug;
    const STARTS_OPEN: bool;

    fn children(&mut self, parent: Option<Self::Id>, into: &mut Vec<Self::Id>);
}

/// Where a row is in its data.
pub(crate) struct Seat<Id, Before> {
    pub parent: Option<Id>,
    /// Its earlier siblings, nearest first.
    pub before: Before,
}

pub(super) struct Rows<Id> {
    /// Those that no folded one hides, with their depths.
    pub all: Vec<(Id, u32)>,
    /// Those that are not as they started.
    pub toggled: FxHashSet<Id>,
}

impl<Id: Copy + Eq + Hash> Rows<Id> {
    pub(super) fn is_open<B: Branches<Id = Id>>(&self, row: Id) -> bool {
        self.toggled.contains(&row) != B::STARTS_OPEN
    }

    pub(super) fn position(&self, row: Id) -> Option<usize> {
        self.all.iter().position(|other| other.0 == row)
    }

    pub(super) fn list<B: Branches<Id = Id>>(&mut self, source: &mut B) {
        self.all = self.below(source, None, 0);
    }

    /// Puts rows that came, went or moved where they are now. Each costs a search of the list, which
    /// is many times quicker than asking the data for all rows.
    pub(super) fn mend<B: Branches<Id = Id>, Before: Iterator<Item = Id>>(
        &mut self,
        source: &mut B,
        changed: &[Id],
        seat: impl Fn(Id) -> Option<Seat<Id, Before>>,
    ) {
        for &row in changed {
            self.position(row)
                .into_iter()
                .for_each(|at| _ = self.all.drain(at..self.end_of(at)));
        }
        for &row in changed {
            // One that lies below another has been listed with that.
            let Some(seat) = seat(row).filter(|_| self.position(row).is_none()) else {
                continue;
            };
            let Some((at, depth)) = self.gap::<B>(seat) else {
                continue;
            };
            let below = self.below(source, Some(row), depth + 1);
            self.all
                .splice(at..at, std::iter::once((row, depth)).chain(below));
        }
    }

    /// The index and the depth for a row, unless its parent hides it.
    fn gap<B: Branches<Id = Id>>(
        &self,
        Seat { parent, mut before }: Seat<Id, impl Iterator<Item = Id>>,
    ) -> Option<(usize, u32)> {
        let first = match parent {
            Some(parent) => self
                .position(parent)
                .filter(|_| self.is_open::<B>(parent))
                .map(|at| (at + 1, self.all[at].1 + 1))?,
            None => (0, 0),
        };
        Some(
            before
                .find_map(|sibling| self.position(sibling))
                .map_or(first, |at| (self.end_of(at), first.1)),
        )
    }

    /// The index after a row and all below it.
    fn end_of(&self, at: usize) -> usize {
        at + 1
            + self.all[at + 1..]
                .iter()
                .take_while(|row| row.1 > self.all[at].1)
                .count()
    }

    /// The rows below `top`, whose children have `depth`.
    fn below<B: Branches<Id = Id>>(
        &self,
        source: &mut B,
        top: Option<Id>,
        depth: u32,
    ) -> Vec<(Id, u32)> {
        let (mut rows, mut waiting, mut children) = (Vec::new(), Vec::new(), Vec::new());
        let mut next = Some((top, depth));
        while let Some((row, depth)) = next.filter(|_| rows.len() + waiting.len() < MOST_ROWS) {
            let is_again = !B::STARTS_OPEN && depth as usize > self.toggled.len();
            if row.is_none_or(|row| self.is_open::<B>(row)) && !is_again {
                source.children(row, &mut children);
                waiting.extend(children.drain(..).rev().map(|child| (child, depth)));
            }
            rows.extend(waiting.last());
            next = waiting.pop().map(|(row, depth)| (Some(row), depth + 1));
        }
        rows
    }
}

#[cfg(test)]
mod tests {
    use maquette_host::prelude::*;
    use proptest::prelude::*;

    use super::*;

    impl Branches for &Document {
        type Id = NodeId;
        const STARTS_OPEN: bool = true;

        fn children(&mut self, parent: Option<NodeId>, into: &mut Vec<NodeId>) {
            let head = parent.map_or(ListHead::root(Branch::Objects), |row| {
                ListHead::of(row, Branch::Objects)
            });
            into.extend(self.list(head).map(|node| node.id()));
        }
    }

    proptest! {
        #[test]
        fn mended_rows_are_the_objects_that_no_folded_one_hides(
            steps in prop::collection::vec(prop::collection::vec((0..8u8, 0..40usize, 0..40usize, 0..4usize), 1..6), 1..25),
        ) {
            let mut doc = Document::new(Registry::new());
            let mut ids = vec![doc.transact("Add", |tx| tx.insert(basic::Null, Place::Last))?];
            let mut rows = Rows { all: vec![(ids[0], 0)], toggled: FxHashSet::default() };
            for edits in steps {
                let before = doc.revision();
                for (kind, node, other, place) in edits {
                    let [node, other] = [node, other].map(|index| ids[index % ids.len()]);
                    let place = [Place::First, Place::Under(other), Place::UnderLast(other), Place::After(other)][place];
                    // Edits that fall on a removed node, or would make a loop, fail.
                    match kind {
                        0..3 => {
                            let new = doc.transact("Add", |tx| tx.insert(basic::Null, place)).ok();
                            rows.toggled.extend(new.filter(|_| kind == 0));
                            ids.extend(new);
                        }
                        3..6 => _ = doc.transact("Move", |tx| tx.move_to(node, place)),
                        6 => _ = doc.transact("Remove", |tx| tx.remove(node)),
                        _ => _ = doc.undo(),
                    }
                }
                let changed = Vec::from_iter(doc.changes_since(&before).unwrap().filter_map(|change| change.node()));
                rows.mend(&mut &doc, &changed, |row| {
                    let node = doc.node(row).ok()?;
                    let before = std::iter::successors(node.pred(), |node| node.pred()).map(|node| node.id());
                    Some(Seat { parent: node.up().map(|up| up.id()), before })
                });
                let shown = doc.walk(ListHead::root(Branch::Objects)).filter(|node| node.owners().all(|up| !rows.toggled.contains(&up.id())));
                prop_assert_eq!(&rows.all, &Vec::from_iter(shown.map(|node| (node.id(), node.owners().count() as u32))));
            }
        }
    }
}
