//! [`History`]: the steps that undo and redo take, within a budget of memory.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::{
    Content, Document, Op, Store,
    held::{Held, Holding},
};

const DEFAULT_BUDGET: usize = 256 << 20;

pub(crate) struct History {
    done: VecDeque<Step>,
    undone: Vec<Step>,
    /// What could be redone before the present gesture began. It comes back if that is cancelled.
    set_aside: Vec<Step>,
    held: Held,
    budget: usize,
    /// Each state that steps lead to has a number: the present one, the saved one, and the highest.
    state: u64,
    saved: u64,
    states: u64,
}

struct Step {
    name: String,
    ops: Vec<Op>,
    holding: Holding,
    /// While this is set, transactions of the same gesture join the step.
    gesture: Option<u64>,
    /// The state that applying the step leads to.
    state: u64,
}

impl Default for History {
    fn default() -> Self {
        Self {
            done: VecDeque::new(),
            undone: Vec::new(),
            set_aside: Vec::new(),
            held: Held::default(),
            budget: DEFAULT_BUDGET,
            state: 0,
            saved: 0,
            states: 0,
        }
    }
}

impl History {
    /// The values of nodes that undo or redo would bring back.
    pub(crate) fn contents_mut(&mut self) -> impl Iterator<Item = &mut Content> {
        let steps = self
            .done
            .iter_mut()
            .chain(&mut self.undone)
            .chain(&mut self.set_aside);
        steps
            .flat_map(|step| &mut step.ops)
            .flat_map(Op::contents_mut)
    }

    pub(crate) fn mark_saved(&mut self) {
        self.saved = self.state;
    }

    fn undo(&mut self, store: &mut Store) -> bool {
        let Some(mut step) = self.done.pop_back() else {
            return false;
        };
        self.drop_set_aside(store);
        self.replay(&mut step, store);
        self.undone.push(step);
        if let Some(earlier) = self.done.back_mut() {
            earlier.gesture = None;
        }
        true
    }

    fn cancel(&mut self, gesture: u64, store: &mut Store) -> bool {
        let Some(mut step) = self.done.pop_back_if(|last| last.gesture == Some(gesture)) else {
            return false;
        };
        self.replay(&mut step, store);
        self.forget(step, store);
        self.undone = std::mem::take(&mut self.set_aside);
        true
    }

    fn drop_set_aside(&mut self, store: &mut Store) {
        for step in std::mem::take(&mut self.set_aside) {
            self.forget(step, store);
        }
    }

    fn redo(&mut self, store: &mut Store) -> bool {
        let Some(mut step) = self.undone.pop() else {
            return false;
        };
        self.replay(&mut step, store);
        self.done.push_back(step);
        true
    }

    /// Applies a step from its last op to its first, and turns it round for the way back.
    fn replay(&mut self, step: &mut Step, store: &mut Store) {
        step.ops.reverse();
        for op in &mut step.ops {
            store.apply(op);
        }
        std::mem::swap(&mut self.state, &mut step.state);
        step.gesture = None;
        self.measure(step, store);
    }

    fn remember(&mut self, name: &str, gesture: Option<u64>, ops: Vec<Op>, store: &mut Store) {
        let is_same_gesture = |last: &mut Step| gesture.is_some() && last.gesture == gesture;
        let mut step = if let Some(mut last) = self.done.pop_back_if(is_same_gesture) {
            last.extend(ops);
            last
        } else {
            self.drop_set_aside(store);
            self.set_aside = std::mem::take(&mut self.undone);
            Step {
                name: name.into(),
                ops,
                holding: Holding::default(),
                gesture,
                state: self.state,
            }
        };
        if gesture.is_none() {
            self.drop_set_aside(store);
        }
        // A selection is no work that a user must be asked about.
        if !step.ops.iter().all(|op| matches!(op, Op::Selection(_))) {
            self.states += 1;
            self.state = self.states;
        }
        self.measure(&mut step, store);
        self.done.push_back(step);
        self.trim(store);
    }

