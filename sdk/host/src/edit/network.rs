//! The networks of materials, through methods and through messages.

use maquette::{
    Message, NodeId, NodeSpec, Place, Plugin, Reply, basic,
    glam::Vec2,
    graph::{
        Graph, Port, Root, Side,
        network::{AddNode, Connect, Disconnect, Network, QueryNetwork, RemoveNode, SetRoot},
    },
};

use super::Transaction;
use crate::{
    base::{Error, ErrorKind, Result},
    model::NodeRef,
};

impl NodeRef<'_> {
    /// The nodes, wires and roots of a material's network.
    pub fn query_network(&self) -> Network {
        let mut network = Network::default();
        let Some(graph) = self.network() else {
            return network;
        };
        let roots = graph.wires_to(Side::Output);
        let source_of = |root: Root| {
            Some(
                roots
                    .iter()
                    .find(|wire| wire.to.path == root.name())?
                    .from
                    .clone(),
            )
        };
        network.graph = Some(graph.id);
        network.surface = source_of(Root::Surface);
        network.displacement = source_of(Root::Displacement);
        network.nodes = graph.children().map(|node| node.id).collect();
        network.wires = graph
            .children()
            .flat_map(|node| node.wires_to(Side::Input))
            .collect();
        network
    }

    pub(super) fn is_material(&self) -> bool {
        self.type_id() == basic::Material::ID
    }

    pub(super) fn answer_network(&self, message: &Message) -> maquette::Result<Reply> {
        message.answer(|QueryNetwork| Ok(self.query_network()))
    }
}

impl Transaction<'_> {
    /// The graph of a material, which is made if it has none.
    pub fn network(&mut self, material: NodeId) -> Result<NodeId> {
        let node = self.node(material)?;
        if !node.is_material() {
            return Err(Error::new(
                ErrorKind::Value,
                format_args!("{:?} is no material", node.name()),
            ));
        }
        if let Some(graph) = node.network() {
            return Ok(graph.id);
        }
        self.transact(|tx| {
            let spec = NodeSpec::from(Graph::network()).name("Network");
            let graph = tx.insert(spec, Place::UnderLast(material))?;
            tx.set(material, "network", graph)?;
            Ok(graph)
        })
    }

    /// Adds a node to a graph, at a place on an editor's canvas. A reference that would make the graph
    /// hold itself is refused.
    pub fn add_node(
        &mut self,
        graph: NodeId,
        spec: impl Into<NodeSpec>,
        canvas: Vec2,
    ) -> Result<NodeId> {
        self.transact(|tx| {
            let id = tx.insert(spec, Place::UnderLast(graph))?;
            let node = tx.node(id)?;
            if node.graph().is_none() {
                return Err(Error::new(
                    ErrorKind::Hierarchy,
                    format_args!(
                        "{:?} cannot be a node of {:?}",
                        node.name(),
                        tx.node(graph)?.name()
                    ),
                ));
            }
            if node.base().is_some() {
                let plan = node.plan();
                if plan.exit().is_none()
                    && let Some(fault) = plan.faults.last()
                {
                    return Err(Error::new(ErrorKind::Hierarchy, &fault.cause));
                }
            }
            tx.set(id, "node.canvas.x", canvas.x)?;
            tx.set(id, "node.canvas.y", canvas.y)?;
            Ok(id)
        })
    }

    /// Wires an output to a root of a material's network, or with `None` takes the wire away.
    pub fn set_root(&mut self, material: NodeId, root: Root, from: Option<&Port>) -> Result<()> {
        self.transact(|tx| {
            let root = Port::output(tx.network(material)?, root.name());
            match from {
                Some(from) => tx.connect(from, &root),
                None => tx.disconnect(&root).map(drop),
            }
        })
    }

    fn require_in_network(&self, id: NodeId, material: NodeId) -> maquette::Result<()> {
        let node = self.node(id)?;
        let network = self.node(material)?.network();
        if !node.and_owners().any(|above| Some(above) == network) {
            maquette::bail!("{:?} is not in its network", node.name());
        }
        Ok(())
    }

    /// What a material does with a message.
    pub(super) fn edit_network(
        &mut self,
        material: NodeId,
        message: &Message,
    ) -> maquette::Result<Reply> {
        // Each of these leaves a message unhandled that is not its own.
        let replies = [
            self.node(material)?.answer_network(message)?,
            message.answer(|AddNode { spec, canvas }| {
                let graph = self.network(material)?;
                Ok(self.add_node(graph, spec, canvas)?)
            })?,
            message.answer(|RemoveNode(node)| {
                self.require_in_network(node, material)?;
                Ok(self.remove(node)?)
            })?,
            message.answer(|Connect { from, to }| {
                self.require_in_network(to.node, material)?;
                Ok(self.connect(&from, &to)?)
            })?,
            message.answer(|Disconnect(to)| {
                self.require_in_network(to.node, material)?;
                Ok(self.disconnect(&to)?)
            })?,
            message.answer(|SetRoot { root, from }| {
                Ok(self.set_root(material, root, from.as_ref())?)
            })?,
        ];
        Ok(replies
            .into_iter()
            .find(|reply| *reply != Reply::Unhandled)
            .unwrap_or_default())
    }
}
