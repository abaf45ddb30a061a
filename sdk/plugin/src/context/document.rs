use std::ops::Deref;

use super::Context;
use crate::{FromValue, NodeId, Result, protocol::Request};

/// What a plugin can read outside of evaluation: the selection, any value, and all of [`Context`].
pub struct DocumentContext<'a>(pub(crate) Context<'a>);

impl DocumentContext<'_> {
    /// The selected nodes, in the order that they were selected.
    pub fn selection(&self) -> Result<Vec<NodeId>> {
        self.ask(Request::Selection)
    }

    /// A parameter, a part of one such as `size.y`, or a property such as `render_visibility`.
    pub fn get<T: FromValue>(&self, node: NodeId, path: &str) -> Result<T> {
        self.ask(Request::Get { node, path: path.into() })
    }
}

impl<'a> Deref for DocumentContext<'a> {
    type Target = Context<'a>;

    fn deref(&self) -> &Context<'a> {
        &self.0
    }
}
