use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::{Content, Document, Op};

pub(crate) struct History {
    done: VecDeque<Step>,
    undone: Vec<Step>,
    /// The sum of the steps' sizes.
    bytes: usize,
    budget: usize,
    /// Each state that steps lead to has a number: the present one, the saved one, and the highest.
    state: u64,
    saved: u64,
    states: u64,
}

struct Step {
    name: String,
    ops: Vec<Op>,
    bytes: usize,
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
            bytes: 0,
            budget: 256 << 20,
            state: 0,
            saved: 0,
            states: 0,
        }
    }
}

impl History {
    /// The values of nodes that undo or redo would bring back.
    pub(crate) fn contents_mut(&mut self) -> impl Iterator<Item = &mut Content> {
        let steps = self.done.iter_mut().chain(&mut self.undone);
        steps
            .flat_map(|step| &mut step.ops)
            .flat_map(Op::contents_mut)
    }

    pub(crate) fn mark_saved(&mut self) {
        self.saved = self.state;
    }
}

impl Document {
    /// Takes back the last transaction. Returns whether there was one.
    pub fn undo(&mut self) -> bool {
        let Some(mut step) = self.history.done.pop_back() else {
            return false;
        };
        self.replay(&mut step);
        self.history.undone.push(step);
        self.history
            .done
            .back_mut()
            .into_iter()
            .for_each(|step| step.gesture = None);
        true
    }

    /// Repeats the transaction that was last taken back. Returns whether there was one.
    pub fn redo(&mut self) -> bool {
        let Some(mut step) = self.history.undone.pop() else {
            return false;
        };
        self.replay(&mut step);
        self.history.done.push_back(step);
        true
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

    /// About how many bytes are kept only for undo and redo.
    pub fn history_size(&self) -> usize {
        self.history.bytes
    }

    /// Sets how many bytes undo may keep; 256 MiB by default. Past that the oldest steps are
    /// forgotten, but never the latest.
    pub fn set_history_budget(&mut self, bytes: usize) {
        self.history.budget = bytes;
        self.trim_history();
    }

    /// Forgets everything that could be undone or redone.
    pub fn clear_history(&mut self) {
        let (done, undone) = (
            std::mem::take(&mut self.history.done),
            std::mem::take(&mut self.history.undone),
        );
        done.into_iter()
            .chain(undone)
            .for_each(|step| self.forget(step));
    }

    pub(crate) fn remember(&mut self, name: &str, gesture: Option<u64>, ops: Vec<Op>) {
        if ops.is_empty() {
            return;
        }
        std::mem::take(&mut self.history.undone)
            .into_iter()
            .for_each(|step| self.forget(step));
        let history = &mut self.history;
        let mut step = match history
            .done
            .pop_back_if(|last| gesture.is_some() && last.gesture == gesture)
        {
            Some(last) => last,
            None => Step {
                name: name.into(),
                ops: Vec::new(),
                bytes: 0,
                gesture,
                state: history.state,
            },
        };
        if step.ops.is_empty() {
            step.ops = ops;
        } else {
            // The first op on a value holds the one to go back to, and later ones add nothing.
            let mut covered: FxHashSet<_> = step.ops.iter().filter_map(Op::subject).collect();
            step.ops.extend(
                ops.into_iter()
                    .filter(|op| op.subject().is_none_or(|subject| covered.insert(subject))),
            );
        }
        // A selection is no work that a user must be asked about.
        if !step.ops.iter().all(|op| matches!(op, Op::Selection(_))) {
            history.states += 1;
            history.state = history.states;
        }
        self.measure(&mut step);
        self.history.done.push_back(step);
        self.trim_history();
    }

    /// Applies a step from its last op to its first, and turns it round for the way back.
    fn replay(&mut self, step: &mut Step) {
        step.ops.reverse();
        step.ops.iter_mut().for_each(|op| self.apply(op));
        std::mem::swap(&mut self.history.state, &mut step.state);
        step.gesture = None;
        self.measure(step);
    }

    fn measure(&mut self, step: &mut Step) {
        let bytes =
            size_of::<Step>() + step.ops.iter().map(|op| op.size(&self.tree)).sum::<usize>();
        self.history.bytes = self.history.bytes - std::mem::replace(&mut step.bytes, bytes) + bytes;
    }

    fn trim_history(&mut self) {
        while self.history.bytes > self.history.budget && self.history.done.len() > 1 {
            self.history
                .done
                .pop_front()
                .into_iter()
                .for_each(|step| self.forget(step));
        }
    }

    fn forget(&mut self, step: Step) {
        self.history.bytes -= step.bytes;
        self.discard(step.ops);
    }
}
