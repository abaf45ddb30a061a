//! Edits of ports and their values.

use std::ops::Range;

use maquette::{
    Branch, NodeId, ParamInfo, ParamType, ToValue, Value,
    graph::{Output, Port, PortType, Side},
};

use super::{Transaction, wires::matching};
use crate::{
    base::{Error, ErrorKind, Result},
    model::{Document, USER, stored_name},
};

/// The most members that a variadic port can gain at once: far more than an editor can show.
const MAX_NEW_MEMBERS: usize = 1 << 16;

/// Some members of a variadic port that are replaced by `count` new ones.
struct Splice {
    range: Range<usize>,
    count: usize,
}

impl Splice {
    /// The new path of what is at `path`, if the members are at `list`; `None` if it goes.
    fn shifted(&self, list: &str, path: &str) -> Option<String> {
        let within = path
            .strip_prefix(list)
            .and_then(|rest| rest.strip_prefix('.'))
            .unwrap_or_default();
        let (member, rest) = within.split_at(stored_name(within).len());
        let Ok(index) = member.parse::<usize>() else {
            return Some(path.into());
        };
        if self.range.contains(&index) {
            return None;
        }
        let index = if index < self.range.start {
            index
        } else {
            index - self.range.len() + self.count
        };
        Some(format!("{list}.{index}{rest}"))
    }
}

/// The value of a new member of the variadic port `info`, whose members are of `kind`.
fn blank_member(kind: &ParamType, info: &ParamInfo) -> Value {
    match kind {
        ParamType::Bool => Value::Bool(false),
        ParamType::Vector | ParamType::Color => [0.0; 3].to_value(),
        ParamType::Group(_) => Value::map([]),
        ParamType::Link | ParamType::Shader => Value::None,
        _ => info.clamp(&Value::Int(0)),
    }
}

/// What a value that comes from another document becomes, if it cannot stay as it is.
pub(super) fn moved_value(value: &Value, source: Option<&Document>) -> Option<Value> {
    match (value, source?) {
        (Value::Link(_), _) => Some(Value::None),
        (Value::File(path), source) if !path.is_empty() => Some(source.portable_path(path)),
        _ => None,
    }
}

