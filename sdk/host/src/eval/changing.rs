//! Finding the nodes whose results may be different at another time, from what they last read. No plugin runs.

use maquette::{Branch, NodeId};
use rustc_hash::FxHashSet;

use super::{
    Evaluator, motion, task,
    watchers::{Topic, Watchers},
};
use crate::model::{Document, NodeRef, Target};

/// Follows the effects of time from node to node.
struct Search<'a> {
    watchers: &'a Watchers,
    /// The topics that are known to change.
    topics: FxHashSet<Topic>,
    changing: FxHashSet<NodeId>,
    /// Those of the changing nodes whose readers are not yet among them.
    pending: Vec<NodeId>,
}

impl Evaluator {
    /// The objects, materials and shaders whose results depend on the time. Moving is no change of a result.
    pub(super) fn changing_nodes(&self, doc: &Document) -> FxHashSet<NodeId> {
        let mut search = Search {
            watchers: &self.watchers,
            topics: FxHashSet::default(),
            changing: FxHashSet::default(),
            pending: Vec::new(),
        };
        search.topic(Topic::Time);
        for node in self.motion.animated.keys().filter_map(|&id| doc.get(id)) {
            for track in node.list(Branch::Tracks).filter(NodeRef::is_enabled) {
                let path = node.present_path(&track.get::<String>("target").unwrap_or_default());
                match node.target(&path) {
                    Ok(Target::Param) => search.parameter(node),
                    Ok(Target::Property(_)) => search.transform(node),
                    Err(_) => {}
                }
            }
        }
        while let Some(id) = search.pending.pop() {
            search.topic(Topic::Output(id));
            let Some(node) = doc.get(id) else { continue };
            match node.tagged_object() {
                Some(object) => search.transform(object),
                None => search.above(node),
            }
        }
        search.changing
    }
}

impl Search<'_> {
    fn result(&mut self, id: NodeId) {
        if self.changing.insert(id) {
            self.pending.push(id);
        }
    }

    /// Takes note that a topic changes, and returns whether that is news.
    fn topic(&mut self, topic: Topic) -> bool {
        let is_new = self.topics.insert(topic.clone());
        if is_new {
            for reader in self.watchers.of(&topic) {
                self.result(reader);
            }
        }
        is_new
    }

    /// Takes note that a parameter of `node` changes.
    fn parameter(&mut self, node: NodeRef) {
        if motion::drives(node) {
            self.result(node.id);
        } else {
            let node = node.tagged_object().unwrap_or(node);
            self.result(node.id);
            self.deformed_by(node);
        }
    }

    /// Takes note that `object` moves in its parent.
    fn transform(&mut self, object: NodeRef) {
        self.deformed_by(object);
        self.above(object);
        let mut next = Some(object);
        while let Some(node) = next {
            let is_new = self.topic(Topic::World(node.id));
            next = node.step_within(object.id, is_new);
        }
    }

    /// Takes note that the parent of `node` changes, if `node` is a deformer.
    fn deformed_by(&mut self, node: NodeRef) {
        if let Some(parent) = node.up().filter(|_| task::deforms(node)) {
            self.result(parent.id);
        }
    }

    /// Takes note that the geometry changes that `node` is part of.
    fn above(&mut self, node: NodeRef) {
        if node.branch() == Branch::Objects {
            for owner in node.owners() {
                if !self.topic(Topic::Below(owner.id)) {
                    break;
                }
            }
        }
    }
}
