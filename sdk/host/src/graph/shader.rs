//! [`PreparedShader`]: a shader or a graph that is ready to be sampled.

use std::{collections::BTreeSet, sync::Arc};

use corosensei::stack::DefaultStack;
use maquette::{
    __private::sample_points, NodeId, Samples, abi::PluginInstance, bail, graph::Registers,
    image::Color, mesh::PolyMesh, protocol::PluginCode,
};

use super::Program;
use crate::{
    base::{ErrorKind, Result},
    registry::{Capabilities, SampleShaders},
};

/// A shader samples its sub-shaders from within its own call, so a chain of them takes stack, and a lot
/// if they are not optimised. After this many levels it goes on, in the same thread, on a new stack.
const LEVELS_PER_STACK: u32 = 64;
const STACK_BYTES: usize = 2 << 20;

/// What a shader said, while it prepared, that it would use.
#[derive(Default)]
pub(crate) struct Declared {
    pub attributes: Vec<String>,
    pub aovs: Vec<String>,
}

/// The shaders that a node's parameters link to; `None` for one that is in error.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Shaders(Vec<(NodeId, Option<Arc<PreparedShader>>)>);

impl Shaders {
    pub(crate) fn push(&mut self, id: NodeId, shader: Option<Arc<PreparedShader>>) {
        self.0.push((id, shader));
    }

    /// `None` if there is no link to `id`.
    pub(crate) fn get(&self, id: NodeId) -> Option<Option<&PreparedShader>> {
        self.0
            .iter()
            .find(|(other, _)| *other == id)
            .map(|(_, shader)| shader.as_deref())
    }
}

/// Runs the shaders that a shader's parameters link to.
pub(super) struct Linked<'a> {
    shader: &'a PreparedShader,
    /// Who asked for the shading, and takes what is written to AOVs.
    caller: &'a Capabilities<'a>,
}

impl SampleShaders for Linked<'_> {
    fn sample(&self, id: NodeId, samples: &Samples, colors: &mut [Color]) -> maquette::Result<()> {
        let found = match &self.shader.body {
            Body::Plugin(_, subs) => subs.get(id),
            Body::Graph(_) => None,
        };
        match found {
            Some(Some(shader)) => shader.shade_for(self.caller, samples, colors),
            Some(None) => Ok(()),
            None => bail!("{id} is not one of the shader's parameters"),
        }
    }
}

/// A shader with its sub-shaders, or a compiled graph, ready to be sampled from any number of threads.
pub struct PreparedShader {
    id: NodeId,
    body: Body,
    attributes: Vec<String>,
    aovs: Vec<String>,
    /// The longest chain of shaders that it starts.
    height: u32,
}

enum Body {
    Plugin(PluginInstance, Shaders),
    Graph(Box<Program>),
}

impl PreparedShader {
    pub(crate) fn of_plugin(
        id: NodeId,
        instance: PluginInstance,
        subs: Shaders,
        Declared { attributes, aovs }: Declared,
    ) -> Self {
        Self::new(id, Body::Plugin(instance, subs), attributes, aovs)
    }

    pub(crate) fn of_graph(id: NodeId, program: Program) -> Self {
        let attributes = program.attributes().collect();
        Self::new(id, Body::Graph(program.into()), attributes, Vec::new())
    }

    fn new(id: NodeId, body: Body, attributes: Vec<String>, aovs: Vec<String>) -> Self {
        let below: Vec<&Self> = match &body {
            Body::Plugin(_, subs) => subs
                .0
                .iter()
                .filter_map(|(_, sub)| sub.as_deref())
                .collect(),
            Body::Graph(program) => program.shaders().collect(),
        };
        let with_inherited = |own: Vec<String>, of: fn(&Self) -> &[String]| {
            let inherited = below.iter().flat_map(|sub| of(sub)).cloned();
            let distinct: BTreeSet<String> = inherited.chain(own).collect();
            distinct.into_iter().collect()
        };
        Self {
            id,
            attributes: with_inherited(attributes, Self::attributes),
            aovs: with_inherited(aovs, Self::aovs),
            height: below.iter().map(|sub| sub.height).max().unwrap_or(0) + 1,
            body,
        }
    }

