//! [`PortRef`]: reading one port of a node, for editors.

use maquette::{
    Description, ParamInfo, ParamType, ToValue, Value,
    graph::{Port, Side, Wire},
};

use super::{
    Reader,
    terminals::{Kind, of_port},
};
use crate::{
    base::{Error, ErrorKind, Result},
    model::{Document, GraphChange, NodeRef, PortList, Stamp, stored_name},
};

/// A port that exists, or a node's list of ports, for reading.
#[derive(Clone, Debug)]
pub struct PortRef<'a> {
    node: NodeRef<'a>,
    port: Port,
    info: ParamInfo,
}

impl Document {
    /// The port at an address. Fails if its node was removed, or has no such port.
    pub fn port(&self, port: &Port) -> Result<PortRef<'_>> {
        let node = self.node(port.node)?;
        match describe(node, port) {
            Ok(info) => Ok(PortRef {
                node,
                port: port.clone(),
                info,
            }),
            Err(cause) => Err(Error::new(
                ErrorKind::NotFound,
                format_args!("{:?}: {cause}", node.name()),
            )),
        }
    }
}

fn describe(node: NodeRef, port: &Port) -> maquette::Result<ParamInfo> {
    let PortList { ports, values } = node.port_list(port.side)?;
    if port.path.is_empty() {
        let mut list = ParamInfo::of("", &Value::None);
        list.kind = ParamType::Group(ports.into_owned());
        return Ok(list);
    }
    let info = ports.at(&port.path)?;
    // Only the values tell how many there are of a variadic port.
    let has_index = port
        .path
        .split('.')
        .any(|step| step.parse::<usize>().is_ok());
    if has_index || matches!(ports.get(stored_name(&port.path))?.kind, ParamType::List(_)) {
        values.to_value().at(&port.path)?;
    }
    Ok(info)
}

impl<'a> NodeRef<'a> {
    /// The inputs or the outputs of a shader, a node plugin or a graph.
    pub fn ports(&self, side: Side) -> Result<Vec<PortRef<'a>>> {
        Ok(self.doc.port(&Port::new(self.id, side, ""))?.children())
    }
}

impl<'a> PortRef<'a> {
    /// Its address.
    pub fn port(&self) -> &Port {
        &self.port
    }

    /// Its node.
    pub fn node(&self) -> NodeRef<'a> {
        self.node
    }

    /// Its type, label, range and default.
    pub fn info(&self) -> &ParamInfo {
        &self.info
    }

    /// Whether a wire can start or end at it. The others are settings, such as a choice or a file.
    pub fn takes_wires(&self) -> bool {
        of_port(self.node, &self.port).is_ok()
    }

    /// The ports nested in it: those of a list, the members of a variadic port, or components.
    pub fn children(&self) -> Vec<Self> {
        let names = |group: &Description| {
            group
                .params()
                .iter()
                .map(|param| param.name.clone())
                .collect()
        };
        let steps: Vec<String> = match (&self.info.kind, self.value()) {
            (ParamType::Group(group), _) => names(group),
            (ParamType::List(_), Value::List(items)) => {
                (0..items.len()).map(|index| index.to_string()).collect()
            }
            (kind, _) => Kind::of(kind)
                .map_or(&[][..], Kind::components)
                .iter()
                .map(|&name| name.into())
                .collect(),
        };
        let path = |step: String| {
            if self.port.path.is_empty() {
                step
            } else {
                format!("{}.{step}", self.port.path)
            }
        };
        steps
            .into_iter()
            .filter_map(|step| {
                self.node
                    .doc
                    .port(&Port::new(self.port.node, self.port.side, &path(step)))
                    .ok()
            })
            .collect()
    }

    /// The value that an input has when nothing is wired to it: its own, an inherited one, or its default.
    pub fn value(&self) -> Value {
        if self.port.side == Side::Output {
            return self.info.default.clone();
        }
        let values = if self.node.is_graph() {
            self.node
                .graph_inputs(|graph| graph.params().clone())
                .unwrap_or_default()
        } else {
            self.node.doc.without_stale_links(self.node.params())
        };
        values
            .to_value()
            .at(&self.port.path)
            .unwrap_or_else(|_| self.info.default.clone())
    }

    /// Whether that value is the one of the graph that its node refers to, or else the default.
    pub fn is_inherited(&self) -> bool {
        match self.node.base() {
            Some(_) => self
                .node
                .user_params()
                .get(stored_name(&self.port.path))
                .is_err(),
            None => self
                .info
                .check(&self.info.default)
                .is_ok_and(|default| default == self.value()),
        }
    }

    /// What it carries at the document's time, if that is the same all over a surface.
    #[doc(alias = "GetConstantValue")]
    pub fn constant(&self) -> Result<Option<Value>> {
        Reader::new(self.node.doc, self.node.doc.time())
            .constant(self.node, &self.port)
            .map_err(ErrorKind::Plugin.because())
    }

    /// The wire that ends at it.
    pub fn wire(&self) -> Option<Wire> {
        self.node
            .wires_to(self.port.side)
            .into_iter()
            .find(|wire| wire.to == self.port)
    }

    /// The wires that start at it.
    pub fn wires_out(&self) -> Vec<Wire> {
        let graph = if self.port.side == Side::Output {
            self.node.graph()
        } else {
            Some(self.node)
        };
        let nodes = graph
            .into_iter()
            .flat_map(|graph| graph.children().chain([graph]));
        nodes
            .flat_map(|node| node.wires())
            .filter(|wire| wire.from == self.port)
            .collect()
    }

    /// When its value, or that of the port that it is nested in, last changed or was touched.
    pub fn stamp(&self) -> Stamp {
        let path = self.node.param_path(&self.port.path);
        let nodes = if self.node.is_graph() && self.is_inherited() {
            self.node.lineage().unwrap_or_default()
        } else {
            vec![self.node]
        };
        let is_own = |change: &GraphChange| matches!(change, GraphChange::Value(_, name) if name == stored_name(&path));
        nodes
            .iter()
            .map(|node| node.last_change(is_own))
            .max()
            .unwrap_or_default()
    }

    /// When the wire that ends at it last came, went or changed.
    pub fn wire_stamp(&self) -> Stamp {
        self.node
            .last_change(|change| matches!(change, GraphChange::Wire(port) if *port == self.port))
    }
}
