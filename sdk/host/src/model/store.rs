//! [`Store`]: the data of a document, with the log of its changes.
//!
//! Its fields are private, so whatever changes a node that a reader may have seen also logs that.

use std::mem::{replace, swap};

use maquette::{
    Branch, Map, NodeId,
    math::{BaseTime, FrameRate, TimeRange},
};

use super::{
    Caches, Change, ChangeLog, Content, GraphChange, Node, Op, Position, Tree, op::Removed, stamps,
};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Settings {
    pub time: BaseTime,
    pub frame_rate: FrameRate,
    pub range: TimeRange,
    pub preview_range: Option<TimeRange>,
}

#[derive(Default)]
pub(crate) struct Store {
    tree: Tree,
    settings: Settings,
    selection: Vec<NodeId>,
    log: ChangeLog,
    caches: Caches,
}

impl Store {
    /// The same data, with a log of its own and nothing cached.
    pub(super) fn copy(&self) -> Self {
        Self {
            tree: self.tree.clone(),
            settings: self.settings,
            selection: self.selection.clone(),
            ..Self::default()
        }
    }

    #[inline]
    pub(super) fn tree(&self) -> &Tree {
        &self.tree
    }

    pub(super) fn settings(&self) -> &Settings {
        &self.settings
    }

    /// The selected nodes, those that are gone included.
    pub(crate) fn selection(&self) -> &[NodeId] {
        &self.selection
    }

    pub(super) fn log(&self) -> &ChangeLog {
        &self.log
    }

    pub(super) fn caches(&self) -> &Caches {
        &self.caches
    }

    /// Makes the change that `op` holds, and leaves in it the change back.
    pub(crate) fn apply(&mut self, op: &mut Op) {
        let change = match op {
            Op::Presence(id, held) => {
                match held.take() {
                    None => *held = Some(Box::new(self.take_subtree(*id))),
                    Some(removed) => self.restore_subtree(*id, *removed),
                }
                return;
            }
            Op::Position(id, position) => {
                let old = self.unlink(*id);
                self.tree.link(*id, replace(position, old));
                Change::Moved(*id)
            }
            Op::Name(id, name) => {
                swap(&mut self.tree[*id].name, name);
                Change::Renamed(*id)
            }
            Op::Transform(id, transform) => {
                let node = &mut self.tree[*id];
                node.set_transform(replace(transform, node.transform()));
                Change::Transform(*id)
            }
            Op::Content(id, content) => {
                swap(&mut self.tree[*id].content, content);
                self.stamp_values(*id, &content.params);
                Change::Params(*id)
            }
            Op::Traits(id, traits) => {
                swap(&mut self.tree[*id].traits, traits);
                Change::Properties(*id)
            }
            Op::Settings(settings) => {
                swap(&mut self.settings, settings);
                Change::Settings
            }
            Op::Selection(selection) => {
                swap(&mut self.selection, selection);
                Change::Selection
            }
        };
        self.record(change);
    }

    /// Adds a new node. An [`Op::Presence`] of it, or of one that owns it, takes that back.
    pub(crate) fn insert(&mut self, node: Node, position: Position) -> NodeId {
        let id = self.tree.add(node);
        self.tree.link(id, position);
        self.record(Change::Inserted(id));
        id
    }

    /// Gives a node values that mean the same as before, as after a migration. That is no edit.
    pub(crate) fn restate(&mut self, id: NodeId, content: Content) {
        self.tree[id].content = content;
        self.record(Change::Params(id));
    }

    /// Drops ops that will never be applied again, and frees the slots of the nodes that they hold.
    pub(crate) fn discard(&mut self, ops: impl IntoIterator<Item = Op>) {
        for op in ops {
            let Op::Presence(_, Some(removed)) = op else {
                continue;
            };
            for (id, node) in removed.nodes {
                self.log.forget(id);
                self.caches.forget(id);
                self.tree.forget(id, node);
            }
        }
    }

    /// The tree, for filling in nodes that no reader has seen yet: those of a file that is being
    /// opened, and copies that were just inserted. Nothing is logged.
    pub(crate) fn tree_for_building(&mut self) -> &mut Tree {
        &mut self.tree
    }

    /// Sets what a file that is being opened has besides its nodes.
    pub(crate) fn load(&mut self, settings: Settings, selection: Vec<NodeId>) {
        self.settings = settings;
        self.selection = selection;
    }

    /// Takes on what evaluation needs of `source` besides its tree, once the trees are alike.
    pub(super) fn follow(&mut self, source: &Self, changes: impl Iterator<Item = Change>) {
        for change in changes {
            self.log.record(change, self.tree.len());
        }
        self.settings = source.settings;
    }

    pub(crate) fn record(&mut self, change: Change) {
        match change {
            Change::Inserted(id) | Change::Moved(id) => self.stamp(id, GraphChange::Added(id)),
            Change::Renamed(id) | Change::Properties(id) => {
                self.stamp(id, GraphChange::Value(id, "node".into()));
            }
            _ => {}
        }
        self.log.record(change, self.tree.len());
    }

    /// Notes a change with the node `keeper`, if that can be part of a graph. Call it before the change is recorded.
    pub(super) fn stamp(&mut self, keeper: NodeId, change: GraphChange) {
        if self
            .tree
            .get(keeper)
            .is_some_and(|node| node.branch == Branch::Shaders)
        {
            self.log.stamp(keeper, change);
        }
    }

    /// Stamps what differs from the values `old`.
    fn stamp_values(&mut self, id: NodeId, old: &Map) {
        let node = &self.tree[id];
        if node.branch == Branch::Shaders {
            for change in stamps::differences(id, old, &node.content.params) {
                self.log.stamp(id, change);
            }
        }
    }

    fn unlink(&mut self, id: NodeId) -> Position {
        let position = self.tree.unlink(id);
        if let Some(owner) = position.owner {
            self.stamp(owner, GraphChange::Removed(id));
        }
        position
    }

    fn take_subtree(&mut self, root: NodeId) -> Removed {
        let ids: Vec<NodeId> = self.tree.subtree(root).collect();
        let position = self.unlink(root);
        for &id in &ids {
            self.record(Change::Removed(id));
        }
        let nodes = ids.into_iter().map(|id| (id, self.tree.take(id))).collect();
        Removed { position, nodes }
    }

    fn restore_subtree(&mut self, root: NodeId, removed: Removed) {
        for (id, node) in removed.nodes {
            self.tree.restore(id, node);
            self.record(Change::Inserted(id));
        }
        self.tree.link(root, removed.position);
    }
}
