//! Nodes are the functions of a graph. `#[node]` implements [`GraphNode`] for each.

use super::shader::Prepare;
use crate::{
    Buffer, Map, PluginKind,
    glue::registration::{Handlers, Registration},
    graph::{GraphNode, Registers},
    noise::{InstructionSet, Kernel},
    protocol::methods,
};

methods! {
    /// Gives the lanes of the outputs, for inputs that are all constant.
    "evaluate" since 0: Evaluate { params: Map } -> Buffer<f32>;
}

/// One run of a node, which is compiled for each instruction set.
struct Batch<'a, P> {
    node: &'a P,
    registers: Registers<'a>,
}

impl<P: GraphNode> Kernel for Batch<'_, P> {
    #[inline(always)]
    fn run(self) {
        self.node.run(self.registers);
    }
}

impl Registration {
    #[doc(hidden)]
    pub fn nodes<P: GraphNode>() -> Self {
        let mut handlers = Handlers::<P>::new(PluginKind::Node);
        handlers.info.outputs = P::outputs();
        handlers.info.is_identity = P::IS_IDENTITY;
        handlers.run =
            Some(|node, registers| InstructionSet::fastest().run(Batch { node, registers }));
        // A node's settings are its fields, so they are all that it has to prepare.
        handlers.on(|_, _: Prepare, _| Ok(()));
        handlers.on(|plugin, _: Evaluate, cx| Ok(plugin.evaluate(&cx)?.into()));
        handlers.register()
    }
}
