//! [Queries](Query) that every material answers, to read and edit its network.

use super::{Port, Root, Wire};
use crate::{Data, NodeId, NodeSpec, Query, glam::Vec2};

/// Asks what is in the network.
#[derive(Clone, Debug, PartialEq, Data)]
pub struct QueryNetwork;

/// The answer to [`QueryNetwork`].
#[derive(Clone, Debug, Default, PartialEq, Data)]
#[non_exhaustive]
pub struct Network {
    /// The graph, if the material has one.
    pub graph: Option<NodeId>,
    /// Its nodes.
    pub nodes: Vec<NodeId>,
    /// The wires between them.
    pub wires: Vec<Wire>,
    /// What is wired to the surface root.
    pub surface: Option<Port>,
    /// What is wired to the displacement root.
    pub displacement: Option<Port>,
}

/// Adds a node, and the network if there is none yet. The answer is the node.
#[derive(Clone, Debug, PartialEq, Data)]
pub struct AddNode {
    /// The node. A [reference](super::Graph::reference) brings in another network.
    pub spec: NodeSpec,
    /// Where an editor shows it.
    pub canvas: Vec2,
}

/// Removes a node, and with it its wires.
#[derive(Clone, Debug, PartialEq, Data)]
pub struct RemoveNode(pub NodeId);

/// Adds a wire, in place of any that ends at the same port.
#[derive(Clone, Debug, PartialEq, Data)]
pub struct Connect {
    /// Where it starts.
    pub from: Port,
    /// Where it ends.
    pub to: Port,
}

/// Removes the wire that ends at a port. The answer is whether there was one.
#[derive(Clone, Debug, PartialEq, Data)]
pub struct Disconnect(pub Port);

/// Wires an output to a root, or with `None` takes the wire away.
#[derive(Clone, Debug, PartialEq, Data)]
pub struct SetRoot {
    /// The root.
    pub root: Root,
    /// The output.
    pub from: Option<Port>,
}

/// Implements [`Query`] for each `Type "last part of its id" -> Answer`.
macro_rules! queries {
    ($($query:ident $name:literal -> $answer:ty;)*) => {$(
        impl Query for $query {
            const ID: &'static str = concat!("org.maquette.network.", $name);
            type Answer = $answer;
        }
    )*};
}

queries! {
    QueryNetwork "query" -> Network;
    AddNode "add" -> NodeId;
    RemoveNode "remove" -> ();
    Connect "connect" -> ();
    Disconnect "disconnect" -> bool;
    SetRoot "set-root" -> ();
}
