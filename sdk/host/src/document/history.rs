use super::{Content, Document, Op};

#[derive(Default)]
pub(crate) struct History {
    done: Vec<Step>,
    undone: Vec<Step>,
}

struct Step {
    name: String,
    ops: Vec<Op>,
}

impl History {
    /// The values of nodes that undo or redo would bring back.
    pub(super) fn contents_mut(&mut self) -> impl Iterator<Item = &mut Content> {
        let steps = self.done.iter_mut().chain(&mut self.undone);
        steps.flat_map(|step| &mut step.ops).flat_map(Op::contents_mut)
    }
}

impl Document {
    /// Takes back the last transaction. Returns whether there was one.
    pub fn undo(&mut self) -> bool {
        let Some(mut step) = self.history.done.pop() else { return false };
        step.ops.iter_mut().rev().for_each(|op| self.apply(op));
        self.history.undone.push(step);
        true
    }

    /// Repeats the transaction that was last taken back. Returns whether there was one.
    pub fn redo(&mut self) -> bool {
        let Some(mut step) = self.history.undone.pop() else { return false };
        step.ops.iter_mut().for_each(|op| self.apply(op));
        self.history.done.push(step);
        true
    }

    /// The name of the transaction that [`undo`](Self::undo) would take back.
    pub fn undo_name(&self) -> Option<&str> {
        self.history.done.last().map(|step| step.name.as_str())
    }

    /// The name of the transaction that [`redo`](Self::redo) would repeat.
    pub fn redo_name(&self) -> Option<&str> {
        self.history.undone.last().map(|step| step.name.as_str())
    }

    /// Forgets everything that could be undone or redone.
    pub fn clear_history(&mut self) {
        let History { done, undone } = std::mem::take(&mut self.history);
        self.discard(done.into_iter().chain(undone).flat_map(|step| step.ops));
    }

    pub(crate) fn remember(&mut self, name: &str, ops: Vec<Op>) {
        if !ops.is_empty() {
            let undone = std::mem::take(&mut self.history.undone);
            self.discard(undone.into_iter().flat_map(|step| step.ops));
            self.history.done.push(Step { name: name.into(), ops });
        }
    }
}
