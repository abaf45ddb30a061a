//! The networks of materials, through methods and through messages.

use maquette::{
    Message, NodeId, NodeSpec, Place, Plugin, Reply, basic,
    glam::Vec2,
    graph::{
        Graph, Port, Root, Side,
        network::{AddNode, Connect, Disconnect, Network, QueryNetwork, RemoveNode, SetRoot},
    },
};

use crate::{Error, ErrorKind, NodeRef, Result, Transaction};

impl NodeRef<'_> {
    /// The nodes, wires and roots of a material's network.
    pub fn query_network(&self) -> Network {
        let mut network = Network::default();
        if let Some(graph) = self.network() {
            let root = |root: Root| {
                graph
                    .wires_to(Side::Output)
                    .into_iter()
                    .find(|wire| wire.to.path == root.name())
                    .map(|wire| wire.from)
            };
            (network.graph, network.surface, network.displacement) = (
                Some(graph.id),
                root(Root::Surface),
                root(Root::Displacement),
            );
            network.nodes = graph.children().map(|node| node.id).collect();
            network.wires = graph
                .children()
                .flat_map(|node| node.wires_to(Side::Input))
                .collect();
        }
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
        node.network().map(|graph| graph.id).map_or_else(
            || {
                self.transact(|tx| {
                    let graph = tx.insert(
                        NodeSpec::from(Graph::network()).name("Network"),
                        Place::UnderLast(material),
                    )?;
                    tx.set(material, "network", graph).map(|()| graph)
                })
            },
            Ok,
        )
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
            } else if let Some(plan) = node
                .linked("base")
                .filter(|_| node.is_graph())
                .map(|_| node.plan())
                .filter(|plan| plan.ops.is_empty())
            {
                return Err(Error::new(
                    ErrorKind::Hierarchy,
                    &plan.errors[plan.errors.len() - 1].1,
                ));
            }
            tx.set(id, "node.canvas.x", canvas.x)
                .and(tx.set(id, "node.canvas.y", canvas.y))
                .map(|()| id)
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

    /// What a material does with a message.
    pub(super) fn edit_network(
        &mut self,
        material: NodeId,
        message: &Message,
    ) -> maquette::Result<Reply> {
        let own = |tx: &Self, id: NodeId| match (tx.node(id)?, tx.node(material)?) {
            (node, material)
                if std::iter::once(node)
                    .chain(node.owners())
                    .any(|above| Some(above) == material.network()) =>
            {
                Ok(id)
            }
            (node, _) => maquette::bail!("{:?} is not in its network", node.name()),
        };
        let replies = [
            self.node(material)?.answer_network(message)?,
            message.answer(|AddNode { spec, canvas }| {
                Ok(self
                    .network(material)
                    .and_then(|graph| self.add_node(graph, spec, canvas))?)
            })?,
            message.answer(|RemoveNode(node)| {
                own(self, node).and_then(|node| Ok(self.remove(node)?))
            })?,
            message.answer(|Connect { from, to }| {
                own(self, to.node).and_then(|_| Ok(self.connect(&from, &to)?))
            })?,
            message.answer(|Disconnect(to)| {
                own(self, to.node).and_then(|_| Ok(self.disconnect(&to)?))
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
