//! Node graphs. A [`Graph`] is a shader whose children are its nodes: [node plugins](macro@crate::node),
//! shaders and other graphs, joined by [wires](Wire).

mod kernel;
pub mod network;

pub use kernel::Varying;
#[doc(hidden)]
pub use kernel::{BLOCK, GraphNode, Registers};

pub use crate::basic::material::Surface;
use crate::{Data, Link, Map, NodeId, Param, Plugin};

/// Nodes that work together. Below another graph it is a group; elsewhere it can be a material's
/// network, a shader whose colour is its first output, or the driver of a track.
///
/// Its inputs are its user parameters.
#[derive(Clone, Debug, PartialEq, Plugin)]
#[plugin(id = "org.maquette.graph")]
#[non_exhaustive]
#[doc(alias = "GraphModel")]
pub struct Graph {
    /// What it gives.
    #[param(default = vec![Output::new("color", PortType::Color)])]
    pub outputs: Vec<Output>,
    /// Another graph, or a material for its network. This one then has the nodes and ports of that, and
    /// inherits each input value that it does not set itself.
    pub base: Link,
}

impl Graph {
    /// A graph with these outputs.
    pub fn new(outputs: impl Into<Vec<Output>>) -> Self {
        Self {
            outputs: outputs.into(),
            base: Link(None),
        }
    }

    /// A graph with the roots of a material's network: `surface` and `displacement`.
    pub fn network() -> Self {
        Self::new([
            Output::new(Root::Surface.name(), PortType::Surface),
            Output::new(Root::Displacement.name(), PortType::Vector),
        ])
    }

    /// A graph that stands for another, or for the network of a material.
    pub fn reference(base: NodeId) -> Self {
        Self {
            outputs: Vec::new(),
            base: base.into(),
        }
    }
}

/// An output of a [`Graph`].
#[derive(Clone, Debug, PartialEq, Param)]
#[non_exhaustive]
pub struct Output {
    /// Its name.
    pub name: String,
    /// What it carries.
    pub kind: PortType,
}

impl Output {
    /// An output with its name and type.
    pub fn new(name: &str, kind: PortType) -> Self {
        Self {
            name: name.into(),
            kind,
        }
    }
}

/// What an [`Output`] carries.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Param)]
#[non_exhaustive]
pub enum PortType {
    /// A number.
    #[default]
    Float,
    /// On or off.
    Bool,
    /// Three numbers.
    Vector,
    /// A colour.
    Color,
    /// How a surface looks.
    Surface,
}

/// An output of a material's network.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Data)]
#[non_exhaustive]
pub enum Root {
    /// A [`Surface`]. What is not wired stays as the material has it.
    Surface,
    /// How far each point moves, as a vector in the mesh's space.
    Displacement,
}

impl Root {
    /// The name of the output.
    pub fn name(self) -> &'static str {
        match self {
            Self::Surface => "surface",
            Self::Displacement => "displacement",
        }
    }
}

/// One of a node's two lists of ports.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Data)]
pub enum Side {
    /// What it takes.
    Input,
    /// What it gives.
    Output,
}

/// The address of a port. It stays the same when the node is removed and comes back.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Data)]
#[non_exhaustive]
pub struct Port {
    /// The node.
    pub node: NodeId,
    /// Which of its lists.
    pub side: Side,
    /// Its name, and those of nested ports after dots: `stops.2.color.r`. Empty, it is the list itself.
    pub path: String,
}

impl Port {
    /// A port on either side.
    pub fn new(node: NodeId, side: Side, path: &str) -> Self {
        Self {
            node,
            side,
            path: path.into(),
        }
    }

    /// An input. Within a graph, wires start at the graph's own inputs.
    pub fn input(node: NodeId, path: &str) -> Self {
        Self::new(node, Side::Input, path)
    }

    /// An output. Within a graph, wires end at the graph's own outputs.
    pub fn output(node: NodeId, path: &str) -> Self {
        Self::new(node, Side::Output, path)
    }
}

/// A connection. At most one ends at each port.
#[derive(Clone, Debug, PartialEq, Data)]
#[non_exhaustive]
pub struct Wire {
    /// Where it starts.
    pub from: Port,
    /// Where it ends.
    pub to: Port,
    /// What an editor keeps on it, such as a label.
    #[data(default)]
    pub values: Map,
}

impl Wire {
    /// A wire without values.
    pub fn new(from: Port, to: Port) -> Self {
        Self {
            from,
            to,
            values: Map::new(),
        }
    }
}
