//! [`Tree`]: the nodes in a slot map, and the links between them.
//!
//! Nothing here recurses on the depth or the width of a scene, checks an edit or records one.

use std::ops::{Index, IndexMut};

use maquette::{Branch, ListHead, NodeId};
use rustc_hash::FxHashMap;
use slotmap::{DefaultKey, Key, KeyData, SlotMap};

use super::node::{Ends, Lists, Node, slot};

#[derive(Clone, Default)]
pub(crate) struct Tree {
    nodes: SlotMap<DefaultKey, Node>,
    roots: Lists,
    /// The node that is being prepared for insertion.
    pending: Ends,
    highest_number: u64,
    /// The nodes that are taken out, by the slots that are kept for them.
    taken: FxHashMap<u32, NodeId>,
}

/// A place in a list: after `pred`, or first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Position {
    pub owner: Option<NodeId>,
    pub pred: Option<NodeId>,
    is_pending: bool,
}

impl Position {
    /// Outside every list of the document.
    pub(crate) const PENDING: Self = Self {
        owner: None,
        pred: None,
        is_pending: true,
    };

    pub(crate) fn new(owner: Option<NodeId>, pred: Option<NodeId>) -> Self {
        Self {
            owner,
            pred,
            is_pending: false,
        }
    }
}

/// Whether a node of the branch `owner`, or the document, may have a list of `branch`.
pub(crate) fn can_own(owner: Option<Branch>, branch: Branch) -> bool {
    match branch {
        Branch::Objects | Branch::Layers => owner.is_none_or(|owner| owner == branch),
        Branch::Tags => owner == Some(Branch::Objects),
        Branch::Materials => owner.is_none(),
        Branch::Tracks => owner.is_some_and(|owner| owner != Branch::Tracks),
        _ => owner != Some(Branch::Tracks),
    }
}

/// The order of a node's lists: its children come last, so its tags stay near it in a file.
fn branches_of(owner: Option<Branch>) -> impl Iterator<Item = Branch> {
    Branch::ALL
        .iter()
        .copied()
        .filter(move |&branch| Some(branch) != owner)
        .chain(owner)
}

fn key(id: NodeId) -> DefaultKey {
    KeyData::from_ffi(id.to_bits()).into()
}

impl Tree {
    pub(crate) fn len(&self) -> usize {
        self.nodes.len()
    }

    #[inline]
    pub(crate) fn get(&self, id: NodeId) -> Option<&Node> {
        // The slot map takes an even version for the odd one after it; no id of ours has one.
        let is_odd_version = (id.to_bits() >> 32) & 1 == 1;
        self.nodes.get(key(id)).filter(|_| is_odd_version)
    }

    /// Stores a node, and gives it a number unless it has one. It is in no list yet.
    pub(crate) fn add(&mut self, mut node: Node) -> NodeId {
        if node.number == 0 {
            node.number = self.highest_number + 1;
        }
        self.reserve_number(node.number);
        NodeId::from_bits(self.nodes.insert(node).data().as_ffi()).expect("a key has a version")
    }

    pub(crate) fn reserve(&mut self, nodes: usize) {
        self.nodes.reserve(nodes);
    }

    pub(crate) fn reserve_number(&mut self, number: u64) {
        self.highest_number = self.highest_number.max(number);
    }

    /// Takes a node out, but keeps its slot for [`restore`](Self::restore).
    pub(super) fn take(&mut self, id: NodeId) -> Node {
        self.taken.insert(slot(id), id);
        self.nodes.detach(key(id)).expect("the node is stored")
    }

    pub(super) fn restore(&mut self, id: NodeId, node: Node) {
        self.taken.remove(&slot(id));
        self.nodes.reattach(key(id), node);
    }

    /// Frees the slot of a node that was taken and will not come back.
    pub(super) fn forget(&mut self, id: NodeId, node: Node) {
        self.restore(id, node);
        self.nodes.remove(key(id));
    }

    /// Stores a node of the tree that this one is a copy of. `None` if it gets another id than there.
    pub(super) fn add_as(&mut self, id: NodeId, node: Node) -> Option<()> {
        match self.taken.get(&slot(id)) {
            Some(&old) if old == id => {
                self.restore(id, node);
                return Some(());
            }
            // The slot that was freed last is the first to be used again.
            Some(&old) => self.forget(old, node.clone()),
            None => {}
        }
        (self.add(node) == id).then_some(())
    }

    pub(super) fn copy_roots(&mut self, source: &Self) {
        self.roots = source.roots;
        self.pending = source.pending;
    }