    fn measure(&mut self, step: &mut Step, store: &Store) {
        let mut holding = Holding::default();
        holding.bytes += size_of::<Step>();
        for op in &step.ops {
            op.measure(store.tree(), &mut holding);
        }
        self.held.add(&holding);
        self.held
            .remove(&std::mem::replace(&mut step.holding, holding));
    }

    /// Forgets the oldest steps until the rest fit the budget, but never the latest.
    fn trim(&mut self, store: &mut Store) {
        if self.held.bytes() > self.budget {
            self.drop_set_aside(store);
        }
        while self.held.bytes() > self.budget && self.done.len() > 1 {
            if let Some(oldest) = self.done.pop_front() {
                self.forget(oldest, store);
            }
        }
    }

    fn clear(&mut self, store: &mut Store) {
        self.drop_set_aside(store);
        let done = std::mem::take(&mut self.done);
        let undone = std::mem::take(&mut self.undone);
        for step in done.into_iter().chain(undone) {
            self.forget(step, store);
        }
    }

    fn forget(&mut self, step: Step, store: &mut Store) {
        self.held.remove(&step.holding);
        store.discard(step.ops);
    }
}

impl Step {
    /// Adds later ops. The first op on a value holds the one to go back to, so further ones add nothing.
    fn extend(&mut self, ops: Vec<Op>) {
        let mut covered: FxHashSet<_> = self.ops.iter().filter_map(Op::subject).collect();
        for op in ops {
            if op.subject().is_none_or(|subject| covered.insert(subject)) {
                self.ops.push(op);
            }
        }
    }
}

impl Document {
    /// Takes back the last transaction. Returns whether there was one.
    pub fn undo(&mut self) -> bool {
        self.history.undo(&mut self.store)
    }

    /// Repeats the transaction that was last taken back. Returns whether there was one.
    pub fn redo(&mut self) -> bool {
        self.history.redo(&mut self.store)
    }

    /// Takes back all that [`transact_gesture`](Self::transact_gesture) did for `gesture`, as when a user
    /// presses Escape during a drag. It leaves no step to undo, and what could be redone before still can.
    ///
    /// Returns whether it did, which it cannot once another transaction has followed.
    pub fn cancel_gesture(&mut self, gesture: u64) -> bool {
        self.history.cancel(gesture, &mut self.store)
    }

    /// The name of the transaction that [`undo`](Self::undo) would take back.
    pub fn undo_name(&self) -> Option<&str> {
        self.history.done.back().map(|step| step.name.as_str())
    }

    /// The name of the transaction that [`redo`](Self::redo) would repeat.
    pub fn redo_name(&self) -> Option<&str> {
        self.history.undone.last().map(|step| step.name.as_str())
    }

    /// Whether it differs from what was last opened or saved as a scene file, in more than its selection.
    /// Undo can make it not.
    pub fn is_modified(&self) -> bool {
        self.history.state != self.history.saved
    }

    /// About how many bytes are kept only for undo and redo. An array, such as the points of a mesh, counts once
    /// however many steps hold it, and not at all while its node still has it.
    pub fn history_size(&self) -> usize {
        self.history.held.bytes()
    }

    /// Sets how many bytes undo may keep; 256 MiB by default. Past that the oldest steps are
    /// forgotten, but never the latest.
    pub fn set_history_budget(&mut self, bytes: usize) {
        self.history.budget = bytes;
        self.history.trim(&mut self.store);
    }

    /// Forgets everything that could be undone or redone.
    pub fn clear_history(&mut self) {
        self.history.clear(&mut self.store);
    }

    /// Makes the ops of a finished transaction an undo step, or part of the last one of the same gesture.
    pub(crate) fn remember(&mut self, name: &str, gesture: Option<u64>, ops: Vec<Op>) {
        if !ops.is_empty() {
            self.history.remember(name, gesture, ops, &mut self.store);
        }
    }
}
