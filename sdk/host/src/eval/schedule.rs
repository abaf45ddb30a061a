//! Running the unfinished tasks: in parallel waves, inputs first, and without recursion.
//!
//! The order comes from a guess at what each task will read. A task that reads something unfinished
//! all the same is stopped and repeated later. Only those real waits can form a cycle.

use std::sync::Arc;

use maquette::{Branch, NodeId};
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    Evaluator,
    control::Control,
    output::Output,
    task::{Progress, Task, deforms, likely_inputs},
    watchers::Topic,
};
use crate::{
    base::{Severity, name_loop},
    model::{Document, NodeRef, slot},
};

#[derive(Default)]
struct Queue {
    ready: Vec<NodeId>,
    /// How many likely inputs each task still waits for.
    guesses: FxHashMap<NodeId, usize>,
    /// What each stopped task waits for.
    stopped: FxHashMap<NodeId, NodeId>,
    waiters: FxHashMap<NodeId, Vec<NodeId>>,
}

impl Queue {
    fn finished(&mut self, id: NodeId) {
        for waiter in self.waiters.remove(&id).unwrap_or_default() {
            if let Some(count) = self.guesses.get_mut(&waiter) {
                *count -= 1;
                if *count == 0 {
                    self.guesses.remove(&waiter);
                    self.ready.push(waiter);
                }
            } else if self.stopped.get(&waiter) == Some(&id) {
                self.stopped.remove(&waiter);
                self.ready.push(waiter);
            }
        }
    }

    /// The cycles among the stopped tasks, each in the order of its waits.
    fn cycles(&self) -> Vec<Vec<NodeId>> {
        let mut cycles = Vec::new();
        let mut reached = FxHashSet::default();
        for &start in self.stopped.keys() {
            let mut path = Vec::new();
            let mut id = start;
            while reached.insert(id) {
                path.push(id);
                id = self.stopped[&id];
            }
            // Otherwise this path only leads into one that was followed before.
            if let Some(at) = path.iter().position(|&other| other == id) {
                cycles.push(path.split_off(at));
            }
        }
        cycles
    }
}

/// A task that was run in a wave.
struct Attempt<'a> {
    node: NodeRef<'a>,
    task: Task,
    progress: Progress,
}

impl Evaluator {
    /// Returns whether it got to the end.
    pub(super) fn run_tasks(&mut self, doc: &Document, control: &Control) -> bool {
        let mut queue = Queue::default();
        for node in self.unfinished.iter().filter_map(|&id| doc.get(id)) {
            let inputs = likely_inputs(self.view(doc, control), node);
            if inputs.is_empty() {
                queue.ready.push(node.id);
            } else {
                queue.guesses.insert(node.id, inputs.len());
            }
            for input in inputs {
                queue.waiters.entry(input).or_default().push(node.id);
            }
        }
        while !self.unfinished.is_empty() {
            if control.is_cancelled() {
                return false;
            }
            if queue.ready.is_empty() {
                // The guesses form a cycle. Find out what these tasks really read.
                queue.ready.extend(queue.guesses.drain().map(|(id, _)| id));
            }
            if queue.ready.is_empty() {
                let before = self.unfinished.len();
                self.fail_cycles(doc, &mut queue);
                control.advance((before - self.unfinished.len()) as f64);
            } else {
                self.run_wave(doc, control, &mut queue);
            }
        }
        true
    }