    pub(crate) fn ends(&self, head: ListHead) -> Ends {
        match head.owner() {
            None => self.roots[head.branch() as usize],
            Some(owner) => self
                .get(owner)
                .map_or_else(Ends::default, |owner| owner.ends(head.branch())),
        }
    }

    fn ends_mut(
        &mut self,
        Position {
            owner, is_pending, ..
        }: Position,
        branch: Branch,
    ) -> &mut Ends {
        match owner {
            None if is_pending => &mut self.pending,
            None => &mut self.roots[branch as usize],
            Some(owner) => self[owner].ends_mut(branch),
        }
    }

    pub(crate) fn pending(&self) -> Option<NodeId> {
        self.pending.first
    }

    /// The position after the last node of a list.
    pub(crate) fn end_of(&self, owner: Option<NodeId>, branch: Branch) -> Position {
        let head = owner.map_or(ListHead::root(branch), |owner| ListHead::of(owner, branch));
        Position::new(owner, self.ends(head).last)
    }

    /// The node that is at `position` in a list of `branch`.
    pub(crate) fn node_at(&self, position: Position, branch: Branch) -> Option<NodeId> {
        match (position.pred, position.owner) {
            (Some(pred), _) => self[pred].next,
            (None, Some(owner)) => self.ends(ListHead::of(owner, branch)).first,
            (None, None) => self.ends(ListHead::root(branch)).first,
        }
    }

    pub(crate) fn link(
        &mut self,
        id: NodeId,
        position @ Position {
            owner,
            pred,
            is_pending,
        }: Position,
    ) {
        let branch = self[id].branch;
        let next = match pred {
            Some(pred) => self[pred].next.replace(id),
            None => self.ends_mut(position, branch).first.replace(id),
        };
        match next {
            Some(next) => self[next].pred = Some(id),
            None => self.ends_mut(position, branch).last = Some(id),
        }
        let node = &mut self[id];
        node.owner = owner;
        node.pred = pred;
        node.next = next;
        node.is_pending = is_pending;
    }

    /// Takes a node out of its list, and returns where it was.
    pub(super) fn unlink(&mut self, id: NodeId) -> Position {
        let Node {
            owner,
            pred,
            next,
            branch,
            is_pending,
            ..
        } = self[id];
        let position = Position {
            owner,
            pred,
            is_pending,
        };
        match pred {
            Some(pred) => self[pred].next = next,
            None => self.ends_mut(position, branch).first = next,
        }
        match next {
            Some(next) => self[next].pred = pred,
            None => self.ends_mut(position, branch).last = pred,
        }
        position
    }

    /// Everything that `root`, or the document, owns at any depth and in any branch, owners first.
    pub(crate) fn owned_by(&self, root: Option<NodeId>) -> impl Iterator<Item = NodeId> {
        std::iter::successors(self.first_after(root, None), move |&id| {
            self.next_within(root, id)
        })
    }

    /// `root`, and then all that it owns.
    pub(crate) fn subtree(&self, root: NodeId) -> impl Iterator<Item = NodeId> {
        std::iter::once(root).chain(self.owned_by(Some(root)))
    }

    /// The node after `id` in a depth-first walk over all that `root` owns.
    #[inline]
    fn next_within(&self, root: Option<NodeId>, id: NodeId) -> Option<NodeId> {
        if let Some(owned) = self.first_after(Some(id), None) {
            return Some(owned);
        }
        let mut node = &self[id];
        loop {
            let next = node
                .next
                .or_else(|| self.first_after(node.owner, Some(node.branch)));
            if next.is_some() || node.owner == root {
                return next;
            }
            node = &self[node.owner?];
        }
    }

    /// The first node of `owner` in a list after that of the branch `done`.
    fn first_after(&self, owner: Option<NodeId>, done: Option<Branch>) -> Option<NodeId> {
        let owner = owner.map(|owner| &self[owner]);
        if let Some(Node {
            lists: None,
            children,
            ..
        }) = owner
        {
            return children.first.filter(|_| done.is_none());
        }
        let mut is_past_done = done.is_none();
        for branch in branches_of(owner.map(|owner| owner.branch)) {
            let ends = owner.map_or(self.roots[branch as usize], |owner| owner.ends(branch));
            if is_past_done && ends.first.is_some() {
                return ends.first;
            }
            is_past_done |= Some(branch) == done;
        }
        None
    }
}

impl Index<NodeId> for Tree {
    type Output = Node;

    #[inline]
    fn index(&self, id: NodeId) -> &Node {
        &self.nodes[key(id)]
    }
}

impl IndexMut<NodeId> for Tree {
    fn index_mut(&mut self, id: NodeId) -> &mut Node {
        &mut self.nodes[key(id)]
    }
}
