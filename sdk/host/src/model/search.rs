//! Finding nodes: by name or path, and the topmost of a set.

use maquette::{__private::unknown, NodeId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Document, NodeRef};
use crate::base::{Error, ErrorKind, Result};

impl Document {
    /// The first node called `name`, or else the one at a path of names from the top, such as
    /// `Car/Wheel/Hub`. The error suggests the nearest name.
    #[doc(alias = "SearchObject")]
    pub fn find(&self, name: &str) -> Result<NodeRef<'_>> {
        if let Some(node) = self.nodes().find(|node| node.name() == name) {
            return Ok(node);
        }
        if let Some(node) = self
            .nodes()
            .find(|&node| before_path(node, name) == Some(""))
        {
            return Ok(node);
        }
        let last = name.rsplit('/').next().unwrap_or(name);
        let cause = match self.nodes().find(|node| node.name() == last) {
            Some(other) => format!("unknown path `{name}`; did you mean `{}`?", other.path()),
            None => unknown("node", last, self.nodes().map(|node| node.name())).to_string(),
        };
        Err(Error::new(ErrorKind::NotFound, cause))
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
