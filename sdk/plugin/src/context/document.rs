//! The context of calls that read a document outside of evaluation, such as the layout of a dialog.

use std::ops::Deref;

use super::Context;
use crate::{Branch, NodeId, Result, protocol::request};

/// What a plugin can read outside of evaluation: the selection, who links to what, and all of [`Context`].
pub struct DocumentContext<'a>(pub(crate) Context<'a>);

impl DocumentContext<'_> {
    /// The selected nodes, in the order that they were selected.
    pub fn selection(&self) -> Result<Vec<NodeId>> {
        self.ask(request::GetSelection)
    }

    /// The same without materials, tags and all else that is no object.
    pub fn selected_objects(&self) -> Result<Vec<NodeId>> {
        let mut objects = Vec::new();
        for id in self.selection()? {
            if self.node(id)?.head.branch() == Branch::Objects {
                objects.push(id);
            }
        }
        Ok(objects)
    }

    /// The nodes that have a link to any of `nodes`.
    pub fn users(&self, nodes: &[NodeId]) -> Result<Vec<NodeId>> {
        self.ask(request::GetUsers {
            nodes: nodes.into(),
        })
    }

    /// The nodes whose plugins read the [time](Context::time), and so may change without a track.
    /// An object is among them if one of its tags or deformers does.
    pub fn time_readers(&self) -> Result<Vec<NodeId>> {
        self.ask(request::GetTimeReaders)
    }
}

impl<'a> Deref for DocumentContext<'a> {
    type Target = Context<'a>;

    fn deref(&self) -> &Context<'a> {
        &self.0
    }
}
