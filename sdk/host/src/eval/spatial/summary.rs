//! [`Summaries`]: what is known of the boxes of all objects, for the snapshot that was last asked.
//!
//! Asking another snapshot of the same evaluator costs time in proportion to how the two differ.

use std::sync::{Arc, Mutex};

use maquette::math::Aabb;

use super::{bounds::Extent, box_tree::BoxTree};
use crate::{
    base::lock,
    eval::{Difference, Object, Snapshot},
};

#[derive(Default)]
pub(in crate::eval) struct Summaries {
    pub(super) extent: Follower<Extent>,
    pub(super) shown: Follower<BoxTree>,
}

/// Something that is made of one box for each slot.
pub(super) trait Summary: Clone + Default {
    /// An object's box in the world's space; an empty one to leave it out.
    fn box_of(object: Object) -> Aabb;

    /// Replaces the boxes of some slots. It must not use the thread pool.
    fn update(&mut self, boxes: &[(u32, Aabb)]);

    /// Whether it would gain from an update even with no boxes.
    fn is_provisional(&self) -> bool {
        false
    }
}

#[derive(Default)]
pub(super) struct Follower<S>(Mutex<State<S>>);

#[derive(Clone, Default)]
struct State<S> {
    /// The snapshot that it is the summary of, but with summaries that stay empty.
    of: Option<Snapshot>,
    summary: Arc<S>,
    updates: u64,
}

impl<S: Summary> Follower<S> {
    /// The summary of `scene`.
    pub(super) fn of(&self, scene: &Snapshot) -> Arc<S> {
        loop {
            let State {
                of,
                summary,
                updates,
            } = lock(&self.0).clone();
            let known = of.unwrap_or_default();
            let slots = scene.slots_that_may_differ(&known);
            if slots.is_empty() && !summary.is_provisional() {
                return summary;
            }
            // Without this reference, it is changed in place unless another thread is using it.
            drop(summary);
            // The boxes are found unlocked, since that may use the thread pool.
            let boxes = changed_boxes::<S>(&known, scene, slots);
            let mut state = lock(&self.0);
            if state.updates == updates {
                Arc::make_mut(&mut state.summary).update(&boxes);
                state.of.insert(scene.clone()).summaries = known.summaries;
                state.updates += 1;
                return state.summary.clone();
            }
        }
    }
}

/// The new box of each of `slots` whose object came, went, moved or changed.
fn changed_boxes<S: Summary>(
    older: &Snapshot,
    scene: &Snapshot,
    slots: Vec<u32>,
) -> Vec<(u32, Aabb)> {
    let matters = Difference::WORLD | Difference::CONTENT | Difference::VISIBILITY;
    let mut boxes = Vec::new();
    for at in slots {
        match (older.object_at(at), scene.object_at(at)) {
            (None, None) => {}
            (Some(old), Some(new))
                if old.id() == new.id()
                    && !scene.difference(older, new.id()).intersects(matters) => {}
            (_, new) => boxes.push((at, new.map_or(Aabb::EMPTY, S::box_of))),
        }
    }
    boxes
}
