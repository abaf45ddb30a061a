//! Wires. Each is stored among the values of the node that it ends at, so that it is copied, undone and
//! kept for a missing plugin as they are.

use maquette::{
    Data, Link, Map, ToValue, Value,
    graph::{Port, Side, Wire},
};

use super::NodeRef;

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

/// A node's values without its wires.
pub(crate) fn without_wires(params: &Map) -> Map {
    let mut params = params.clone();
    params.remove(key(Side::Input));
    params.remove(key(Side::Output));
    params
}

/// A wire as it is stored, under the path of the port that it ends at.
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
        stored
            .iter()
            .filter_map(|(path, stored)| self.read_wire(side, path, stored))
            .collect()
    }

    /// `None` if the node that it starts at is gone.
    fn read_wire(&self, side: Side, path: &str, stored: &Value) -> Option<Wire> {
        let Stored {
            from,
            mut output,
            values,
        } = stored.to().ok()?;
        let source = self.doc.get(from.0?)?;
        // Seen from inside, the inputs of a graph are where wires start.
        let from_side = if Some(source) == self.inside_of(side) {
            Side::Input
        } else {
            Side::Output
        };
        if output.is_empty()
            && let Ok(ports) = source.port_list(from_side)
        {
            output = ports.first_name().unwrap_or_default();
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
            .filter(|source| source.stored.owner == self.stored.owner)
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
}
