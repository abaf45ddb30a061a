//! [`Tree`]: the nodes in a slot map, and the links between them.
//!
//! Nothing here recurses on the depth or the width of a scene, checks an edit or records one.

use std::{
    collections::VecDeque,
    ops::{Index, IndexMut},
    sync::Arc,
};

use maquette::{Branch, ListHead, NodeId};
use slotmap::{DefaultKey, Key, KeyData, SlotMap};

use super::node::{Ends, Lists, Node};

/// A copy that has missed more changes of slots than this is made anew.
const MAX_SLOT_EVENTS: usize = 1 << 14;
/// The room that is left between the `order` of a node and that of one which is added at an end of its list.
const ORDER_STEP: u64 = 1 << 32;

/// A clone shares each node until that is changed.
#[derive(Clone, Default)]
pub(crate) struct Tree {
    nodes: SlotMap<DefaultKey, Arc<Node>>,
    roots: Lists,
    /// The node that is being prepared for insertion.
    pending: Ends,
    highest_number: u64,
    /// The latest changes of slots, and how many there have ever been.
    slot_events: VecDeque<SlotEvent>,
    slot_event_count: usize,
}

/// A change of which slots are in use. A copy that repeats them all gives out the same ids.
#[derive(Clone, Copy)]
enum SlotEvent {
    Added(NodeId),
    Freed(NodeId),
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
pub(super) fn branches_of(owner: Option<Branch>) -> impl Iterator<Item = Branch> {
    Branch::ALL
        .iter()
        .copied()
        .filter(move |&branch| Some(branch) != owner)
        .chain(owner)
}

fn key(id: NodeId) -> DefaultKey {
    KeyData::from_ffi(id.to_bits()).into()
}

fn id_of(key: DefaultKey) -> NodeId {
    NodeId::from_bits(key.data().as_ffi()).expect("a key has a version")
}

impl Tree {
    pub(crate) fn len(&self) -> usize {
        self.nodes.len()
    }

    #[inline]
    pub(crate) fn get(&self, id: NodeId) -> Option<&Node> {
        self.shared(id).map(|node| &**node)
    }

    #[inline]
    pub(crate) fn shared(&self, id: NodeId) -> Option<&Arc<Node>> {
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
        let id = id_of(self.nodes.insert(Arc::new(node)));
        self.record(SlotEvent::Added(id));
        id
    }

    /// Every node, in no particular order.
    pub(super) fn iter(&self) -> impl Iterator<Item = (NodeId, &Node)> {
        self.nodes.iter().map(|(key, node)| (id_of(key), &**node))
    }

    fn record(&mut self, event: SlotEvent) {
        if self.slot_events.len() == MAX_SLOT_EVENTS {
            self.slot_events.pop_front();
        }
        self.slot_events.push_back(event);
        self.slot_event_count += 1;
    }

    pub(crate) fn reserve(&mut self, nodes: usize) {
        self.nodes.reserve(nodes);
    }

    pub(crate) fn reserve_number(&mut self, number: u64) {
        self.highest_number = self.highest_number.max(number);
    }

    /// Takes a node out, but keeps its slot for [`restore`](Self::restore).
    pub(super) fn take(&mut self, id: NodeId) -> Arc<Node> {
        self.nodes.detach(key(id)).expect("the node is stored")
    }

    pub(super) fn restore(&mut self, id: NodeId, node: Arc<Node>) {
        self.nodes.reattach(key(id), node);
    }

    /// Frees the slot of a node that was taken and will not come back.
    pub(super) fn forget(&mut self, id: NodeId, node: Arc<Node>) {
        self.restore(id, node);
        self.nodes.remove(key(id));
        self.record(SlotEvent::Freed(id));
    }

    /// Takes and frees slots as `source` has since this copy of it last followed it. The new ones are
    /// left empty. Returns the ids that were freed, or `None` if it has missed too much.
    pub(super) fn follow_slots(&mut self, source: &Self) -> Option<Vec<NodeId>> {
        let missed = source.slot_event_count.checked_sub(self.slot_event_count)?;
        let start = source.slot_events.len().checked_sub(missed)?;
        let mut freed = Vec::new();
        for &event in source.slot_events.range(start..) {
            // A slot can only be taken or freed with some node in it.
            let stand_in = Arc::new(Node::blank());
            match event {
                SlotEvent::Added(id) => {
                    if self.nodes.insert(stand_in) != key(id) {
                        return None;
                    }
                    self.take(id);
                }
                SlotEvent::Freed(id) => {
                    if self.get(id).is_none() {
                        self.restore(id, stand_in);
                    }
                    self.nodes.remove(key(id));
                    freed.push(id);
                }
            }
        }
        self.slot_event_count = source.slot_event_count;
        Some(freed)
    }

    /// Makes the node `id` that of `source`, or takes it out if that lacks it.
    pub(super) fn follow_node(&mut self, source: &Self, id: NodeId) {
        if self.get(id).is_some() {
            self.take(id);
        }
        if let Some(node) = source.shared(id) {
            self.restore(id, node.clone());
        }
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
        self.give_order(id);
    }

    /// Gives a node that was just linked an `order` between those of its neighbours.
    fn give_order(&mut self, id: NodeId) {
        let Node { pred, next, .. } = self[id];
        let low = pred.map_or(0, |pred| self[pred].order);
        let high = next.map_or(u64::MAX, |next| self[next].order);
        let half = (high - low) / 2;
        self[id].order = match (pred, next) {
            _ if half == 0 => return self.spread_order(id, low),
            (Some(_), None) => low + half.min(ORDER_STEP),
            (None, Some(_)) => high - half.min(ORDER_STEP),
            _ => low + half,
        };
    }

    /// Makes room after the order `low` by spacing out the nodes from `first` on, as far as it takes to
    /// find a gap of their number squared. This is Dietz and Sleator's relabelling.
    fn spread_order(&mut self, first: NodeId, low: u64) {
        let mut crowded = vec![first];
        let mut high = u64::MAX;
        while let Some(next) = self[crowded[crowded.len() - 1]].next {
            let places = crowded.len() as u64 + 1;
            if self[next].order - low > places.saturating_mul(places) {
                high = self[next].order;
                break;
            }
            crowded.push(next);
        }
        let step = ((high - low) / (crowded.len() as u64 + 1)).min(ORDER_STEP);
        for (index, id) in crowded.into_iter().enumerate() {
            self[id].order = low + step * (index as u64 + 1);
        }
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
        Arc::make_mut(&mut self.nodes[key(id)])
    }
}
