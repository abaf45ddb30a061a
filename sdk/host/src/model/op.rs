//! [`Op`]: the smallest changes. Each swaps what it holds with what the document holds, so applying it
//! again undoes it. Rollback, undo and redo are therefore one mechanism.

use std::{
    mem::{Discriminant, discriminant},
    sync::Arc,
};

use maquette::{NodeId, math::Transform};
use smol_str::SmolStr;

use super::{Content, Node, Position, Settings, Traits, Tree, held::Holding};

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
    pub(super) nodes: Vec<(NodeId, Arc<Node>)>,
}

/// The single value that an op swaps: which sort of value, and of which node.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct Subject {
    sort: Discriminant<Op>,
    node: Option<NodeId>,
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

    /// Adds what it keeps alive to `holding`.
    pub(super) fn measure(&self, tree: &Tree, holding: &mut Holding) {
        holding.bytes += size_of::<Self>();
        match self {
            Self::Presence(_, Some(removed)) => {
                for (_, node) in &removed.nodes {
                    holding.bytes += size_of::<Node>() + node.name.len() + node.traits.rare_size();
                    holding.add_values(&node.content.params, None);
                }
            }
            Self::Content(id, old) => {
                holding.add_values(&old.params, tree.get(*id).map(|node| &node.content.params));
            }
            Self::Name(_, name) => holding.bytes += name.len(),
            Self::Transform(..) => holding.bytes += size_of::<Transform>(),
            Self::Traits(_, traits) => holding.bytes += traits.rare_size(),
            Self::Settings(_) => holding.bytes += size_of::<Settings>(),
            Self::Selection(nodes) => holding.bytes += size_of_val(&nodes[..]),
            Self::Presence(_, None) | Self::Position(..) => {}
        }
    }

    /// The values of nodes that it holds.
    pub(super) fn contents_mut(&mut self) -> Vec<&mut Content> {
        match self {
            Self::Content(_, content) => vec![content],
            Self::Presence(_, Some(removed)) => removed
                .nodes
                .iter_mut()
                .map(|(_, node)| &mut Arc::make_mut(node).content)
                .collect(),
            _ => Vec::new(),
        }
    }
}