impl Transaction<'_> {
    /// Sets the value that an input has when nothing is wired to it. On a graph that refers to
    /// another, that ends its inheritance.
    #[doc(alias = "SetDefaultValue")]
    pub fn set_port(&mut self, input: &Port, value: impl ToValue) -> Result<()> {
        self.transact(|tx| {
            let path = tx.own_value(input)?;
            tx.set(input.node, &path, value)
        })
    }

    /// Gives an input the value of the graph that its node refers to again, or else its default.
    #[doc(alias = "InheritValue")]
    pub fn inherit(&mut self, input: &Port) -> Result<()> {
        let port = self.port(input)?;
        if port.is_inherited() {
            Ok(())
        } else if port.node().base().is_some() {
            self.remove_user_param(input.node, stored_name(&input.path))
        } else {
            self.set_port(input, port.info().default.clone())
        }
    }

    /// The path of the parameter that holds an input's value, which is added if that is inherited.
    fn own_value(&mut self, input: &Port) -> Result<String> {
        let node = self.port(input)?.node();
        let name = stored_name(&input.path);
        if input.side == Side::Output {
            return Err(Error::new(
                ErrorKind::Value,
                format_args!("{:?}: an output has no value to set", node.name()),
            ));
        }
        let path = node.param_path(&input.path);
        if node.is_graph() && node.user_params().get(name).is_err() {
            let whole = self.port(&Port::input(input.node, name))?;
            let info = whole.info().clone();
            let value = whole.value();
            self.add_user_param(input.node, info)?;
            self.set(input.node, &format!("{USER}{name}"), value)?;
        }
        Ok(path)
    }

    /// Gives a graph another input, and returns it.
    #[doc(alias = "AddPort")]
    pub fn add_input(&mut self, graph: NodeId, param: ParamInfo) -> Result<Port> {
        let port = Port::input(self.own_ports(graph)?, &param.name);
        self.add_user_param(graph, param)?;
        Ok(port)
    }

    /// Gives a graph another output, and returns it.
    pub fn add_output(&mut self, graph: NodeId, name: &str, kind: PortType) -> Result<Port> {
        let node = self.node(self.own_ports(graph)?)?;
        let mut outputs: Vec<Output> = node.get("outputs")?;
        if name.is_empty() || name.contains('.') || outputs.iter().any(|output| output.name == name)
        {
            return Err(node.bad_value(name, "an output needs a name of its own, without a dot"));
        }
        outputs.push(Output::new(name, kind));
        self.set(graph, "outputs", outputs)?;
        Ok(Port::output(graph, name))
    }

    /// Removes an input or an output of a graph, and its wires on both sides.
    pub fn remove_port(&mut self, port: &Port) -> Result<()> {
        let graph = self.port(port)?.node();
        let is_part = |other: &Port| {
            other.node == port.node
                && other.side == port.side
                && stored_name(&other.path) == port.path
        };
        // Its wires are inside the graph, and in the graph that this is a node of.
        let mut ends = Vec::new();
        for graph in std::iter::once(graph).chain(graph.graph()) {
            for wire in graph
                .children()
                .chain([graph])
                .flat_map(|node| node.wires())
            {
                if is_part(&wire.from) || is_part(&wire.to) {
                    ends.push(wire.to);
                }
            }
        }
        self.transact(|tx| {
            for end in &ends {
                tx.disconnect(end)?;
            }
            let mut outputs: Vec<Output> = tx.node(tx.own_ports(port.node)?)?.get("outputs")?;
            outputs.retain(|output| output.name != port.path);
            if port.side == Side::Input {
                tx.remove_user_param(port.node, &port.path)
            } else {
                tx.set(port.node, "outputs", outputs)
            }
        })
    }

    /// Returns `graph`, if it is one that does not take its ports from another.
    fn own_ports(&self, graph: NodeId) -> Result<NodeId> {
        let node = self.node(graph)?;
        if !node.is_graph() || node.base().is_some() {
            let message = format!("{:?} is not a graph with ports of its own", node.name());
            return Err(Error::new(ErrorKind::Value, message));
        }
        Ok(graph)
    }

    /// Replaces the members `range` of a variadic input with `count` new ones. The others keep their
    /// values, wires and tracks.
    #[doc(alias = "AddPorts", alias = "RemovePorts")]
    pub fn splice_ports(
        &mut self,
        variadic: &Port,
        range: Range<usize>,
        count: usize,
    ) -> Result<()> {
        let port = self.port(variadic)?;
        let (ParamType::List(kind), Value::List(mut items)) = (&port.info().kind, port.value())
        else {
            return Err(port
                .node()
                .bad_value(&variadic.path, "this port is not variadic"));
        };
        if items.get(range.clone()).is_none() || count > MAX_NEW_MEMBERS {
            let cause = format!(
                "it has {} members, so {range:?} cannot become {count} new ones",
                items.len()
            );
            return Err(port.node().bad_value(&variadic.path, cause));
        }
        items.splice(range.clone(), vec![blank_member(kind, port.info()); count]);
        let splice = Splice { range, count };
        self.transact(|tx| {
            tx.set_port(variadic, items)?;
            tx.shift_wires(variadic, &splice)?;
            tx.shift_tracks(variadic, &splice)
        })
    }

    fn shift_wires(&mut self, variadic: &Port, splice: &Splice) -> Result<()> {
        self.change_wires(variadic.node, Side::Input, |wires| {
            for mut wire in std::mem::take(wires) {
                if let Some(path) = splice.shifted(&variadic.path, &wire.to.path) {
                    wire.to.path = path;
                    wires.push(wire);
                }
            }
        })
    }

    fn shift_tracks(&mut self, variadic: &Port, splice: &Splice) -> Result<()> {
        let node = self.node(variadic.node)?;
        let list = node.param_path(&variadic.path);
        let mut targets = Vec::new();
        for track in node.list(Branch::Tracks) {
            targets.push((
                track.id,
                splice.shifted(&list, &track.get::<String>("target")?),
            ));
        }
        for (track, target) in targets {
            match target {
                Some(target) => self.set(track, "target", target)?,
                None => self.remove(track)?,
            }
        }
        Ok(())
    }

    /// Gives the inputs of `to` the values that were set on those of the same name of `from`, which may be
    /// in another document. With `inner`, it does the same for the namesakes among the nodes in them.
    #[doc(alias = "CopyValuesFrom")]
    pub fn copy_values(
        &mut self,
        source: Option<&Document>,
        from: NodeId,
        to: NodeId,
        inner: bool,
    ) -> Result<()> {
        let mut values = Vec::new();
        for (from, to) in matching(source.unwrap_or(self).node(from)?, self.node(to)?, inner) {
            for port in from.ports(Side::Input).unwrap_or_default() {
                if port.is_inherited() {
                    continue;
                }
                let input = Port::input(to.id, &port.port().path);
                let value = port
                    .value()
                    .rewrite(&mut |value| moved_value(value, source));
                if let Ok(namesake) = self.port(&input)
                    && namesake.info().kind.has_value()
                    && namesake.info().check(&value).is_ok()
                {
                    values.push((input, value));
                }
            }
        }
        self.transact(|tx| {
            for (input, value) in values {
                tx.set_port(&input, value)?;
            }
            Ok(())
        })
    }
}