    /// The AOVs that it and its sub-shaders write. See [`sample_aovs`](Self::sample_aovs).
    pub fn aovs(&self) -> &[String] {
        &self.aovs
    }

    /// Its node in the document.
    pub fn id(&self) -> NodeId {
        self.id
    }

    /// The attributes of the mesh that it and its sub-shaders read. Give each to
    /// [`sample`](Self::sample) as a channel of `Vec4` with that name.
    pub fn attributes(&self) -> &[String] {
        &self.attributes
    }

    /// Writes one colour for each sample. Fails if the plugin does, or if the lengths differ.
    pub fn sample(&self, samples: &Samples, colors: &mut [Color]) -> Result<()> {
        self.shade_for(&Capabilities::none(), samples, colors)
            .map_err(ErrorKind::Plugin.because())
    }

    /// Its colour at each point of a mesh, with the attributes that it uses.
    pub fn sample_points(&self, mesh: &PolyMesh) -> Result<Vec<Color>> {
        sample_points(mesh, self.attributes(), |samples, colors| {
            Ok(self.sample(samples, colors)?)
        })
        .map_err(ErrorKind::Plugin.because())
    }

    /// The parts of a graph's output that are wired, such as `color` of `surface`. That of a plain
    /// output has no name.
    pub fn parts(&self, output: &str) -> &[String] {
        self.program().map_or(&[], |program| program.parts(output))
    }

    /// The values of each of those parts for each sample, as colours: a number is a grey.
    pub fn sample_parts(&self, output: &str, samples: &Samples) -> Result<Vec<Vec<Color>>> {
        let Some(program) = self.program() else {
            return Ok(Vec::new());
        };
        program
            .shade_parts(output, samples, &Capabilities::none())
            .map_err(ErrorKind::Plugin.because())
    }

    /// The number of instructions that are left of a graph when its constants are folded and its dead
    /// nodes dropped. A shader is one.
    pub fn instruction_count(&self) -> usize {
        self.program().map_or(1, Program::len)
    }

    pub(crate) fn program(&self) -> Option<&Program> {
        if let Body::Graph(program) = &self.body {
            Some(program)
        } else {
            None
        }
    }

    /// What runs the shaders that it links to.
    pub(super) fn linked<'a>(&'a self, caller: &'a Capabilities<'a>) -> Linked<'a> {
        Linked {
            shader: self,
            caller,
        }
    }

    /// Shades with the shaders that it links to. What it writes to AOVs goes to `caller`.
    pub(super) fn shade_for(
        &self,
        caller: &Capabilities,
        samples: &Samples,
        colors: &mut [Color],
    ) -> maquette::Result<()> {
        let linked = self.linked(caller);
        self.shade_with(
            samples,
            colors,
            &Capabilities {
                shaders: Some(&linked),
                ..*caller
            },
        )
    }

    pub(super) fn shade_with(
        &self,
        samples: &Samples,
        colors: &mut [Color],
        host: &Capabilities,
    ) -> maquette::Result<()> {
        let mut shade = || match &self.body {
            Body::Plugin(instance, _) => instance.shade(samples, colors, host),
            Body::Graph(program) => program.shade(samples, colors, host),
        };
        if self.height.is_multiple_of(LEVELS_PER_STACK) {
            return corosensei::on_stack(DefaultStack::new(STACK_BYTES)?, shade);
        }
        shade()
    }

    /// Runs a node plugin over lanes.
    pub(super) fn run(
        &self,
        memory: &mut [f32],
        inputs: &[u32],
        outputs: &[u32],
        len: usize,
    ) -> maquette::Result<()> {
        let Body::Plugin(instance, _) = &self.body else {
            bail!("a graph is no node plugin")
        };
        instance.run(Registers {
            memory,
            inputs,
            outputs,
            len,
        })
    }
}

impl PartialEq for PreparedShader {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}

impl std::fmt::Debug for PreparedShader {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "PreparedShader({})", self.id)
    }
}
