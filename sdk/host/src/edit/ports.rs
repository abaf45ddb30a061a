//! Edits of ports and their values.

use std::ops::Range;

use maquette::{
    Branch, FilePath, NodeId, ParamInfo, ParamType, ToValue, Value,
    graph::{Output, Port, PortType, Side},
};

use crate::{
    Document, Error, ErrorKind, Result, Transaction,
    document::{USER, stored_name},
};

/// What a value that comes from another document becomes, if it cannot stay as it is.
pub(super) fn moved_value(value: &Value, source: Option<&Document>) -> Option<Value> {
    match (value, source?) {
        (Value::Link(_), _) => Some(Value::None),
        (Value::File(path), source) if !path.is_empty() => Some(
            FilePath::from(&*crate::file::full_path(
                &source.resolve(&path.as_str().into()),
            ))
            .to_value(),
        ),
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
        match port
            .node()
            .linked("base")
            .filter(|_| port.node().is_graph())
        {
            _ if port.is_inherited() => Ok(()),
            Some(_) => self.remove_user_param(input.node, stored_name(&input.path)),
            None => self.set_port(input, port.info().default.clone()),
        }
    }

    /// The path of the parameter that holds an input's value, which is added if that is inherited.
    fn own_value(&mut self, input: &Port) -> Result<String> {
        let (node, name) = (self.port(input)?.node(), stored_name(&input.path));
        if input.side == Side::Output {
            return Err(Error::new(
                ErrorKind::Value,
                format_args!("{:?}: an output has no value to set", node.name()),
            ));
        }
        let path = node.param_path(&input.path);
        if node.is_graph() && node.user_params().get(name).is_err() {
            let whole = self.port(&Port::input(input.node, name))?;
            let (info, value) = (whole.info().clone(), whole.value());
            self.add_user_param(input.node, info)?;
            self.set(input.node, &format!("{USER}{name}"), value)?;
        }
        Ok(path)
    }

    /// Gives a graph another input, and returns it.
    #[doc(alias = "AddPort")]
    pub fn add_input(&mut self, graph: NodeId, param: ParamInfo) -> Result<Port> {
        let port = Port::input(self.own_ports(graph)?, &param.name);
        self.add_user_param(graph, param).map(|()| port)
    }

    /// Gives a graph another output, and returns it.
    pub fn add_output(&mut self, graph: NodeId, name: &str, kind: PortType) -> Result<Port> {
        let node = self.node(self.own_ports(graph)?)?;
        let mut outputs: Vec<Output> = node.get("outputs")?;
        if name.is_empty() || name.contains('.') || outputs.iter().any(|output| output.name == name)
        {
            return Err(node.bad_value(
                name,
                maquette::Error::new("an output needs a name of its own, without a dot"),
            ));
        }
        outputs.push(Output::new(name, kind));
        self.set(graph, "outputs", outputs)
            .map(|()| Port::output(graph, name))
    }

    /// Removes an input or an output of a graph, and its wires on both sides.
    pub fn remove_port(&mut self, port: &Port) -> Result<()> {
        let graph = self.port(port)?.node();
        let is_part = |other: &Port| {
            (other.node, other.side, stored_name(&other.path)) == (port.node, port.side, &port.path)
        };
        let near = [Some(graph), graph.graph()]
            .into_iter()
            .flatten()
            .flat_map(|graph| graph.children().chain([graph]));
        let ends = Vec::from_iter(
            near.flat_map(|node| node.wires())
                .filter(|wire| is_part(&wire.from) || is_part(&wire.to))
                .map(|wire| wire.to),
        );
        self.transact(|tx| {
            ends.iter()
                .try_for_each(|end| tx.disconnect(end).map(drop))?;
            let mut outputs: Vec<Output> = tx.node(tx.own_ports(port.node)?)?.get("outputs")?;
            outputs.retain(|output| output.name != port.path);
            if port.side == Side::Input {
                tx.remove_user_param(port.node, &port.path)
            } else {
                tx.set(port.node, "outputs", outputs)
            }
        })
    }

    fn own_ports(&self, graph: NodeId) -> Result<NodeId> {
        match self.node(graph)? {
            node if node.is_graph() && node.linked("base").is_none() => Ok(graph),
            node => Err(Error::new(
                ErrorKind::Value,
                format_args!("{:?} is not a graph with ports of its own", node.name()),
            )),
        }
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
        /// Far more than an editor can show.
        const MOST: usize = 1 << 16;
        let port = self.port(variadic)?;
        let bad = |cause: String| {
            Err(port
                .node()
                .bad_value(&variadic.path, maquette::Error::new(cause)))
        };
        let (ParamType::List(kind), Value::List(mut items)) = (&port.info().kind, port.value())
        else {
            return bad("this port is not variadic".into());
        };
        if items.get(range.clone()).is_none() || count > MOST {
            return bad(format!(
                "it has {} members, so {range:?} cannot become {count} new ones",
                items.len()
            ));
        }
        let blank = match **kind {
            ParamType::Bool => Value::Bool(false),
            ParamType::Vector | ParamType::Color => [0.0; 3].to_value(),
            ParamType::Group(_) => Value::map([]),
            ParamType::Link | ParamType::Shader => Value::None,
            _ => port.info().clamp(&Value::Int(0)),
        };
        items.splice(range.clone(), vec![blank; count]);
        // The new path of what is at `path`; `None` if it goes.
        let shifted = |list: &str, path: &str| {
            let within = path
                .strip_prefix(list)
                .and_then(|rest| rest.strip_prefix('.'));
            let Some((index, rest)) = within.and_then(|rest| {
                Some((
                    stored_name(rest).parse::<usize>().ok()?,
                    &rest[stored_name(rest).len()..],
                ))
            }) else {
                return Some(path.to_owned());
            };
            (!range.contains(&index)).then(|| {
                format!(
                    "{list}.{}{rest}",
                    if index < range.start {
                        index
                    } else {
                        index - range.len() + count
                    }
                )
            })
        };
        self.transact(|tx| {
            tx.set_port(variadic, items)?;
            tx.change_wires(variadic.node, Side::Input, |wires| {
                wires.retain_mut(|wire| {
                    shifted(&variadic.path, &wire.to.path)
                        .map(|path| wire.to.path = path)
                        .is_some()
                });
            })?;
            let node = tx.node(variadic.node)?;
            let tracks = node.list(Branch::Tracks).map(|track| {
                Ok((
                    track.id,
                    shifted(
                        &node.param_path(&variadic.path),
                        &track.get::<String>("target")?,
                    ),
                ))
            });
            tracks
                .collect::<Result<Vec<_>>>()?
                .into_iter()
                .try_for_each(|(track, target)| match target {
                    Some(target) => tx.set(track, "target", target),
                    None => tx.remove(track),
                })
        })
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
        for (from, to) in
            super::wires::matching(source.unwrap_or(self).node(from)?, self.node(to)?, inner)
        {
            for port in from
                .ports(Side::Input)
                .unwrap_or_default()
                .iter()
                .filter(|port| !port.is_inherited())
            {
                let (input, value) = (
                    Port::input(to.id, &port.port().path),
                    port.value()
                        .rewrite(&mut |value| moved_value(value, source)),
                );
                if self.port(&input).is_ok_and(|other| {
                    other.info().kind.has_value() && other.info().check(&value).is_ok()
                }) {
                    values.push((input, value));
                }
            }
        }
        self.transact(|tx| {
            values
                .into_iter()
                .try_for_each(|(input, value)| tx.set_port(&input, value))
        })
    }
}
