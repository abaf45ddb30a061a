//! Bringing the snapshot's copy of the tree, and what is inherited along it, up to date.

use maquette::{Branch, ListHead, NodeId, glam::DAffine3};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Evaluator, snapshot::Entry, watchers::Topic};
use crate::{Change, Document, NodeRef, document::slot};

impl Evaluator {
    /// Reads the whole document. Results that are still right are kept.
    pub(super) fn read_all(&mut self, doc: &Document) {
        let known: Vec<NodeId> =
            self.snapshot.entries.written().filter_map(|entry| entry.id).collect();
        known.into_iter().filter(|&id| doc.get(id).is_none()).for_each(|id| self.forget(id));
        for node in doc.nodes() {
            self.copy_node(node);
            self.mark(node);
        }
        for root in doc.list(ListHead::root(Branch::Objects)) {
            self.inherit(root);
            self.place(root);
        }
    }

    /// Reads only what `changes` name.
    pub(super) fn read_changes(
        &mut self,
        doc: &Document,
        changes: impl Iterator<Item = Change> + Clone,
    ) {
        let (mut relink, mut displaced, mut inherit) = (Vec::new(), Vec::new(), Vec::new());
        // The old neighbours are read first, before any entry is brought up to date.
        for change in changes.clone() {
            if let Change::Inserted(id) | Change::Removed(id) | Change::Moved(id) = change {
                self.note_neighbours(doc, id, &mut relink);
            }
        }
        for change in changes {
            let id = match change {
                Change::Inserted(id) | Change::Removed(id) | Change::Moved(id) => {
                    displaced.push(id);
                    inherit.push(id);
                    id
                }
                Change::Transform(id) => {
                    displaced.push(id);
                    id
                }
                Change::Params(id) => {
                    inherit.push(id);
                    id
                }
                Change::Renamed(id) => id,
                Change::Settings | Change::Selection | Change::Plugins => continue,
            };
            self.notify(doc, &Topic::Node(id));
            let Some(node) = doc.get(id) else {
                self.forget(id);
                continue;
            };
            if !matches!(change, Change::Transform(_)) {
                self.copy_node(node);
            }
            if !matches!(change, Change::Transform(_) | Change::Renamed(_)) {
                self.mark(node);
            }
            self.notify_above(node);
        }
        relink.into_iter().filter_map(|id| doc.get(id)).for_each(|node| self.copy_links(node));
        topmost(doc, displaced).into_iter().for_each(|root| self.place(root));
        // A walk stops where nothing differs, so each of these must be looked at itself.
        inherit.into_iter().filter_map(|id| object(doc, id)).for_each(|root| self.inherit(root));
    }

    /// Lists the nodes that were, or now are, next to a node that came, went or moved.
    fn note_neighbours(&mut self, doc: &Document, id: NodeId, relink: &mut Vec<NodeId>) {
        let at = |slot| self.snapshot.entries.get(slot).id;
        let old = self.snapshot.entry(id).map(|e| ([e.owner, e.pred, e.next].map(at), e.branch));
        let new =
            doc.tree.get(id).map(|node| ([node.owner, node.pred, node.next], Some(node.branch)));
        for (neighbours @ [owner, ..], branch) in old.into_iter().chain(new) {
            relink.extend(neighbours.into_iter().flatten());
            self.notify(doc, &Topic::Lists(owner));
            match (owner.and_then(|owner| doc.get(owner)), branch) {
                (Some(owner), Some(Branch::Tags)) => self.mark(owner),
                (Some(owner), Some(Branch::Objects)) => self.notify_below(owner),
                _ => {}
            }
        }
    }

    fn forget(&mut self, id: NodeId) {
        if self.snapshot.entry(id).is_some() {
            *self.snapshot.entries.get_mut(slot(id)) = Entry::default();
        }
        self.unfinished.remove(&id);
        if let Some(task) = self.tasks.remove(&id) {
            self.watchers.remove(id, &task.topics);
        }
    }

