//! Finding nodes: by name, path or lasting id, and the topmost of a set.

use std::collections::BTreeMap;

use maquette::{__private::unknown, NodeId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Document, LastingId, NodeRef, tree::branches_of};
use crate::base::{Error, ErrorKind, Result};

impl Document {
    /// The first node called `name`, or else the one at a path of names from the top, such as
    /// `Car/Wheel/Hub`. The error suggests the nearest name.
    #[doc(alias = "SearchObject")]
    pub fn find(&self, name: &str) -> Result<NodeRef<'_>> {
        let first_named =
            |name: &str| self.first_of(self.with_name(name), |node| node.name() == name);
        if let Some(node) = first_named(name) {
            return Ok(node);
        }
        // A name may hold slashes, so the last one of the path may start after any.
        let ends = name.match_indices('/').map(|(slash, _)| &name[slash + 1..]);
        let candidates = ends.flat_map(|end| self.with_name(end));
        if let Some(node) = self.first_of(candidates, |node| before_path(node, name) == Some("")) {
            return Ok(node);
        }
        let last = name.rsplit('/').next().unwrap_or(name);
        let cause = match first_named(last) {
            Some(other) => format!("unknown path `{name}`; did you mean `{}`?", other.path()),
            None => unknown("node", last, self.nodes().map(|node| node.name())).to_string(),
        };
        Err(Error::new(ErrorKind::NotFound, cause))
    }

    /// Every node called `name`, in the order of [`nodes`](Self::nodes). Unlike [`find`](Self::find), it
    /// is quick even if there is none.
    pub fn find_all(&self, name: &str) -> Vec<NodeRef<'_>> {
        self.in_order(self.with_name(name))
    }

    /// The node that has the id `id` in scene files.
    pub fn find_by_lasting_id(&self, id: LastingId) -> Option<NodeRef<'_>> {
        self.with_number(id.number())
    }

    /// Each of `nodes` once, in the order of [`nodes`](Self::nodes).
    pub(crate) fn in_order<'a>(
        &self,
        nodes: impl Iterator<Item = NodeRef<'a>>,
    ) -> Vec<NodeRef<'a>> {
        let placed: BTreeMap<Address, NodeRef> = nodes
            .filter_map(|node| Some((address(node)?, node)))
            .collect();
        placed.into_values().collect()
    }

    /// The first node that `is_wanted`, given that all such are among `candidates`.
    ///
    /// Comparing the candidates is quick if they are few, and a walk from the top is if they are many.
    /// So the two take turns, and whichever ends first has the answer.
    fn first_of<'a>(
        &'a self,
        candidates: impl Iterator<Item = NodeRef<'a>>,
        is_wanted: impl Fn(NodeRef) -> bool,
    ) -> Option<NodeRef<'a>> {
        let mut walk = self.nodes();
        let mut first: Option<(Address, NodeRef)> = None;
        for node in candidates {
            let Some(address) = address(node) else {
                continue;
            };
            if let Some(found) = walk
                .by_ref()
                .take(address.len())
                .find(|&other| is_wanted(other))
            {
                return Some(found);
            }
            if is_wanted(node) && first.as_ref().is_none_or(|(least, _)| address < *least) {
                first = Some((address, node));
            }
        }
        first.map(|(_, node)| node)
    }

    /// Those of `ids` that none of the others owns, each once and in order.
    pub(crate) fn topmost(&self, ids: impl IntoIterator<Item = NodeId>) -> Vec<NodeRef<'_>> {
        let mut listed = FxHashSet::default();
        let distinct = ids.into_iter().filter(|&id| listed.insert(id));
        let mut nodes: Vec<NodeRef> = distinct.filter_map(|id| self.get(id)).collect();
        if nodes.len() > 1 {
            let mut known = FxHashMap::default();
            nodes.retain(|&node| !is_below_any(node, &listed, &mut known));
        }
        nodes
    }
}

/// Where a node is among all that its owner has.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Rank {
    list: Option<usize>,
    order: u64,
}

/// The rank of each owner from the top down, and then the node's own. They sort as a scene file lists nodes.
type Address = Vec<Rank>;

/// `None` for a node that is not inserted yet.
fn address(node: NodeRef) -> Option<Address> {
    let mut ranks = Vec::new();
    for node in node.and_owners() {
        if node.stored.is_pending {
            return None;
        }
        let mut lists = branches_of(node.owner().map(|owner| owner.branch()));
        ranks.push(Rank {
            list: lists.position(|branch| branch == node.branch()),
            order: node.stored.order,
        });
    }
    ranks.reverse();
    Some(ranks)
}

/// What is left of `text` without the path of `node` at its end. Matching from the end copes with
/// equal names on the way, and with slashes in names.
fn before_path<'t>(node: NodeRef, text: &'t str) -> Option<&'t str> {
    let mut rest = text.strip_suffix(node.name())?;
    for owner in node.owners() {
        rest = rest.strip_suffix('/')?.strip_suffix(owner.name())?;
    }
    Some(rest)
}

/// Whether one of `listed` owns `node`. `known` keeps that answer for the owners on the way, so that
/// none is visited twice.
fn is_below_any(
    node: NodeRef,
    listed: &FxHashSet<NodeId>,
    known: &mut FxHashMap<NodeId, bool>,
) -> bool {
    let mut visited = Vec::new();
    let mut is_below = false;
    for owner in node.owners() {
        if listed.contains(&owner.id) {
            is_below = true;
            break;
        }
        if let Some(&answer) = known.get(&owner.id) {
            is_below = answer;
            break;
        }
        visited.push(owner.id);
    }
    known.extend(visited.into_iter().map(|id| (id, is_below)));
    is_below
}
