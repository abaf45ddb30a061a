//! [`Op`]: the smallest changes. Each swaps what it holds with what the document holds, so applying it
//! again undoes it. Rollback, undo and redo are therefore one mechanism.

use std::mem::{Discriminant, discriminant};

use maquette::{Map, NodeId, Value, math::Transform};
use smol_str::SmolStr;

use super::{Content, Node, Position, Settings, Traits, Tree};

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
    pub(super) position: Position,
    /// Owners first.
    pub(super) nodes: Vec<(NodeId, Node)>,
}

/// The single value that an op swaps: which sort of value, and of which node.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct Subject {
    sort: Discriminant<Op>,
    node: Option<NodeId>,
}

/// About how many bytes the values of `params` take that `present` does not also have.
fn size_beyond(params: &Map, present: Option<&Map>) -> usize {
    const ENTRY: usize = size_of::<(SmolStr, Value)>();
    let mut bytes = params.len() * ENTRY;
    for (name, value) in params.iter() {
        if present.is_some_and(|present| present.get(name) == Some(value)) {
            continue;
        }
        for inner in value.walk() {
            bytes += ENTRY;
            bytes += match inner {
                Value::Array(array) => array.bytes().len(),
                Value::Text(text) | Value::File(text) => text.len(),
                _ => 0,
            };
        }
    }
    bytes
}

impl Op {
    /// The single value that it swaps, if that is all it does.
    pub(super) fn subject(&self) -> Option<Subject> {
        let node = match self {
            Self::Presence(..) | Self::Position(..) => return None,
            Self::Name(id, _)
            | Self::Transform(id, _)
            | Self::Content(id, _)
            | Self::Traits(id, _) => Some(*id),
            Self::Settings(_) | Self::Selection(_) => None,
        };
        Some(Subject {
            sort: discriminant(self),
            node,
        })
    }

    /// About how many bytes it keeps alive.
    pub(super) fn size(&self, tree: &Tree) -> usize {
        let held = match self {
            Self::Presence(_, Some(removed)) => {
                // A node takes room both here and in the slot that is kept for it.
                let size =
                    |node: &Node| 2 * size_of::<Node>() + size_beyond(&node.content.params, None);
                removed.nodes.iter().map(|(_, node)| size(node)).sum()
            }
            Self::Content(id, old) => {
                size_beyond(&old.params, tree.get(*id).map(|node| &node.content.params))
            }
            Self::Name(_, name) => name.len(),
            Self::Transform(..) => size_of::<Transform>(),
            Self::Settings(_) => size_of::<Settings>(),
            Self::Selection(nodes) => size_of_val(&nodes[..]),
            Self::Presence(_, None) | Self::Position(..) | Self::Traits(..) => 0,
        };
        size_of::<Self>() + held
    }

    /// The values of nodes that it holds.
    pub(super) fn contents_mut(&mut self) -> Vec<&mut Content> {
        match self {
            Self::Content(_, content) => vec![content],
            Self::Presence(_, Some(removed)) => removed
                .nodes
                .iter_mut()
                .map(|(_, node)| &mut node.content)
                .collect(),
            _ => Vec::new(),
        }
    }
}
