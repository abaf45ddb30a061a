//! Bringing the snapshot's copy of the tree, and what is inherited along it, up to date.

use std::sync::Arc;

use maquette::{Branch, NodeId, Visibility, glam::DAffine3};
use rustc_hash::FxHashSet;

use super::{
    Evaluator,
    snapshot::{Entry, Flags, Links, Placement},
    trie::WIDTH,
    watchers::Topic,
};
use crate::model::{Change, Document, NodeRef, slot};

/// The nodes that need each kind of attention, perhaps more than once.
#[derive(Default)]
struct Work {
    relink: Vec<NodeId>,
    inherit: Vec<NodeId>,
    displaced: Vec<NodeId>,
    /// The owners of tracks, and of tags, that changed.
    tracks: Vec<NodeId>,
    tags: Vec<NodeId>,
}

/// Those of `ids` that are in the document.
fn existing<'a>(doc: &'a Document, ids: &'a [NodeId]) -> impl Iterator<Item = NodeRef<'a>> {
    ids.iter().filter_map(|&id| doc.get(id))
}

/// The same, each once.
fn distinct<'a>(doc: &'a Document, ids: &'a [NodeId]) -> impl Iterator<Item = NodeRef<'a>> {
    let mut seen = FxHashSet::default();
    existing(doc, ids).filter(move |node| seen.insert(node.id))
}

/// Every node, those that wait to be inserted included: a plugin may read them while it prepares them.
fn all_nodes(doc: &Document) -> impl Iterator<Item = NodeRef<'_>> {
    let pending = doc
        .tree()
        .pending()
        .into_iter()
        .flat_map(|id| doc.tree().subtree(id));
    doc.nodes().chain(pending.filter_map(|id| doc.get(id)))
}

impl Evaluator {
    /// Reads the whole document. Results that are still right are kept.
    pub(super) fn read_all(&mut self, doc: &Document) {
        self.groups.clear();
        let known: Vec<NodeId> = self
            .snapshot
            .entries
            .written()
            .filter_map(|entry| entry.id)
            .collect();
        for id in known {
            if doc.get(id).is_none() {
                self.forget(id);
            }
        }
        let mut with_lists = Vec::new();
        for node in all_nodes(doc) {
            self.copy_node(node);
            self.inherit_one(node);
            self.mark(node);
            if node.stored.lists.is_some() {
                with_lists.push(node);
            }
        }
        // Every object is placed below, so it does not matter which of them these displace.
        let mut displaced = Vec::new();
        for node in with_lists {
            self.read_tracks(node, &mut displaced);
            self.read_drivers(node, &mut displaced);
        }

        self.locals
            .reserve_exact((doc.node_count() + 1).saturating_sub(self.locals.len()));
        let mut roots = Vec::new();
        for object in all_nodes(doc).filter(|node| node.branch() == Branch::Objects) {
            self.read_local(object);
            if object.stored.owner.is_none() {
                roots.push(object);
            }
        }
        for root in roots {
            self.place(root);
        }
    }

    /// Reads only what `changes` name.
    pub(super) fn read_changes(
        &mut self,
        doc: &Document,
        changes: impl Iterator<Item = Change> + Clone,
        new_time: bool,
    ) {
        let mut work = Work::default();
        // The old neighbours are read first, before any entry is brought up to date.
        for id in changes.clone().filter_map(Change::relinked) {
            self.note_neighbours(doc, id, &mut work);
        }
        if new_time || changes.clone().any(|change| change == Change::Settings) {
            work.tracks.extend(self.driven());
        }
        for change in changes {
            let Some(id) = change.node() else { continue };
            self.notify(doc, &Topic::Node(id));
            if matches!(change, Change::Inserted(_) | Change::Removed(_)) {
                self.notify(doc, &Topic::Presence(id));
            }
            work.tracks.extend(self.motion.take_readers(id));
            let Some(node) = doc.get(id) else {
                self.forget(id);
                continue;
            };
            if let Some(owner) = node.stored.owner {
                work.tracks.extend(self.motion.take_readers(owner));
            }
            self.read_change(change, node, &mut work);
        }
        self.do_work(doc, work, new_time);
    }

