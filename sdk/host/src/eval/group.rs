//! [`Group`]: the geometry of an object and of those below it, for a generator that passes it through.
//!
//! An edit within a group changes only the members that it touches, and their geometries are put together
//! only when someone reads the whole. So an instance of a large group costs little in each evaluation.

use std::sync::{Arc, Mutex, OnceLock};

use maquette::{Geometry, Limits, NodeId, Result, glam::DAffine3};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    output::{Output, Product},
    trie::Trie,
    view::{Trace, View},
    watchers::Topic,
};
use crate::{
    base::lock,
    model::{NodeRef, slot},
};

/// Groups of instances of groups multiply their parts. Past this many, repeats are folded together.
const MANY_PARTS: usize = 1 << 12;
/// With more changes than this, a group is read anew.
const MAX_CHANGES: usize = 4096;
/// How many steps up the tree one evaluation may take to tell the groups of changes. It then drops them.
const MAX_STEPS: usize = 1 << 22;

#[derive(Default)]
pub(super) struct Group {
    /// In the order of the tree.
    members: Trie<Option<Member>>,
    len: u32,
    instances: u128,
    /// How many members have splines or a matrix that is not finite, and so need the whole to be checked.
    irregular: u32,
    geometry: OnceLock<Geometry>,
}

/// An object that has geometry, with its matrix in the group's space.
#[derive(Clone, PartialEq)]
struct Member {
    output: Arc<Output>,
    matrix: DAffine3,
}

impl Member {
    /// `None` if the object has no geometry.
    fn new(view: View, object: NodeId, matrix: DAffine3) -> Option<Self> {
        let output = view.snapshot.entry(object)?.output.clone()?;
        let is_empty = match &output.product {
            Product::Group(group) => group.len == 0,
            other => other.geometry().is_none_or(Geometry::is_empty),
        };
        (!is_empty).then_some(Self { output, matrix })
    }

    fn instances(&self) -> u128 {
        match &self.output.product {
            Product::Group(group) => group.instances,
            other => other.geometry().map_or(0, |own| {
                u128::from(own.instance_count()) + own.splines().len() as u128
            }),
        }
    }

    fn is_irregular(&self) -> bool {
        let has_splines = match &self.output.product {
            Product::Group(group) => group.irregular > 0,
            other => other
                .geometry()
                .is_some_and(|own| !own.splines().is_empty()),
        };
        has_splines || !self.matrix.is_finite()
    }
}

impl Group {
    pub(super) fn geometry(&self) -> &Geometry {
        if let Some(geometry) = self.geometry.get() {
            return geometry;
        }
        // Folding uses the thread pool, so no other thread may wait for this.
        let members = (0..self.len).filter_map(|index| self.members.get(index).as_ref());
        let placed = |member: &Member| {
            Some(
                member
                    .output
                    .geometry()?
                    .clone()
                    .transformed(&member.matrix),
            )
        };
        let mut whole: Geometry = members.filter_map(placed).collect();
        if whole.parts().len() > MANY_PARTS.max(self.len as usize) {
            whole = whole.clone().with_repeats_instanced().unwrap_or(whole);
        }
        self.geometry.get_or_init(|| whole)
    }

    fn set(&mut self, index: u32, member: Member) {
        self.instances += member.instances();
        self.irregular += u32::from(member.is_irregular());
        if let Some(old) = self.members.get_mut(index).replace(member) {
            self.instances -= old.instances();
            self.irregular -= u32::from(old.is_irregular());
        }
        self.len = self.len.max(index + 1);
    }

    fn check(&self, limits: Limits) -> Result<()> {
        Limits::check(
            self.instances.try_into().unwrap_or(u64::MAX),
            limits.instances,
            "instances",
        )?;
        if self.irregular > 0 {
            self.geometry().check(limits, &[])?;
        }
        Ok(())
    }
}

impl PartialEq for Group {
    fn eq(&self, other: &Self) -> bool {
        let mut unshared = self.members.unshared(&other.members);
        self.len == other.len
            && unshared.all(|index| self.members.get(index) == other.members.get(index))
    }
}

/// What is known of the groups that are passed through, by their topmost objects.
#[derive(Default)]
pub(super) struct Groups {
    known: Mutex<FxHashMap<NodeId, Arc<Mutex<Option<Known>>>>>,
    steps: usize,
}

/// A group as it was last read.
struct Known {
    group: Arc<Group>,
    /// Where each member is in it.
    indices: FxHashMap<NodeId, u32>,
    /// The objects in it that take their children.
    takers: FxHashSet<NodeId>,
    /// The longest chain of plugins that fed any of its objects.
    depth: u64,
    /// The objects whose geometry or matrix may have changed since.
    changed: FxHashSet<NodeId>,
}

impl Groups {
    pub(super) fn start_evaluation(&mut self) {
        self.steps = 0;
    }

    pub(super) fn clear(&mut self) {
        lock(&self.known).clear();
    }

    pub(super) fn forget(&mut self, root: NodeId) {
        lock(&self.known).remove(&root);
    }

    /// Drops the groups that no generator has passed through since they changed.
    pub(super) fn finish_evaluation(&mut self) {
        if self.steps > 0 {
            let is_current = |known: &Known| known.changed.is_empty();
            lock(&self.known).retain(|_, known| lock(known).as_ref().is_some_and(is_current));
        }
    }

    /// Takes note that the geometry or the matrix of an object may have changed.
    pub(super) fn note_change(&mut self, object: NodeRef) {
        self.for_each_at_or_above(object.up(), |known| {
            known.changed.insert(object.id);
            known.changed.len() <= MAX_CHANGES
        });
    }

    /// Takes note that the children of an object came, went or moved.
    pub(super) fn note_relinking(&mut self, parent: NodeRef) {
        self.for_each_at_or_above(Some(parent), |_| false);
    }

