//! Bringing the snapshot's copy of the tree, and what is inherited along it, up to date.

use maquette::{Branch, NodeId, Visibility, glam::DAffine3};
use rustc_hash::FxHashSet;

use super::{
    Evaluator,
    snapshot::{Entry, Flags, Links, Placement},
    trie::WIDTH,
    watchers::Topic,
};
use crate::{Change, Document, NodeRef, document::slot};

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

fn distinct(doc: &Document, ids: Vec<NodeId>) -> impl Iterator<Item = NodeRef<'_>> {
    let mut seen = FxHashSet::default();
    ids.into_iter()
        .filter(move |&id| seen.insert(id))
        .filter_map(|id| doc.get(id))
}

impl Evaluator {
    /// Reads the whole document. Results that are still right are kept.
    pub(super) fn read_all(&mut self, doc: &Document) {
        let known: Vec<NodeId> = self
            .snapshot
            .entries
            .written()
            .filter_map(|entry| entry.id)
            .collect();
        known
            .into_iter()
            .filter(|&id| doc.get(id).is_none())
            .for_each(|id| self.forget(id));
        let mut work = Work::default();
        let pending = || {
            doc.tree
                .pending()
                .into_iter()
                .flat_map(|id| std::iter::once(id).chain(doc.tree.owned_by(Some(id))))
        };
        let nodes = || doc.nodes().chain(pending().filter_map(|id| doc.get(id)));
        for node in nodes() {
            self.copy_node(node);
            self.inherit_one(node);
            self.mark(node);
            work.tracks
                .extend(node.node.lists.is_some().then_some(node.id));
        }
        for node in work.tracks.into_iter().filter_map(|id| doc.get(id)) {
            self.read_tracks(node, &mut work.displaced);
            self.read_drivers(node, &mut work.displaced);
        }
        self.locals
            .reserve_exact((doc.node_count() + 1).saturating_sub(self.locals.len()));
        let objects = || nodes().filter(|node| node.branch() == Branch::Objects);
        objects().for_each(|object| self.read_local(object));
        objects()
            .filter(|object| object.node.owner.is_none())
            .for_each(|root| self.place(root));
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
        for change in changes.clone() {
            if let Change::Inserted(id) | Change::Removed(id) | Change::Moved(id) = change {
                self.note_neighbours(doc, id, &mut work);
            }
        }
        if new_time || changes.clone().any(|change| change == Change::Settings) {
            work.tracks.extend(self.driven());
        }
        for (change, id) in changes.filter_map(|change| Some((change, change.node()?))) {
            self.notify(doc, &Topic::Node(id));
            if !self.motion.readers.is_empty() {
                let near = [Some(id), doc.get(id).and_then(|node| node.node.owner)]
                    .into_iter()
                    .flatten();
                work.tracks.extend(
                    near.filter_map(|read| self.motion.readers.remove(&read))
                        .flatten(),
                );
            }
            match doc.get(id) {
                Some(node) => self.read_change(change, node, &mut work),
                None => self.forget(id),
            }
        }
        work.relink
            .into_iter()
            .filter_map(|id| doc.get(id))
            .for_each(|node| self.copy_links(node));
        distinct(doc, work.tracks).for_each(|node| self.read_tracks(node, &mut work.displaced));
        distinct(doc, work.tags).for_each(|node| self.read_drivers(node, &mut work.displaced));
        if new_time {
            self.play(doc, &mut work.displaced);
        }
        work.displaced.retain(|&id| {
            doc.get(id)
                .is_some_and(|node| node.branch() == Branch::Objects)
        });
        work.displaced
            .iter()
            .filter_map(|&id| doc.get(id))
            .for_each(|object| self.read_local(object));
        doc.topmost(work.displaced)
            .into_iter()
            .for_each(|root| self.place(root));
        work.inherit
            .into_iter()
            .filter_map(|id| doc.get(id))
            .for_each(|root| self.inherit(root));
    }

