use std::ops::Deref;

use super::Context;
use crate::{Message, NodeId, NodeSpec, Place, Result, ToValue, protocol::Request};

/// What a command, an importer or a message handler can change, beside all that [`Context`] reads.
///
/// Each edit takes effect at once, inside the host's transaction.
pub struct EditContext<'a>(pub(crate) Context<'a>);

impl EditContext<'_> {
    /// The selected nodes, in the order that they were selected.
    pub fn selection(&self) -> Result<Vec<NodeId>> {
        self.ask(Request::Selection)
    }

    /// Makes a node.
    pub fn insert(&mut self, spec: impl Into<NodeSpec>, place: Place) -> Result<NodeId> {
        self.ask(Request::Insert { spec: spec.into(), place })
    }

    /// Removes a node and all that it owns.
    pub fn remove(&mut self, node: NodeId) -> Result<()> {
        self.ask(Request::Remove(node))
    }

    /// Moves a node to another place in the tree. Its local transform stays.
    pub fn move_to(&mut self, node: NodeId, place: Place) -> Result<()> {
        self.ask(Request::Move { node, place })
    }

    /// Sets a parameter, a part of one such as `size.y`, or a property such as `position`.
    pub fn set(&mut self, node: NodeId, path: &str, value: impl ToValue) -> Result<()> {
        self.ask(Request::Set { node, path: path.into(), value: value.to_value() })
    }

    /// Gives a node the type and the values of `spec`. Its id, place and children stay.
    pub fn convert(&mut self, node: NodeId, spec: impl Into<NodeSpec>) -> Result<()> {
        self.ask(Request::Convert { node, spec: spec.into() })
    }

    /// Queues a message. It is delivered after this call, before the host's own call returns.
    pub fn post(&mut self, node: NodeId, message: Message) -> Result<()> {
        self.ask(Request::Send { node, message })
    }
}

impl<'a> Deref for EditContext<'a> {
    type Target = Context<'a>;

    fn deref(&self) -> &Context<'a> {
        &self.0
    }
}
