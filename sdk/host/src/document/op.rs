//! The smallest changes. Each swaps what it holds with what the document holds, so applying it
//! again undoes it.

use std::mem::{Discriminant, discriminant, swap};

use maquette::{Map, NodeId, Value, math::Transform};
use smol_str::SmolStr;

use super::{Change, Content, Document, Node, Position, Settings, Traits, Tree};
use crate::GraphChange;

pub(crate) enum Op {
    /// Takes a subtree out if this holds nothing, or else puts it back.
    Presence(NodeId, Option<Box<Removed>>),
    Position(NodeId, Position),
    Name(NodeId, SmolStr),
    Transform(NodeId, Box<Transform>),
    Content(NodeId, Content),
    Traits(NodeId, Traits),
    Settings(Box<Settings>),
    Selection(Vec<NodeId>),
}

pub(crate) struct Removed {
    position: Position,
    /// Owners first.
    nodes: Vec<(NodeId, Node)>,
}

/// About how many bytes the values of `params` take that `present` does not also have.
fn size_beyond(params: &Map, present: Option<&Map>) -> usize {
    let own = params
        .iter()
        .filter(|(name, value)| present.is_none_or(|present| present.get(name) != Some(value)));
    let heap = |value: &Value| match value {
        Value::Array(array) => array.bytes().len(),
        Value::Text(text) | Value::File(text) => text.len(),
        _ => 0,
    };
    let entry = size_of::<(SmolStr, Value)>();
    params.len() * entry
        + own
            .flat_map(|(_, value)| value.walk())
            .map(|value| entry + heap(value))
            .sum::<usize>()
}

impl Op {
    /// The single value that it swaps, if that is all it does.
    pub(super) fn subject(&self) -> Option<(Discriminant<Self>, Option<NodeId>)> {
        match self {
            Self::Presence(..) | Self::Position(..) => None,
            Self::Name(id, _)
            | Self::Transform(id, _)
            | Self::Content(id, _)
            | Self::Traits(id, _) => Some((discriminant(self), Some(*id))),
            Self::Settings(_) | Self::Selection(_) => Some((discriminant(self), None)),
        }
    }

    /// About how many bytes it keeps alive.
    pub(super) fn size(&self, tree: &Tree) -> usize {
        size_of::<Self>()
            + match self {
                Self::Presence(_, Some(removed)) => removed
                    .nodes
                    .iter()
                    .map(|(_, node)| {
                        2 * size_of::<Node>() + size_beyond(&node.content.params, None)
                    })
                    .sum(),
                Self::Content(id, old) => {
                    size_beyond(&old.params, tree.get(*id).map(|node| &node.content.params))
                }
                Self::Name(_, name) => name.len(),
                Self::Transform(..) => size_of::<Transform>(),
                Self::Settings(_) => size_of::<Settings>(),
                Self::Selection(nodes) => size_of_val(&nodes[..]),
                Self::Presence(_, None) | Self::Position(..) | Self::Traits(..) => 0,
            }
    }
    /// The values of nodes that it holds.
    pub(super) fn contents_mut(&mut self) -> impl Iterator<Item = &mut Content> {
        let (one, removed) = match self {
            Self::Content(_, content) => (Some(content), &mut [][..]),
            Self::Presence(_, Some(removed)) => (None, &mut removed.nodes[..]),
            _ => (None, &mut [][..]),
        };
        one.into_iter()
            .chain(removed.iter_mut().map(|(_, node)| &mut node.content))
    }
}

impl Document {
    pub(crate) fn apply(&mut self, op: &mut Op) {
        let change = match op {
            Op::Presence(id, held) => {
                *held = match held.take() {
                    None => Some(Box::new(self.take_subtree(*id))),
                    Some(removed) => {
                        self.restore_subtree(*id, *removed);
                        None
                    }
                };
                return;
            }
            Op::Position(id, position) => {
                let old = self.tree.unlink(*id);
                old.owner
                    .into_iter()
                    .for_each(|owner| self.stamp_change(owner, GraphChange::Removed(*id)));
                self.tree.link(*id, std::mem::replace(position, old));
                Change::Moved(*id)
            }
            Op::Name(id, name) => {
                swap(&mut self.tree[*id].name, name);
                Change::Renamed(*id)
            }
            Op::Transform(id, transform) => {
                let node = &mut self.tree[*id];
                node.set_transform(std::mem::replace(transform, node.transform()));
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

    /// Drops ops that will never be applied again, and frees the slots of the nodes they hold.
    pub(crate) fn discard(&mut self, ops: impl IntoIterator<Item = Op>) {
        for op in ops {
            if let Op::Presence(_, Some(removed)) = op {
                for (id, node) in removed.nodes {
                    self.stamps.remove(&id);
                    self.plans
                        .get_mut()
                        .into_iter()
                        .for_each(|plans| _ = plans.remove(&id));
                    self.tree.forget(id, node);
                }
            }
        }
    }

    fn take_subtree(&mut self, root: NodeId) -> Removed {
        let ids: Vec<NodeId> = std::iter::once(root)
            .chain(self.tree.owned_by(Some(root)))
            .collect();
        let position = self.tree.unlink(root);
        position
            .owner
            .into_iter()
            .for_each(|owner| self.stamp_change(owner, GraphChange::Removed(root)));
        ids.iter().for_each(|&id| self.record(Change::Removed(id)));
        Removed {
            position,
            nodes: ids.into_iter().map(|id| (id, self.tree.take(id))).collect(),
        }
    }

    fn restore_subtree(&mut self, root: NodeId, removed: Removed) {
        for (id, node) in removed.nodes {
            self.tree.restore(id, node);
            self.record(Change::Inserted(id));
        }
        self.tree.link(root, removed.position);
    }
}
