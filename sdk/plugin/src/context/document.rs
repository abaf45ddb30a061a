use std::ops::Deref;

use super::Context;
use crate::{NodeId, Result, protocol::Request};

/// What a plugin can read outside of evaluation: the selection, who links to what, and all of [`Context`].
pub struct DocumentContext<'a>(pub(crate) Context<'a>);

impl DocumentContext<'_> {
    /// The selected nodes, in the order that they were selected.
    pub fn selection(&self) -> Result<Vec<NodeId>> {
        self.ask(Request::Selection)
    }

    /// The nodes that have a link to any of `nodes`.
    pub fn users(&self, nodes: &[NodeId]) -> Result<Vec<NodeId>> {
        self.ask(Request::Users(nodes.into()))
    }
}

impl<'a> Deref for DocumentContext<'a> {
    type Target = Context<'a>;

    fn deref(&self) -> &Context<'a> {
        &self.0
    }
}
