//! Which ports a node has, and where their values are stored.

use std::borrow::Cow;

use maquette::{
    Branch, Description, Map, ParamInfo, Plugin, PluginKind, Result, ToValue, Value, bail, basic,
    glam::Vec3,
    graph::{Graph, Output, PortType, Side, Surface},
    image::Color,
};

use crate::{NodeRef, document::USER, error::name_loop};

/// The inputs that a shader has besides its parameters: where it is sampled.
pub(super) const COORDINATES: [&str; 2] = ["uv", "position"];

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

    pub(crate) fn linked(&self, param: &str) -> Option<Self> {
        if let Value::Link(id) = self.params().get(param)? {
            self.doc.get(*id)
        } else {
            None
        }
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
                    "these graphs refer to each other: {}",
                    name_loop(graphs[start..].iter().map(Self::name))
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

    pub(crate) fn body(&self) -> Result<Self> {
        Ok(self.lineage()?.pop().unwrap_or(*self))
    }

    /// Its ports on one side, with the values that say how many there are of a variadic one.
    pub(crate) fn port_list(&self, side: Side) -> Result<(Cow<'a, Description>, Map)> {
        if self.branch() != Branch::Shaders {
            bail!(
                "the {} {:?} has no ports",
                self.branch().noun(),
                self.name()
            );
        }
        let info = self.require_plugin()?.info();
        let outputs = |outputs: Description| (Cow::Owned(outputs.clone()), outputs.defaults());
        Ok(match (info.kind, side) {
            (PluginKind::Graph, Side::Input) => {
                let body = self.body()?;
                (
                    Cow::Borrowed(body.user_params()),
                    user_values(body.params()).collect(),
                )
            }
            (PluginKind::Graph, Side::Output) => {
                let listed = self
                    .body()?
                    .params()
                    .to_value()
                    .field::<Vec<Output>>("outputs")?;
                outputs(Description::new(listed.iter().map(describe).collect()))
            }
            (PluginKind::Shader, Side::Input) => {
                let free = COORDINATES
                    .into_iter()
                    .filter(|name| info.params.params().iter().all(|own| own.name != *name));
                let coordinates = free.map(|name| {
                    let mut port = ParamInfo::of(name, &Vec3::ZERO);
                    (port.varies, port.channel) = (true, Some(name.into()));
                    port
                });
                (
                    Cow::Owned(Description::new(
                        info.params
                            .params()
                            .iter()
                            .cloned()
                            .chain(coordinates)
                            .collect(),
                    )),
                    self.params().clone(),
                )
            }
            (PluginKind::Shader, Side::Output) => outputs(Description::new(vec![ParamInfo::of(
                "color",
                &Color::BLACK,
            )])),
            (_, Side::Input) => (Cow::Borrowed(&info.params), self.params().clone()),
            (_, Side::Output) => (Cow::Borrowed(&info.outputs), Map::new()),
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
        let all = Vec::from_iter(self.lineage()?.into_iter().rev().map(&mut params_of));
        Ok(all.iter().flat_map(user_values).collect())
    }
}

fn user_values(params: &Map) -> impl Iterator<Item = (&str, Value)> {
    params
        .iter()
        .filter_map(|(name, value)| Some((name.strip_prefix(USER)?, value.clone())))
}
