//! Shaders and graphs that are ready to be sampled.

use std::{collections::BTreeSet, sync::Arc};

use maquette::{
    NodeId, Samples, Value,
    abi::{Host, PluginInstance},
    bail,
    image::Color,
    protocol::Request,
};

use crate::{ErrorKind, Result, graph::program::Program, registry::Nothing};

/// The shaders that a node's parameters link to; `None` for one that is in error.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Shaders(pub Vec<(NodeId, Option<Arc<PreparedShader>>)>);

impl Shaders {
    pub(super) fn get(&self, id: NodeId) -> Option<Option<&PreparedShader>> {
        self.0.iter().find(|(other, _)| *other == id).map(|(_, shader)| shader.as_deref())
    }
}

impl Host for Shaders {
    fn request(&self, _: Request) -> maquette::Result<Value> {
        bail!("while it shades, a shader can only sample its sub-shaders")
    }

    fn sample(&self, id: NodeId, samples: &Samples, colors: &mut [Color]) -> maquette::Result<()> {
        let Some(shader) = self.get(id) else {
            bail!("{id} is not one of the shader's parameters")
        };
        shader.map_or(Ok(()), |shader| shader.shade_with(samples, colors, shader.host()))
    }
}

/// A shader with its sub-shaders, or a compiled graph, ready to be sampled from any number of threads.
pub struct PreparedShader {
    id: NodeId,
    body: Body,
    attributes: Vec<String>,
    /// The longest chain of shaders that it starts.
    pub(crate) height: u32,
}

enum Body {
    Plugin(PluginInstance, Shaders),
    Graph(Box<Program>),
}

impl PreparedShader {
    pub(super) fn of_plugin(
        id: NodeId,
        instance: PluginInstance,
        subs: Shaders,
        attributes: Vec<String>,
    ) -> Self {
        let inherited =
            subs.0.iter().flat_map(|(_, sub)| sub).flat_map(|sub| sub.attributes.clone());
        let attributes = BTreeSet::from_iter(inherited.chain(attributes)).into_iter().collect();
        let below = subs.0.iter().flat_map(|(_, sub)| sub).map(|sub| sub.height).max();
        Self { id, height: below.unwrap_or(0) + 1, body: Body::Plugin(instance, subs), attributes }
    }

    pub(super) fn of_graph(id: NodeId, program: Program) -> Self {
        Self {
            id,
            attributes: BTreeSet::from_iter(program.attributes()).into_iter().collect(),
            height: program.shaders().map(|shader| shader.height).max().unwrap_or(0) + 1,
            body: Body::Graph(program.into()),
        }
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
        self.shade_with(samples, colors, self.host()).map_err(ErrorKind::Plugin.because())
    }

    /// The parts of a graph's output that are wired, such as `color` of `surface`. That of a plain
    /// output has no name.
    pub fn parts(&self, output: &str) -> &[String] {
        self.program().map_or(&[], |program| program.parts(output))
    }

    /// The values of each of those parts for each sample, as colours: a number is a grey.
    pub fn sample_parts(&self, output: &str, samples: &Samples) -> Result<Vec<Vec<Color>>> {
        self.program()
            .map_or(Ok(Vec::new()), |program| program.shade_parts(output, samples))
            .map_err(ErrorKind::Plugin.because())
    }

    /// The number of instructions that are left of a graph when its constants are folded and its dead
    /// nodes dropped. A shader is one.
    pub fn instruction_count(&self) -> usize {
        self.program().map_or(1, Program::len)
    }

    pub(super) fn program(&self) -> Option<&Program> {
        if let Body::Graph(program) = &self.body { Some(program) } else { None }
    }

    /// What runs the shaders that it links to.
    pub(crate) fn host(&self) -> &dyn Host {
        if let Body::Plugin(_, subs) = &self.body { subs } else { &Nothing }
    }

    pub(crate) fn shade_with(
        &self,
        samples: &Samples,
        colors: &mut [Color],
        host: &dyn Host,
    ) -> maquette::Result<()> {
        let mut shade = || match &self.body {
            Body::Plugin(instance, _) => instance.shade(samples, colors, host),
            Body::Graph(program) => program.shade(samples, colors),
        };
        // Each level takes stack, and unoptimised plugins a lot, so a long chain goes on in new threads.
        if !self.height.is_multiple_of(64) {
            return shade();
        }
        std::thread::scope(|scope| {
            let thread = std::thread::Builder::new().spawn_scoped(scope, shade)?;
            thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        })
    }

    /// Runs a node plugin over lanes.
    pub(crate) fn run(
        &self,
        memory: &mut [f32],
        inputs: &[u32],
        outputs: &[u32],
        len: usize,
    ) -> maquette::Result<()> {
        let Body::Plugin(instance, _) = &self.body else { bail!("a graph is no node plugin") };
        instance.run(memory, inputs, outputs, len)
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