    fn copy_node(&mut self, node: NodeRef) {
        let (old, takes_children) =
            (self.snapshot.entries.get(slot(node.id)), node.takes_children());
        if old.id != Some(node.id) {
            let (id, branch) = (Some(node.id), Some(node.branch()));
            *self.snapshot.entries.get_mut(slot(node.id)) =
                Entry { id, branch, ..Entry::default() };
        }
        let old = self.snapshot.entries.get(slot(node.id));
        if old.name != node.node.name || old.takes_children != takes_children {
            let entry = self.snapshot.entries.get_mut(slot(node.id));
            (entry.name, entry.takes_children) = (node.node.name.clone(), takes_children);
        }
        self.copy_links(node);
    }

    fn copy_links(&mut self, NodeRef { id, node, .. }: NodeRef) {
        let links =
            [node.owner, node.pred, node.next, node.children.first].map(|id| id.map_or(0, slot));
        let old = self.snapshot.entries.get(slot(id));
        if [old.owner, old.pred, old.next, old.down] != links {
            let entry = self.snapshot.entries.get_mut(slot(id));
            [entry.owner, entry.pred, entry.next, entry.down] = links;
        }
    }

    /// Works out which of `root` and its descendants are inputs.
    fn inherit(&mut self, root: NodeRef) {
        self.inherit_one(root);
        let mut next = root.down();
        while let Some(node) = next {
            let changed = self.inherit_one(node);
            next = node.step(Some(root.id), changed || self.revision.is_none());
        }
    }

    fn inherit_one(&mut self, node: NodeRef) -> bool {
        let parent = self.snapshot.entries.get(node.node.owner.map_or(0, slot));
        let is_input = parent.is_input || parent.takes_children;
        let changed = self.snapshot.entries.get(slot(node.id)).is_input != is_input;
        if changed {
            self.snapshot.entries.get_mut(slot(node.id)).is_input = is_input;
        }
        changed
    }

    /// Works out the world matrices of `root` and its descendants.
    fn place(&mut self, root: NodeRef) {
        let mut next = Some(root);
        while let Some(node) = next {
            let worlds = &mut self.snapshot.worlds;
            let parent =
                node.node.owner.map_or(&DAffine3::IDENTITY, |owner| worlds.get(slot(owner)));
            let world = *parent * node.node.local;
            *worlds.get_mut(slot(node.id)) = world;
            if self.watchers.worlds > 0 {
                self.notify(root.doc, &Topic::World(node.id));
            }
            next = if node == root { root.down() } else { node.step(Some(root.id), true) };
        }
    }
}

fn object(doc: &Document, id: NodeId) -> Option<NodeRef<'_>> {
    doc.get(id).filter(|node| node.branch() == Branch::Objects)
}

/// The objects among `ids` that are not below another of them.
fn topmost(doc: &Document, mut ids: Vec<NodeId>) -> Vec<NodeRef<'_>> {
    ids.sort_unstable();
    ids.dedup();
    let mut objects: Vec<NodeRef> = ids.into_iter().filter_map(|id| object(doc, id)).collect();
    if objects.len() > 1 {
        let listed: FxHashSet<NodeId> = objects.iter().map(NodeRef::id).collect();
        // Whether a node that is not listed is below one that is. No ancestor is visited twice.
        let mut covered: FxHashMap<NodeId, bool> = FxHashMap::default();
        objects.retain(|node| {
            let mut path = Vec::new();
            let is_covered = node.owners().find_map(|owner| {
                let known = if listed.contains(&owner.id) {
                    Some(true)
                } else {
                    covered.get(&owner.id).copied()
                };
                path.extend(known.is_none().then_some(owner.id));
                known
            });
            covered.extend(path.into_iter().map(|id| (id, is_covered == Some(true))));
            is_covered != Some(true)
        });
    }
    objects
}