    fn do_work(&mut self, doc: &Document, mut work: Work, new_time: bool) {
        for node in existing(doc, &work.relink) {
            self.copy_links(node);
        }
        for node in distinct(doc, &work.tracks) {
            self.read_tracks(node, &mut work.displaced);
        }
        for node in distinct(doc, &work.tags) {
            self.read_drivers(node, &mut work.displaced);
        }
        if new_time {
            self.play(doc, &mut work.displaced);
        }
        work.displaced.retain(|&id| {
            doc.get(id)
                .is_some_and(|node| node.branch() == Branch::Objects)
        });
        for object in existing(doc, &work.displaced) {
            self.read_local(object);
        }
        for root in doc.topmost(work.displaced) {
            self.place(root);
        }
        for root in existing(doc, &work.inherit) {
            self.inherit(root);
        }
    }

    fn read_change(&mut self, change: Change, node: NodeRef, work: &mut Work) {
        match (change, node.branch()) {
            (Change::Transform(_), _) => {}
            (Change::Touched(_), _) => self.touch(node),
            (_, Branch::Tracks) => work.tracks.extend(node.stored.owner),
            (_, Branch::Tags) => work.tags.extend(node.stored.owner),
            _ => {}
        }
        if node.stored.lists.is_some() {
            work.tracks.push(node.id);
        }
        if matches!(
            change,
            Change::Inserted(_) | Change::Removed(_) | Change::Moved(_) | Change::Transform(_)
        ) {
            work.displaced.push(node.id);
        }
        self.copy_node(node);
        if !matches!(change, Change::Transform(_)) {
            work.inherit.push(node.id);
        }
        if !matches!(change, Change::Transform(_) | Change::Renamed(_)) {
            self.mark(node);
        }
        self.notify_above(node);
    }

    /// Lists the nodes that were, or now are, next to a node that came, went or moved.
    fn note_neighbours(&mut self, doc: &Document, id: NodeId, work: &mut Work) {
        if let Some(entry) = self.snapshot.entry(id) {
            let Links {
                owner, pred, next, ..
            } = self.snapshot.links(id);
            let old = [owner, pred, next].map(|slot| self.snapshot.entries.get(slot).id);
            self.note_list(doc, old, entry.branch, work);
        }
        if let Some(node) = doc.tree().get(id) {
            self.note_list(doc, node.neighbours(), Some(node.branch), work);
        }
    }

    /// Takes note that a list of `branch` changed among `neighbours`, the first of which owns it.
    fn note_list(
        &mut self,
        doc: &Document,
        neighbours: [Option<NodeId>; 3],
        branch: Option<Branch>,
        work: &mut Work,
    ) {
        work.relink.extend(neighbours.into_iter().flatten());
        let [owner, ..] = neighbours;
        self.notify(doc, &Topic::Lists(owner));
        let Some(owner) = owner else { return };
        work.tracks.extend(self.motion.take_readers(owner));
        let Some(owner) = doc.get(owner) else { return };
        match branch {
            Some(Branch::Objects) => {
                self.groups.note_relinking(owner);
                self.notify_below(owner);
            }
            Some(Branch::Tracks) => work.tracks.push(owner.id),
            Some(Branch::Tags) => {
                work.tags.push(owner.id);
                self.mark(owner);
            }
            _ => {}
        }
    }

    /// Forgets a node's files, and what its plugin made of them.
    fn touch(&mut self, node: NodeRef) {
        for value in node.params().iter().flat_map(|(_, value)| value.walk()) {
            if let maquette::Value::File(path) = value {
                let path = node.doc.resolve(&path.as_str().into());
                self.assets.forget(&path);
                self.notify(node.doc, &Topic::File(path));
            }
        }
        let users = self
            .watchers
            .of(&Topic::Node(node.id))
            .chain([node.id])
            .chain(node.stored.owner);
        for user in users {
            if let Some(task) = self.tasks.get_mut(&user) {
                task.forget(node.id);
            }
        }
    }

    fn forget(&mut self, id: NodeId) {
        if self.snapshot.entry(id).is_some() {
            self.snapshot.clear(slot(id));
        }
        self.motion.animated.remove(&id);
        self.motion.drivers.remove(&id);
        self.deformed.remove(&id);
        self.groups.forget(id);
        self.drop_task(id);
    }

