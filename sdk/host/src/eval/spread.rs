//! Marking the tasks that may be out of date, and spreading that to whatever read their results.

use maquette::{Branch, NodeId};

use super::{Evaluator, motion, task, watchers::Topic};
use crate::model::{Document, NodeRef};

impl Evaluator {
    /// Makes the readers of each unfinished task unfinished too, until there are no more.
    pub(super) fn spread(&mut self, doc: &Document) {
        while let Some(id) = self.spreading.pop() {
            self.notify(doc, &Topic::Output(id));
            let Some(node) = doc.get(id) else { continue };
            match node.tagged_object() {
                Some(object) if self.unfinished.contains(&id) => self.unsettle(object),
                _ => self.notify_above(node),
            }
        }
    }

    /// Makes the tasks that `node` is part of unfinished.
    pub(super) fn mark(&mut self, node: NodeRef) {
        if motion::drives(node) {
            self.unfinish(node.id);
        }
        let node = node.tagged_object().unwrap_or(node);
        if let Some(parent) = node.up().filter(|_| task::deforms(node)) {
            self.deformed.insert(parent.id);
            self.mark_task(parent);
        }
        self.mark_task(node);
    }

    fn mark_task(&mut self, node: NodeRef) {
        if task::has_work(node) || self.tasks.contains_key(&node.id) {
            self.unfinish(node.id);
        }
    }

    pub(super) fn unfinish(&mut self, id: NodeId) {
        if self.unfinished.insert(id) {
            self.spreading.push(id);
        }
    }

    pub(super) fn drop_task(&mut self, id: NodeId) {
        self.unfinished.remove(&id);
        if let Some(task) = self.tasks.remove(&id) {
            self.watchers.remove(id, &task.topics);
        }
    }

    /// Makes the tasks that depend on `topic` unfinished.
    pub(super) fn notify(&mut self, doc: &Document, topic: &Topic) {
        for id in self.watchers.of(topic).filter(|&id| doc.get(id).is_some()) {
            if self.unfinished.insert(id) {
                self.spreading.push(id);
            }
        }
    }

    /// Tells whoever reads the geometry that `node` is part of.
    pub(super) fn notify_above(&mut self, node: NodeRef) {
        if let Some(parent) = node.up().filter(|_| node.branch() == Branch::Objects) {
            self.groups.note_change(node);
            self.notify_below(parent);
        }
    }

    /// Tells whoever reads what is below `object`, or below one of its ancestors.
    pub(super) fn notify_below(&mut self, object: NodeRef) {
        for node in object.and_owners() {
            if self.watchers.belows == 0 || !self.told.insert(node.id) {
                break;
            }
            self.notify(object.doc, &Topic::Below(node.id));
        }
    }
}
