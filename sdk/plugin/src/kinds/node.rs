//! Nodes are the functions of a graph. `#[node]` implements [`GraphNode`] for each.

use super::shader::Prepare;
use crate::{
    Buffer, Map, PluginKind,
    abi::run_wide,
    graph::GraphNode,
    protocol::methods,
    registration::{Handlers, Registration},
};

methods! {
    /// Gives the lanes of the outputs, for inputs that are all constant.
    "evaluate" since 0: Evaluate { params: Map } -> Buffer<f32>;
}

impl Registration {
    #[doc(hidden)]
    pub fn nodes<P: GraphNode>() -> Self {
        let mut handlers = Handlers::<P>::new(PluginKind::Node);
        handlers.info.outputs = P::outputs();
        handlers.info.is_identity = P::IS_IDENTITY;
        handlers.run = Some(run_wide);
        // A node's settings are its fields, so they are all that it has to prepare.
        handlers.on(|_, _: Prepare, _| Ok(()));
        handlers.on(|plugin, _: Evaluate, cx| Ok(plugin.evaluate(&cx)?.into()));
        handlers.register()
    }
}
