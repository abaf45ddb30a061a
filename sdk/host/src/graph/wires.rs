//! Wires. Each is stored among the values of the node that it ends at, so that it is copied, undone and
//! kept for a missing plugin as they are.

use maquette::{
    Data, Link, Map, NodeId, Result, ToValue, Value, bail,
    graph::{Port, Side, Wire},
};
use rustc_hash::FxHashMap;

use super::terminals::{Terminal, of_port};
use crate::{Document, NodeRef, error::name_loop};

/// The name of the value that holds the wires to one side of a node, by the paths of their ports.
pub(crate) fn key(side: Side) -> &'static str {
    if side == Side::Input {
        "node.wires"
    } else {
        "node.roots"
    }
}

pub(crate) fn is_key(name: &str) -> bool {
    name == key(Side::Input) || name == key(Side::Output)
}

#[derive(Data)]
pub(crate) struct Stored {
    pub from: Link,
    /// Empty for the first.
    pub output: String,
    pub values: Map,
}

impl NodeRef<'_> {
    /// The wires that end at its inputs and, if it is a graph, at its outputs.
    pub fn wires(&self) -> Vec<Wire> {
        [Side::Input, Side::Output]
            .into_iter()
            .flat_map(|side| self.wires_to(side))
            .collect()
    }

    /// In order of path, so that a wire to a nested port comes after one to the whole.
    pub(crate) fn wires_to(&self, side: Side) -> Vec<Wire> {
        let Some(Value::Map(stored)) = self.params().get(key(side)) else {
            return Vec::new();
        };
        let wire = |(path, stored): (&str, &Value)| {
            let Stored {
                from,
                mut output,
                values,
            } = stored.to().ok()?;
            let source = self.doc.get(from.0?)?;
            let from_side = if Some(source) == self.inside_of(side) {
                Side::Input
            } else {
                Side::Output
            };
            if output.is_empty() {
                output = source
                    .port_list(from_side)
                    .ok()
                    .and_then(|(ports, _)| Some(ports.params().first()?.name.clone()))
                    .unwrap_or_default();
            }
            let path = if self.is_graph() {
                path.into()
            } else {
                self.present_path(path)
            };
            let mut wire = Wire::new(
                Port::new(source.id, from_side, &output),
                Port::new(self.id, side, &path),
            );
            wire.values = values;
            Some(wire)
        };
        stored.iter().filter_map(wire).collect()
    }

    /// The graph that a wire to this side of it runs in.
    pub(crate) fn inside_of(&self, side: Side) -> Option<Self> {
        if side == Side::Input {
            self.graph()
        } else {
            Some(*self).filter(Self::is_graph)
        }
    }

    /// The nodes beside it that it is wired from.
    pub(crate) fn sources(&self) -> Vec<Self> {
        let sources = self
            .wires_to(Side::Input)
            .into_iter()
            .filter_map(|wire| self.doc.get(wire.from.node));
        sources
            .filter(|source| source.node.owner == self.node.owner)
            .collect()
    }

    /// Its values with `wires` in place of those to `side`.
    pub(crate) fn with_wires(&self, side: Side, wires: &[Wire]) -> Map {
        let stored = |wire: &Wire| Stored {
            from: wire.from.node.into(),
            output: wire.from.path.clone(),
            values: wire.values.clone(),
        };
        let mut params = self.params().clone();
        params.remove(key(side));
        if !wires.is_empty() {
            params.insert(
                key(side),
                Value::map(
                    wires
                        .iter()
                        .map(|wire| (&*wire.to.path, stored(wire).to_value())),
                ),
            );
        }
        params
    }

    /// A graph's nodes, each after those that it is wired from, and an error for each wire that closes a loop.
    pub(crate) fn sorted_nodes(&self) -> (Vec<Self>, Vec<(NodeId, maquette::Error)>) {
        let (mut order, mut loops, mut is_done) = (Vec::new(), Vec::new(), FxHashMap::default());
        for start in self.children() {
            let mut path: Vec<(Self, Vec<Self>)> = Vec::new();
            let mut next = Some(start);
            loop {
                match next.map(|node| (node, is_done.get(&node.id))) {
                    Some((node, None)) => {
                        is_done.insert(node.id, false);
                        path.push((node, node.sources().into_iter().rev().collect()));
                    }
                    Some((node, Some(false))) => {
                        let around = path
                            .iter()
                            .rev()
                            .map(|(other, _)| *other)
                            .take_while(|&other| other != node);
                        loops.push((
                            path[path.len() - 1].0.id,
                            loop_error(std::iter::once(node).chain(around)),
                        ));
                    }
                    Some((_, Some(true))) => {}
                    None => {
                        let (node, _) = path.pop().expect("the loop ends when the path does");
                        is_done.insert(node.id, true);
                        order.push(node);
                    }
                }
                let Some((_, sources)) = path.last_mut() else {
                    break;
                };
                next = sources.pop();
            }
        }
        (order, loops)
    }
}

pub(crate) fn loop_error<'a>(nodes: impl Iterator<Item = NodeRef<'a>>) -> maquette::Error {
    maquette::Error::new(format_args!(
        "wires cannot form a loop: {}",
        name_loop(nodes.map(|node| node.name()))
    ))
}

impl Document {
    /// The pairs of terminals that a wire joins, or why it cannot be.
    pub(crate) fn join(&self, Wire { from, to, .. }: &Wire) -> Result<Vec<[Terminal; 2]>> {
        let (source, target) = (self.node(from.node)?, self.node(to.node)?);
        let pairs = || {
            let graph = target.inside_of(to.side);
            let start = if from.side == Side::Input {
                Some(source).filter(NodeRef::is_graph)
            } else {
                source.graph()
            };
            if graph.is_none() || graph != start {
                bail!("a wire runs from an output to an input within one graph");
            }
            let (starts, ends) = (of_port(source, from)?, of_port(target, to)?);
            let pair = |start: Terminal| {
                let Some(end) = ends.iter().find(|end| end.path == start.path) else {
                    match start.path.strip_prefix('.') {
                        Some(part) => bail!("the port that it ends at has no part `{part}`"),
                        None => bail!(
                            "that port has several parts; choose one, such as `{}{}`",
                            to.path,
                            ends[0].path
                        ),
                    }
                };
                start
                    .kind
                    .check_fits(end.kind)
                    .map(|()| [start, end.clone()])
            };
            starts.into_iter().map(pair).collect()
        };
        pairs().map_err(|cause| {
            cause.context(format_args!(
                "from `{}` of {:?} to `{}` of {:?}",
                from.path,
                source.name(),
                to.path,
                target.name()
            ))
        })
    }

    /// What is wrong with the wires to a node, and if it is a graph with the order of its nodes.
    pub(crate) fn wiring_faults(&self, node: NodeRef) -> Vec<(NodeId, maquette::Error)> {
        let is_known = |wire: &Wire| {
            [&wire.from, &wire.to].iter().all(|port| {
                self.get(port.node)
                    .is_some_and(|node| node.plugin().is_some())
            })
        };
        let wrong = node
            .wires()
            .into_iter()
            .filter(is_known)
            .filter_map(|wire| Some((node.id, self.join(&wire).err()?)));
        wrong
            .chain(
                node.is_graph()
                    .then(|| node.sorted_nodes().1)
                    .into_iter()
                    .flatten(),
            )
            .collect()
    }
}