    fn read_change(&mut self, change: Change, node: NodeRef, work: &mut Work) {
        match (change, node.branch()) {
            (Change::Transform(_), _) => {}
            (Change::Touched(_), _) => self.touch(node),
            (_, Branch::Tracks) => work.tracks.extend(node.node.owner),
            (_, Branch::Tags) => work.tags.extend(node.node.owner),
            _ => {}
        }
        if node.node.lists.is_some() {
            work.tracks.push(node.id);
        }
        if matches!(
            change,
            Change::Inserted(_) | Change::Removed(_) | Change::Moved(_) | Change::Transform(_)
        ) {
            work.displaced.push(node.id);
        }
        if !matches!(change, Change::Transform(_)) {
            self.copy_node(node);
            work.inherit.push(node.id);
        }
        if !matches!(change, Change::Transform(_) | Change::Renamed(_)) {
            self.mark(node);
        }
        self.notify_above(node);
    }

    /// Lists the nodes that were, or now are, next to a node that came, went or moved.
    fn note_neighbours(&mut self, doc: &Document, id: NodeId, work: &mut Work) {
        let Links {
            owner, pred, next, ..
        } = self.snapshot.links(id);
        let at = |slot| self.snapshot.entries.get(slot).id;
        let old = self
            .snapshot
            .entry(id)
            .map(|entry| ([owner, pred, next].map(at), entry.branch));
        let new = doc
            .tree
            .get(id)
            .map(|node| ([node.owner, node.pred, node.next], Some(node.branch)));
        for (neighbours @ [owner, ..], branch) in old.into_iter().chain(new) {
            work.relink.extend(neighbours.into_iter().flatten());
            self.notify(doc, &Topic::Lists(owner));
            work.tracks.extend(
                owner
                    .and_then(|owner| self.motion.readers.remove(&owner))
                    .into_iter()
                    .flatten(),
            );
            match (owner.and_then(|owner| doc.get(owner)), branch) {
                (Some(owner), Some(Branch::Objects)) => self.notify_below(owner),
                (Some(owner), Some(Branch::Tracks)) => work.tracks.push(owner.id),
                (Some(owner), Some(Branch::Tags)) => {
                    work.tags.push(owner.id);
                    self.mark(owner);
                }
                _ => {}
            }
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
            .chain(node.node.owner);
        for user in Vec::from_iter(users) {
            self.tasks
                .get_mut(&user)
                .into_iter()
                .for_each(|task| task.forget(node.id));
        }
    }

    fn forget(&mut self, id: NodeId) {
        if self.snapshot.entry(id).is_some() {
            *self.snapshot.entries.get_mut(slot(id)) = Entry::default();
        }
        self.motion.animated.remove(&id);
        self.motion.drivers.remove(&id);
        self.deformed.remove(&id);
        self.drop_task(id);
    }

    fn copy_node(&mut self, node: NodeRef) {
        if self.snapshot.entry(node.id).is_none() {
            let (id, branch) = (Some(node.id), Some(node.branch()));
            *self.snapshot.entries.get_mut(slot(node.id)) = Entry {
                id,
                branch,
                ..Entry::default()
            };
        }
        let (old, layer) = (
            self.snapshot.entries.get(slot(node.id)),
            node.node.traits.rare().layer,
        );
        if old.name != node.node.name || old.layer != layer {
            let entry = self.snapshot.entries.get_mut(slot(node.id));
            (entry.name, entry.layer) = (node.node.name.clone(), layer);
        }
        self.copy_links(node);
    }

    fn copy_links(&mut self, NodeRef { id, node, .. }: NodeRef) {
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
        let traits = &node.node.traits;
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
            .node
            .owner
            .map_or(DAffine3::IDENTITY, |up| *self.snapshot.world(up));
        let (places, top) = (&mut self.snapshot.places, slot(root.id));
        // Where to go on from, and under which matrix, when the descendants of a node are done.
        let (mut waiting, mut at) = (Vec::new(), top);
        // Neighbours in the tree mostly have neighbouring slots, so the trie's leaf is kept at hand.
        let mut leaf = places.leaf_mut(at);
        loop {
            let Placement { world, links } = &mut leaf[at as usize % WIDTH];
            *world = parent * self.locals[at as usize];
            let mut next = if at == top { 0 } else { links.next };
            if links.down != 0 {
                waiting.extend((next != 0).then_some((next, parent)));
                (next, parent) = (links.down, *world);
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
            std::iter::once(root)
                .chain(root.descendants())
                .for_each(|node| self.notify(root.doc, &Topic::World(node.id)));
        }
    }
}
