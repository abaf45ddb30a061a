//! The context of calls that change a document. The host records each edit, so that it can be undone.

use std::ops::Deref;

use super::{Context, DocumentContext};
use crate::{
    Key, Message, NodeId, NodeSpec, Place, Result, ToValue,
    basic::later_params,
    glam::DAffine3,
    graph::Port,
    math::{TimeRange, Transform},
    protocol::request,
};

/// What a command, an importer or a message handler can change, beside all that [`DocumentContext`] reads.
///
/// Each edit takes effect at once, inside the host's transaction.
pub struct EditContext<'a>(DocumentContext<'a>);

impl<'a> EditContext<'a> {
    pub(crate) fn new(context: Context<'a>) -> Self {
        Self(DocumentContext(context))
    }

    /// Makes a node.
    pub fn insert(&mut self, spec: impl Into<NodeSpec>, place: Place) -> Result<NodeId> {
        self.ask(request::Insert {
            spec: later_params::fit_to_host(spec.into(), self),
            place,
        })
    }

    /// Removes a node and all that it owns.
    pub fn remove(&mut self, node: NodeId) -> Result<()> {
        self.ask(request::Remove { node })
    }

    /// Moves a node to another place in the tree. Its local transform stays.
    pub fn move_to(&mut self, node: NodeId, place: Place) -> Result<()> {
        self.ask(request::Move { node, place })
    }

    /// Moves an object to another place in the tree, and keeps it where it is in the world. Its
    /// keys are changed to suit the new parent; the host warns where that takes new ones.
    pub fn reparent(&mut self, node: NodeId, place: Place) -> Result<()> {
        self.ask(request::Reparent { node, place })
    }

    /// Copies nodes, each to just after itself. Links among them follow the copies.
    pub fn duplicate(&mut self, nodes: &[NodeId]) -> Result<Vec<NodeId>> {
        self.ask(request::Duplicate {
            nodes: nodes.into(),
        })
    }

    /// Makes every link to `from` a link to `to`.
    pub fn transfer_links(&mut self, from: NodeId, to: NodeId) -> Result<()> {
        self.ask(request::TransferLinks { from, to })
    }

    /// Selects exactly these nodes.
    pub fn select(&mut self, nodes: impl IntoIterator<Item = NodeId>) -> Result<()> {
        self.ask(request::Select {
            nodes: nodes.into_iter().collect(),
        })
    }

    /// Adds or replaces a key on the track of `path`, which is made if need be. Returns the track.
    pub fn set_key(&mut self, node: NodeId, path: &str, key: Key) -> Result<NodeId> {
        self.ask(request::SetKey {
            node,
            path: path.into(),
            key,
        })
    }

    /// Sets the time from the document's start to its end.
    pub fn set_range(&mut self, range: TimeRange) -> Result<()> {
        self.ask(request::SetRange { range })
    }

    /// Sets a parameter, a part of one such as `size.y`, or a property such as `position`. A track
    /// of it still takes the place of the value.
    pub fn set(&mut self, node: NodeId, path: &str, value: impl ToValue) -> Result<()> {
        self.ask(request::SetValue {
            node,
            path: path.into(),
            value: value.to_value(),
        })
    }

    /// Moves an object to a place in the world, whatever its parent.
    pub fn set_world(&mut self, object: NodeId, world: DAffine3) -> Result<()> {
        let parent_world = match self.node(object)?.head.owner() {
            Some(parent) => self.world(parent)?,
            None => DAffine3::IDENTITY,
        };
        let local = Transform::from_matrix(&(parent_world.inverse() * world));
        self.set(object, "node.position", local.position)?;
        self.set(object, "node.rotation", local.rotation)?;
        self.set(object, "node.scale", local.scale)?;
        self.set(object, "node.shear", local.shear)
    }

    /// Gives a node the type and the values of `spec`. Its id, place and children stay.
    pub fn convert(&mut self, node: NodeId, spec: impl Into<NodeSpec>) -> Result<()> {
        self.ask(request::Convert {
            node,
            spec: later_params::fit_to_host(spec.into(), self),
        })
    }

    /// Adds a wire in a graph, in place of any that ends at `to`.
    pub fn connect(&mut self, from: &Port, to: &Port) -> Result<()> {
        self.ask(request::Connect {
            from: from.clone(),
            to: to.clone(),
        })
    }

    /// Removes the wire that ends at `to`. Returns whether there was one.
    pub fn disconnect(&mut self, to: &Port) -> Result<bool> {
        self.ask(request::Disconnect { to: to.clone() })
    }

    /// Asks the host to show a [`Dialog`](crate::ui::Dialog), from its id or from its struct with its first
    /// values. That happens after this call, and only if it succeeds.
    pub fn open_dialog(&mut self, dialog: impl Into<NodeSpec>) -> Result<()> {
        self.ask(request::OpenDialog {
            spec: dialog.into(),
        })
    }

    /// Queues a message. It is delivered after this call, before the host's own call returns.
    pub fn post(&mut self, node: NodeId, message: Message) -> Result<()> {
        self.ask(request::SendMessage { node, message })
    }
}

impl<'a> Deref for EditContext<'a> {
    type Target = DocumentContext<'a>;

    fn deref(&self) -> &DocumentContext<'a> {
        &self.0
    }
}
