//! [`Handle`]: the address of anything in a graph, for editors.

use maquette::{
    NodeId,
    graph::{Port, Side},
};

use crate::model::{Document, NodeRef};

/// Anything in a graph that an editor can point at: a node, a list of ports, a port, or nothing.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[doc(alias = "GraphNode", alias = "NodePath")]
pub enum Handle {
    /// Nothing.
    #[default]
    Null,
    /// A node, or a graph.
    Node(NodeId),
    /// A port, or with an empty path a list of them.
    Port(Port),
}

/// What a [`Handle`] leads to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum HandleState {
    /// It never led to anything.
    Null,
    /// It is there.
    Valid,
    /// It is gone. An undo can bring it back.
    Deleted,
}

const SIDES: [Side; 2] = [Side::Input, Side::Output];

/// What stands between a node and one of its ports in a path.
fn mark(side: Side) -> char {
    match side {
        Side::Input => '<',
        Side::Output => '>',
    }
}

impl Handle {
    /// Whether it leads to anything now.
    pub fn state(&self, doc: &Document) -> HandleState {
        match self {
            Self::Null => HandleState::Null,
            Self::Node(node) if doc.node(*node).is_ok() => HandleState::Valid,
            Self::Port(port) if doc.port(port).is_ok() => HandleState::Valid,
            _ => HandleState::Deleted,
        }
    }

    /// What it is in: a graph, a node, a list or another port. That of the outermost graph is null.
    pub fn parent(&self, doc: &Document) -> Self {
        match self {
            Self::Node(node) => doc
                .get(*node)
                .and_then(|node| node.graph())
                .map_or(Self::Null, |graph| Self::Node(graph.id)),
            Self::Port(port) if port.path.is_empty() => Self::Node(port.node),
            Self::Port(port) => Self::Port(Port::new(
                port.node,
                port.side,
                port.path.rsplit_once('.').map_or("", |(outer, _)| outer),
            )),
            Self::Null => Self::Null,
        }
    }

    /// What is in it. A node has its two lists of ports, and a graph its nodes after those.
    pub fn children(&self, doc: &Document) -> Vec<Self> {
        match self {
            Self::Node(id) if let Some(node) = doc.get(*id) => {
                let mut children: Vec<Self> = SIDES
                    .map(|side| Self::Port(Port::new(*id, side, "")))
                    .into();
                if node.is_graph() {
                    children.extend(node.children().map(|child| Self::Node(child.id)));
                }
                children
            }
            Self::Port(port) if let Ok(port) = doc.port(port) => port
                .children()
                .iter()
                .map(|child| Self::Port(child.port().clone()))
                .collect(),
            _ => Vec::new(),
        }
    }

    /// Its path from the outermost graph, as [`NodeRef::find_inner`] takes it; `None` unless it is valid.
    pub fn path(&self, doc: &Document) -> Option<String> {
        match self {
            Self::Node(id) => {
                let outwards = std::iter::successors(Some(doc.get(*id)?), NodeRef::graph);
                let inner = outwards.filter(|node| node.graph().is_some());
                let mut names: Vec<&str> = inner.map(|node| node.name()).collect();
                names.reverse();
                Some(names.join("/"))
            }
            Self::Port(port) => {
                doc.port(port).ok()?;
                let node = Self::Node(port.node).path(doc)?;
                Some(format!("{node}{}{}", mark(port.side), port.path))
            }
            Self::Null => None,
        }
    }
}

impl NodeRef<'_> {
    /// What is at a path within a graph; null if nothing is. `Group/Add` is a node, `Group/Add<a` an
    /// input, `Group/Add>result` an output, and `>color` an output of the graph itself.
    #[doc(alias = "FindInnerNode")]
    pub fn find_inner(&self, path: &str) -> Handle {
        let mut open = vec![(*self, path)];
        while let Some((node, rest)) = open.pop() {
            if rest.is_empty() {
                return Handle::Node(node.id);
            }
            for side in SIDES {
                if let Some(path) = rest.strip_prefix(mark(side)) {
                    let port = Port::new(node.id, side, path);
                    if self.doc.port(&port).is_ok() {
                        return Handle::Port(port);
                    }
                }
            }
            let inner = if node == *self {
                Some(rest)
            } else {
                rest.strip_prefix('/')
            };
            let Some(inner) = inner else { continue };
            // Names may hold any character, so each child that fits is tried, the first one first.
            let mut fitting: Vec<_> = node
                .children()
                .filter_map(|child| Some((child, inner.strip_prefix(child.name())?)))
                .collect();
            fitting.reverse();
            open.extend(fitting);
        }
        Handle::Null
    }
}