    fn copy_node(&mut self, node: NodeRef) {
        let at = slot(node.id);
        if self.snapshot.entry(node.id).is_none() {
            if self.snapshot.entries.get(at).id.is_some() {
                self.snapshot.clear(at);
            }
            *self.snapshot.entries.get_mut(at) = Entry {
                id: Some(node.id),
                branch: Some(node.branch()),
                ..Entry::default()
            };
        }
        // Writing to an entry copies its block, so it is compared first.
        let shared = node.doc.tree().shared(node.id);
        if self.snapshot.entries.get(at).node.as_ref().map(Arc::as_ptr) != shared.map(Arc::as_ptr) {
            self.snapshot.entries.get_mut(at).node = shared.cloned();
        }
        let layer = node.traits().rare().layer;
        if self.snapshot.entries.get(at).layer != layer {
            self.snapshot.set_layer(at, layer);
        }
        self.copy_links(node);
    }

    fn copy_links(
        &mut self,
        NodeRef {
            id, stored: node, ..
        }: NodeRef,
    ) {
        let [owner, pred, next, down] =
            [node.owner, node.pred, node.next, node.children.first].map(|id| id.map_or(0, slot));
        let links = Links {
            owner,
            pred,
            next,
            down,
        };
        if self.snapshot.links(id) != links {
            self.snapshot.places.get_mut(slot(id)).links = links;
        }
    }

    /// Works out the flags of `root`, and of its descendants as far as anything changes.
    fn inherit(&mut self, root: NodeRef) {
        let mut next = Some(root);
        while let Some(node) = next {
            next = node.step_within(root.id, self.inherit_one(node));
        }
    }

    /// Returns whether its flags changed.
    fn inherit_one(&mut self, node: NodeRef) -> bool {
        let parent = node.up().map_or(Flags::empty(), |up| {
            self.snapshot.entries.get(slot(up.id)).flags
        });
        let mut flags = Flags::empty();
        flags.set(Flags::TAKES_CHILDREN, node.takes_children());
        flags.set(
            Flags::INPUT,
            parent.intersects(Flags::INPUT | Flags::TAKES_CHILDREN),
        );
        let traits = &node.stored.traits;
        for (hidden, own) in [
            (Flags::HIDDEN_IN_EDITOR, traits.editor),
            (Flags::HIDDEN_IN_RENDER, traits.render),
        ] {
            flags.set(
                hidden,
                own == Visibility::Off || (own == Visibility::Inherit && parent.contains(hidden)),
            );
        }
        let changed = self.snapshot.entries.get(slot(node.id)).flags != flags;
        if changed {
            self.snapshot.entries.get_mut(slot(node.id)).flags = flags;
        }
        changed
    }

    /// Takes note of an object's matrix in its parent's space, after its tracks and drivers.
    pub(super) fn read_local(&mut self, object: NodeRef) {
        let at = slot(object.id) as usize;
        if self.locals.len() <= at {
            self.locals.resize(at + 1, DAffine3::IDENTITY);
        }
        self.locals[at] =
            self.motion
                .local(object, self.motion.drivers_of(object.id), &self.snapshot);
    }

    /// Works out the world matrices of `root` and its descendants.
    ///
    /// It is bound by memory, so it follows the snapshot's own links and never touches the nodes.
    fn place(&mut self, root: NodeRef) {
        let mut parent = root
            .stored
            .owner
            .map_or(DAffine3::IDENTITY, |up| *self.snapshot.world(up));
        let places = &mut self.snapshot.places;
        let top = slot(root.id);
        let mut at = top;
        // Where to go on from, and under which matrix, when the descendants of a node are done.
        let mut waiting = Vec::new();
        // Neighbours in the tree mostly have neighbouring slots, so the trie's leaf is kept at hand.
        let mut leaf = places.leaf_mut(at);
        loop {
            let Placement { world, links } = &mut leaf[at as usize % WIDTH];
            *world = parent * self.locals[at as usize];
            let mut next = if at == top { 0 } else { links.next };
            if links.down != 0 {
                if next != 0 {
                    waiting.push((next, parent));
                }
                next = links.down;
                parent = *world;
            } else if next == 0 {
                let Some(resumed) = waiting.pop() else { break };
                (next, parent) = resumed;
            }
            if next as usize / WIDTH != at as usize / WIDTH {
                leaf = places.leaf_mut(next);
            }
            at = next;
        }
        if self.watchers.worlds > 0 {
            for node in std::iter::once(root).chain(root.descendants()) {
                self.notify(root.doc, &Topic::World(node.id));
            }
        }
    }
}
