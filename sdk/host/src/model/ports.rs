//! Which ports a node has, and where their values are stored.

use std::borrow::Cow;

use maquette::{
    Branch, Description, Map, ParamInfo, Plugin, PluginKind, Result, ToValue, Value, bail, basic,
    glam::Vec3,
    graph::{Graph, Output, PortType, Side, Surface},
    image::Color,
};

use super::{NodeRef, USER};
use crate::base::name_loop;

/// The inputs that a shader has besides its parameters: where it is sampled.
const COORDINATES: [&str; 2] = ["uv", "position"];

/// The ports on one side of a node.
pub(crate) struct PortList<'a> {
    pub ports: Cow<'a, Description>,
    /// They say how many members a variadic port has.
    pub values: Map,
}

impl PortList<'_> {
    fn of_outputs(outputs: Vec<ParamInfo>) -> Self {
        let ports = Description::new(outputs);
        Self {
            values: ports.defaults(),
            ports: Cow::Owned(ports),
        }
    }

    /// The name of the first port, which a wire that names none starts at.
    pub(crate) fn first_name(&self) -> Option<String> {
        Some(self.ports.params().first()?.name.clone())
    }
}

/// The inputs of a shader: its parameters, and the coordinates whose names those leave free.
fn with_coordinates(params: &Description) -> Description {
    let mut ports = params.params().to_vec();
    for name in COORDINATES {
        if ports.iter().all(|own| own.name != name) {
            let mut port = ParamInfo::of(name, &Vec3::ZERO);
            port.varies = true;
            port.channel = Some(name.into());
            ports.push(port);
        }
    }
    Description::new(ports)
}

fn describe(Output { name, kind, .. }: &Output) -> ParamInfo {
    match kind {
        PortType::Bool => ParamInfo::of(name, &false),
        PortType::Vector => ParamInfo::of(name, &Vec3::ZERO),
        PortType::Color => ParamInfo::of(name, &Color::BLACK),
        PortType::Surface => ParamInfo::of(name, &Surface::default()),
        _ => ParamInfo::of(name, &0f32),
    }
}

impl<'a> NodeRef<'a> {
    pub(crate) fn is_graph(&self) -> bool {
        self.type_id() == Graph::ID
    }

    /// The graph that it is a node of.
    pub fn graph(&self) -> Option<Self> {
        self.up().filter(Self::is_graph)
    }

    /// The graph of a material, if it has one.
    pub fn network(&self) -> Option<Self> {
        self.linked("network")
            .filter(|graph| self.type_id() == basic::Material::ID && graph.is_graph())
    }

    /// The node that one of its parameters links to.
    pub(crate) fn linked(&self, param: &str) -> Option<Self> {
        match self.params().get(param)? {
            Value::Link(id) => self.doc.get(*id),
            _ => None,
        }
    }

    /// What it refers to for its nodes and ports, if it is such a graph.
    pub(crate) fn base(&self) -> Option<Self> {
        self.linked("base").filter(|_| self.is_graph())
    }

    /// A graph, and each that it inherits from in turn. The last has the nodes.
    pub(crate) fn lineage(&self) -> Result<Vec<Self>> {
        let mut graphs = vec![*self];
        while let Some(base) = graphs[graphs.len() - 1].linked("base") {
            let Some(graph) = Some(base).filter(Self::is_graph).or_else(|| base.network()) else {
                bail!("{:?} is no graph, and has no network", base.name());
            };
            if let Some(start) = graphs.iter().position(|&other| other == graph) {
                bail!(
                    "these graphs refer to each other: {}; the `base` of {:?} closes the loop",
                    name_loop(graphs[start..].iter().map(Self::name)),
                    graphs[graphs.len() - 1].name()
                );
            }
            maquette::Limits::check(
                graphs.len() as u64,
                self.doc.limits().nesting,
                "levels of graphs",
            )?;
            graphs.push(graph);
        }
        Ok(graphs)
    }

    /// The graph that has its nodes: itself, unless it refers to another.
    pub(crate) fn body(&self) -> Result<Self> {
        Ok(self.lineage()?.pop().unwrap_or(*self))
    }

    pub(crate) fn port_list(&self, side: Side) -> Result<PortList<'a>> {
        if self.branch() != Branch::Shaders {
            bail!(
                "the {} {:?} has no ports",
                self.branch().noun(),
                self.name()
            );
        }
        let info = self.require_plugin()?.info();
        Ok(match (info.kind, side) {
            (PluginKind::Graph, Side::Input) => {
                let body = self.body()?;
                PortList {
                    ports: Cow::Borrowed(body.user_params()),
                    values: user_values(body.params()).collect(),
                }
            }
            (PluginKind::Graph, Side::Output) => {
                let listed: Vec<Output> = self.body()?.params().to_value().field("outputs")?;
                PortList::of_outputs(listed.iter().map(describe).collect())
            }
            (PluginKind::Shader, Side::Input) => PortList {
                ports: Cow::Owned(with_coordinates(&info.params)),
                values: self.params().clone(),
            },
            (PluginKind::Shader, Side::Output) => {
                PortList::of_outputs(vec![ParamInfo::of("color", &Color::BLACK)])
            }
            (_, Side::Input) => PortList {
                ports: Cow::Borrowed(&info.params),
                values: self.params().clone(),
            },
            (_, Side::Output) => PortList {
                ports: Cow::Borrowed(&info.outputs),
                values: Map::new(),
            },
        })
    }

    /// The path of the parameter that holds the value of an input.
    pub(crate) fn param_path(&self, input: &str) -> String {
        if self.is_graph() {
            format!("{USER}{input}")
        } else {
            input.into()
        }
    }

    /// The values of a graph's inputs, its own over those that it inherits.
    pub(crate) fn graph_inputs(&self, mut params_of: impl FnMut(Self) -> Map) -> Result<Map> {
        let all: Vec<Map> = self
            .lineage()?
            .into_iter()
            .rev()
            .map(&mut params_of)
            .collect();
        Ok(all.iter().flat_map(user_values).collect())
    }
}

fn user_values(params: &Map) -> impl Iterator<Item = (&str, Value)> {
    params
        .iter()
        .filter_map(|(name, value)| Some((name.strip_prefix(USER)?, value.clone())))
}
