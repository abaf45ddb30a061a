//! [`Runs`] record a state, such as the material, that holds from one statement until the next of its kind.

use std::ops::Range;

#[derive(Default)]
pub(super) struct Runs<T> {
    /// In the order of their first faces.
    all: Vec<Run<T>>,
}

struct Run<T> {
    first_face: usize,
    value: T,
}

impl<T> Runs<T> {
    /// Makes `value` hold from `first_face` on.
    pub(super) fn start(&mut self, first_face: usize, value: T) {
        self.all.push(Run { first_face, value });
    }

    /// Gives each run the first face that `renumbered` makes of its old one, which must keep their order.
    pub(super) fn renumber(&mut self, renumbered: impl Fn(usize) -> usize) {
        for run in &mut self.all {
            run.first_face = renumbered(run.first_face);
        }
    }

    pub(super) fn values(&self) -> impl Iterator<Item = &T> {
        self.all.iter().map(|run| &run.value)
    }

    /// Each value that holds for some of `faces`, with those faces, counted from the first of `faces`.
    pub(super) fn within(&self, faces: Range<usize>) -> impl Iterator<Item = (Range<usize>, &T)> {
        let Range { start, end } = faces;
        let first = self
            .all
            .partition_point(|run| run.first_face <= start)
            .saturating_sub(1);
        let past_last = self.all.partition_point(|run| run.first_face < end);
        (first..past_last).filter_map(move |index| {
            let run = &self.all[index];
            let next_face = self.all.get(index + 1).map_or(end, |next| next.first_face);
            let own = run.first_face.max(start) - start..next_face.min(end) - start;
            (!own.is_empty()).then_some((own, &run.value))
        })
    }
}