    /// Drops each of those groups that `keep` says no to.
    fn for_each_at_or_above(&mut self, start: Option<NodeRef>, keep: impl Fn(&mut Known) -> bool) {
        let mut all = lock(&self.known);
        for root in std::iter::successors(start, NodeRef::up) {
            if self.steps > MAX_STEPS {
                all.clear();
            }
            if all.is_empty() {
                return;
            }
            self.steps += 1;
            if all
                .get(&root.id)
                .is_some_and(|known| !lock(known).as_mut().is_some_and(&keep))
            {
                all.remove(&root.id);
            }
        }
    }

    /// The objects below `root` that may have changed; `None` if that could be any.
    pub(super) fn changed_below(&self, root: NodeId) -> Option<Vec<NodeId>> {
        let known = lock(&self.known).get(&root)?.clone();
        let known = lock(&known);
        Some(known.as_ref()?.changed.iter().copied().collect())
    }
}

impl<'a> View<'a> {
    /// What [`gather`](Self::gather) gives for an object and those below it, as a product.
    pub(super) fn pass_through(&self, root: NodeId, trace: &mut Trace) -> Result<Product> {
        let root = self.node(root, trace)?;
        if root.branch() != maquette::Branch::Objects
            || root.down().is_none()
            || root.takes_children()
        {
            let geometry: Geometry = self.gather(root, true, trace)?.into_iter().collect();
            return Ok(Product::Geometry(geometry));
        }
        self.output(root.id, trace)?;
        trace.topics.push(Topic::Below(root.id));

        // Other instances of the group wait here, and then find it read. Nothing under this lock is parallel.
        let cell = lock(&self.groups.known).entry(root.id).or_default().clone();
        let mut cell = lock(&cell);
        let is_patched = match &mut *cell {
            Some(known) => known.patch(*self, root, trace)?,
            None => false,
        };
        let known = match cell.take().filter(|_| is_patched) {
            Some(known) => cell.insert(known),
            None => cell.insert(Known::read(*self, root, trace)?),
        };
        trace.depth = trace.depth.max(known.depth);
        let group = known.group.clone();
        drop(cell);
        group.check(self.doc.limits())?;
        Ok(Product::Group(group))
    }

    /// The matrix of an object in the space of its ancestor `root`; `None` if it is not below that, or a
    /// generator between them takes it as input.
    fn matrix_within(
        &self,
        root: NodeRef,
        object: NodeRef,
        trace: &mut Trace,
    ) -> Result<Option<DAffine3>> {
        let path: Vec<NodeRef> = object
            .and_owners()
            .take_while(|node| node.id != root.id)
            .collect();
        let is_below = path
            .last()
            .is_some_and(|top| top.stored.owner == Some(root.id));
        if !is_below || path[1..].iter().any(NodeRef::takes_children) {
            return Ok(None);
        }
        let mut matrix = DAffine3::IDENTITY;
        for node in path.iter().rev() {
            self.await_drivers(node.id, trace)?;
            matrix *= self.locals[slot(node.id) as usize];
        }
        Ok(Some(matrix))
    }
}

impl Known {
    fn read<'a>(view: View<'a>, root: NodeRef<'a>, trace: &mut Trace) -> Result<Self> {
        let mut group = Group::default();
        let mut indices = FxHashMap::default();
        let mut takers = FxHashSet::default();
        let mut add = |object: NodeId, matrix| {
            if let Some(member) = Member::new(view, object, matrix) {
                indices.insert(object, group.len);
                group.set(group.len, member);
            }
        };
        add(root.id, DAffine3::IDENTITY);
        let mut own_trace = Trace::default();
        let walked = view.walk_below(root, DAffine3::IDENTITY, &mut own_trace, |placed| {
            if view.takes_children(placed.object) {
                takers.insert(placed.object);
            }
            add(placed.object, placed.matrix);
        });
        let depth = own_trace.depth;
        trace.absorb(own_trace);
        walked?;
        Ok(Self {
            group: Arc::new(group),
            indices,
            takers,
            depth,
            changed: FxHashSet::default(),
        })
    }

    /// Reads the objects that changed. Returns whether that was enough: it is not if one has joined or left.
    fn patch<'a>(&mut self, view: View<'a>, root: NodeRef<'a>, trace: &mut Trace) -> Result<bool> {
        let mut visited = vec![(root.id, DAffine3::IDENTITY)];
        for object in view.doc.topmost(self.changed.iter().copied()) {
            let Some(matrix) = view.matrix_within(root, object, trace)? else {
                continue;
            };
            view.finished(object.id, trace)?;
            visited.push((object.id, matrix));
            if !view.takes_children(object.id) {
                view.walk_below(object, matrix, trace, |placed| {
                    visited.push((placed.object, placed.matrix));
                })?;
            }
        }

        let mut group = Group {
            members: self.group.members.clone(),
            geometry: OnceLock::new(),
            ..*self.group
        };
        let mut is_changed = false;
        for (object, matrix) in visited {
            if view.takes_children(object) != self.takers.contains(&object) {
                return Ok(false);
            }
            match (self.indices.get(&object), Member::new(view, object, matrix)) {
                (None, None) => {}
                (Some(&index), Some(new)) => {
                    let Some(old) = group.members.get(index) else {
                        return Ok(false);
                    };
                    if old.output.depth != new.output.depth {
                        return Ok(false);
                    }
                    if !Arc::ptr_eq(&old.output, &new.output) || old.matrix != new.matrix {
                        group.set(index, new);
                        is_changed = true;
                    }
                }
                _ => return Ok(false),
            }
        }
        if is_changed {
            self.group = Arc::new(group);
        }
        self.changed = FxHashSet::default();
        Ok(true)
    }
}
