//! Keeping a copy of what a command is about to replace, for the nodes that still need it.
//!
//! An instance needs the geometry of its source, and a graph the parameter that it reads. They are
//! linked to a copy under a cloner without clones. There the copy keeps its place and its animation,
//! but is part of no picture and of no other object's geometry.

use std::collections::{HashMap, HashSet};

use maquette::{basic, prelude::*};

use super::{CLONER, INSTANCE, Node, Survey, rewrite_links};

/// What a command is about to take away.
#[derive(Default)]
pub(crate) struct Originals {
    /// The nodes that lose the parameters of their plugin, and with them their links.
    pub replaced: HashSet<NodeId>,
    /// The objects that hand their parameters and links on to a new node.
    pub handed_on: HashSet<NodeId>,
    /// The objects whose geometry changes, or that of those below them.
    pub reshaped: HashSet<NodeId>,
    /// Those of them that look the same if they are taken together with all below them.
    pub same_as_a_whole: HashSet<NodeId>,
}

impl Originals {
    /// Copies what other nodes need, and links them to the copies.
    pub(crate) fn keep(&self, cx: &mut EditContext, survey: &Survey) -> Result<()> {
        let at_stake = self.replaced.iter().chain(&self.handed_on);
        let at_stake: Vec<NodeId> = at_stake.chain(&self.reshaped).copied().collect();
        let mut copies = HashMap::new();
        let mut served = HashSet::new();
        // A copy may have links of its own to something at stake, which takes another round.
        loop {
            let mut needs = Vec::new();
            for user in cx.users(&at_stake)? {
                if !self.replaced.contains(&user) && served.insert(user) {
                    needs.push((user, self.needed_by(cx, survey, user)?));
                }
            }
            let needed = needs.iter().flat_map(|(_, targets)| targets).copied();
            let missing: Vec<NodeId> = needed.filter(|id| !copies.contains_key(id)).collect();
            if !missing.is_empty() {
                copies.extend(copy_aside(cx, survey, &missing)?);
            }
            for (user, targets) in needs {
                let targets: HashSet<NodeId> = targets.into_iter().collect();
                rewrite_links(cx, user, |value| match value {
                    Value::Link(target) if targets.contains(target) => {
                        Some(Value::Link(copies[target]))
                    }
                    _ => None,
                })?;
            }
            if missing.is_empty() {
                return Ok(());
            }
        }
    }

    /// The nodes that `user` links to, and that will no longer have what it reads of them.
    fn needed_by(&self, cx: &Context, survey: &Survey, user: NodeId) -> Result<Vec<NodeId>> {
        let user = survey.node(cx, user)?;
        let mut needed = Vec::new();
        for target in user.links() {
            if self.loses(&user, &*survey.node(cx, target)?) {
                needed.push(target);
            }
        }
        Ok(needed)
    }

    fn loses(&self, user: &Node, target: &Node) -> bool {
        if let Some(path) = user.path_read() {
            let loses_params =
                self.replaced.contains(&target.id) || self.handed_on.contains(&target.id);
            return loses_params && target.is_param(path);
        }
        let sees_the_same =
            user.info.type_id == INSTANCE && self.same_as_a_whole.contains(&target.id);
        user.is_generator() && self.reshaped.contains(&target.id) && !sees_the_same
    }
}

/// Copies objects and tags to where they do not show. Returns the copy of each.
fn copy_aside(
    cx: &mut EditContext,
    survey: &Survey,
    nodes: &[NodeId],
) -> Result<HashMap<NodeId, NodeId>> {
    let mut originals = Vec::new();
    let mut listed = HashSet::new();
    for &id in nodes {
        let node = survey.node(cx, id)?;
        // A tag is copied with its object.
        let object = node.owner().filter(|_| node.branch() == Branch::Tags);
        originals.extend(
            object
                .into_iter()
                .chain([id])
                .filter(|&id| listed.insert(id)),
        );
    }
    let copies = cx.duplicate(&originals)?;

    for (&original, &copy) in originals.iter().zip(&copies) {
        let node = survey.node(cx, original)?;
        let is_part_of_another = cx.node(copy)?.head != node.info.head;
        if is_part_of_another {
            continue;
        }
        let name = &node.info.name;
        let holder = NodeSpec::new(CLONER)
            .name(format!("Holder of {name}"))
            .set("count", 0);
        let holder = cx.insert(holder, Place::Before(copy))?;
        cx.move_to(copy, Place::Under(holder))?;
        cx.set(copy, "node.name", format!("{name} original"))?;
        // A renderer would warn that these lights do not shine.
        for below in survey.walk(cx, &[copy], |_| true)? {
            if below.is::<basic::Light>() {
                cx.set(below.id, "node.enabled", false)?;
            }
        }
    }
    Ok(originals.into_iter().zip(copies).collect())
}
