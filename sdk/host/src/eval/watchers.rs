//! The dependency graph: which tasks read each [`Topic`] when they last ran.

use std::path::PathBuf;

use maquette::NodeId;
use rustc_hash::{FxHashMap, FxHashSet};

/// Something that can change, and that a node's result may depend on.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Topic {
    /// Anything stored in a node, or its presence.
    Node(NodeId),
    /// Whether a node is in the document. That is all that a link to it depends on.
    Presence(NodeId),
    /// The lists of a node, or of the document.
    Lists(Option<NodeId>),
    World(NodeId),
    Output(NodeId),
    /// The geometry, transforms or structure of the objects below one.
    Below(NodeId),
    Time,
    /// The frame rate and the range.
    Settings,
    File(PathBuf),
}

/// Which nodes depend on each topic.
#[derive(Default)]
pub(super) struct Watchers {
    by_topic: FxHashMap<Topic, FxHashSet<NodeId>>,
    /// While these are zero, whole walks over the hierarchy can be left out.
    pub worlds: usize,
    pub belows: usize,
}

impl Watchers {
    pub(super) fn of(&self, topic: &Topic) -> impl Iterator<Item = NodeId> + use<'_> {
        self.by_topic.get(topic).into_iter().flatten().copied()
    }

    pub(super) fn add(&mut self, node: NodeId, topics: &[Topic]) {
        for topic in topics {
            if self.by_topic.entry(topic.clone()).or_default().insert(node) {
                self.count(topic, 1);
            }
        }
    }

    pub(super) fn remove(&mut self, node: NodeId, topics: &[Topic]) {
        for topic in topics {
            let Some(nodes) = self.by_topic.get_mut(topic) else {
                continue;
            };
            let removed = nodes.remove(&node);
            if nodes.is_empty() {
                self.by_topic.remove(topic);
            }
            if removed {
                self.count(topic, -1);
            }
        }
    }

    fn count(&mut self, topic: &Topic, step: isize) {
        match topic {
            Topic::World(_) => self.worlds = self.worlds.wrapping_add_signed(step),
            Topic::Below(_) => self.belows = self.belows.wrapping_add_signed(step),
            _ => {}
        }
    }
}