    fn run_wave(&mut self, doc: &Document, control: &Control, queue: &mut Queue) {
        let take = |id| (id, self.tasks.remove(&id).unwrap_or_default());
        let wave: Vec<(NodeId, Task)> = queue.ready.drain(..).map(take).collect();
        let view = self.view(doc, control);
        let run = |(id, mut task): (NodeId, Task)| {
            let node = doc.get(id).expect("an unfinished node exists");
            let progress = if control.is_cancelled() {
                Progress::WaitsFor(id)
            } else {
                task.run(view, node)
            };
            if let Progress::Done(..) = progress {
                control.advance(1.0);
            }
            Attempt {
                node,
                task,
                progress,
            }
        };
        // One task alone is not worth waking the thread pool.
        let attempts: Vec<Attempt> = if wave.len() == 1 {
            wave.into_iter().map(run).collect()
        } else {
            wave.into_par_iter().map(run).collect()
        };
        let mut done = Vec::new();
        for Attempt {
            node,
            task,
            progress,
        } in attempts
        {
            let id = node.id;
            self.tasks.insert(id, task);
            match progress {
                Progress::Done(output, topics) => {
                    self.finish(node, output, topics);
                    done.push(id);
                }
                Progress::WaitsFor(other) => {
                    queue.stopped.insert(id, other);
                    queue.waiters.entry(other).or_default().push(id);
                }
            }
        }
        for id in done {
            queue.finished(id);
        }
    }

    fn fail_cycles(&mut self, doc: &Document, queue: &mut Queue) {
        for mut cycle in queue.cycles() {
            let oldest = (0..cycle.len()).min_by_key(|&at| doc.tree()[cycle[at]].number);
            cycle.rotate_left(oldest.unwrap_or(0));
            let nodes = || cycle.iter().filter_map(|&id| doc.get(id));
            // A tag that drives stands for its object.
            let named = nodes().map(|node| node.tagged_object().unwrap_or(node));
            let mut message = format!(
                "depends on itself: {}",
                name_loop(named.map(|node| node.name()))
            );
            if let Some(link) = closing_link(&nodes().collect::<Vec<_>>()) {
                message += &format!("; {link} closes the loop");
            }
            for node in nodes() {
                let mut output = Output::default();
                output.note(node, Severity::Error, &message);
                self.finish(node, output, Vec::new());
                queue.stopped.remove(&node.id);
                self.cyclic.push(node.id);
            }
            for id in cycle {
                queue.finished(id);
            }
        }
    }

    fn finish(&mut self, node: NodeRef, output: Output, topics: Vec<Topic>) {
        self.unfinished.remove(&node.id);
        let task = self.tasks.entry(node.id).or_default();
        if task.topics != topics {
            self.watchers.remove(node.id, &task.topics);
            self.watchers.add(node.id, &topics);
            task.topics = topics;
        }
        self.publish(node.id, output);
        if let Some(object) = node.tagged_object() {
            self.settle(object);
        }
    }

    /// Puts a node's result in the snapshot, unless it is there already.
    pub(super) fn publish(&mut self, id: NodeId, output: Output) {
        let output = Some(output).filter(|output| *output != Output::default());
        if self
            .snapshot
            .entry(id)
            .is_some_and(|entry| entry.output.as_deref() != output.as_ref())
        {
            self.snapshot.entries.get_mut(slot(id)).output = output.map(Arc::new);
        }
    }
}

/// Names the last link in a cycle of tasks, each of which waits for the next. Each cycle has one, since
/// the hierarchy alone forms none; but a plugin may have found a node without a link to it.
fn closing_link(cycle: &[NodeRef]) -> Option<String> {
    for (index, &node) in cycle.iter().enumerate().rev() {
        let next = cycle[(index + 1) % cycle.len()];
        // A link to an object reads those below it, and the matrices of those above it.
        let next = next.tagged_object().unwrap_or(next);
        let leads_to_next = |target: NodeRef| {
            next.and_owners().any(|up| up == target) || target.owners().any(|up| up == next)
        };
        let deformers = node.children().filter(|&child| deforms(child));
        for stage in std::iter::once(node)
            .chain(node.list(Branch::Tags))
            .chain(deformers)
        {
            for (name, _) in stage.params().iter() {
                if stage
                    .links_in(|other| other == name)
                    .filter_map(|id| node.doc.get(id))
                    .any(leads_to_next)
                {
                    return Some(format!("the link `{name}` of {:?}", stage.name()));
                }
            }
        }
    }
    None
}
