use maquette::{
    NodeId,
    graph::{Port, Side},
};

use crate::{Document, NodeRef};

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

const MARKS: [(Side, char); 2] = [(Side::Input, '<'), (Side::Output, '>')];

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
                let lists = MARKS.map(|(side, _)| Self::Port(Port::new(*id, side, "")));
                lists
                    .into_iter()
                    .chain(
                        node.children()
                            .filter(|_| node.is_graph())
                            .map(|child| Self::Node(child.id)),
                    )
                    .collect()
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
                let nodes = std::iter::successors(doc.get(*id), NodeRef::graph)
                    .filter(|node| node.graph().is_some());
                let names = Vec::from_iter(nodes.map(|node| node.name()));
                doc.get(*id)
                    .map(|_| Vec::from_iter(names.into_iter().rev()).join("/"))
            }
            Self::Port(port) => {
                doc.port(port).ok()?;
                Some(format!(
                    "{}{}{}",
                    Self::Node(port.node).path(doc)?,
                    MARKS[port.side as usize].1,
                    port.path
                ))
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
            let port = MARKS
                .iter()
                .find_map(|&(side, mark)| Some(Port::new(node.id, side, rest.strip_prefix(mark)?)));
            if rest.is_empty() {
                return Handle::Node(node.id);
            } else if let Some(port) = port.filter(|port| self.doc.port(port).is_ok()) {
                return Handle::Port(port);
            }
            // Names may hold any character, so each child that fits is tried.
            let inner = if node == *self {
                Some(rest)
            } else {
                rest.strip_prefix('/')
            };
            let fitting = node
                .children()
                .filter_map(|child| Some((child, inner?.strip_prefix(child.name())?)));
            open.extend(Vec::from_iter(fitting).into_iter().rev());
        }
        Handle::Null
    }
}
