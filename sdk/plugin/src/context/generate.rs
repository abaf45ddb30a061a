//! The context of a [`Generator`](crate::Generator).

use std::ops::Deref;

use super::Context;
use crate::{Geometry, Link, Result, protocol::request};

/// What a [`Generator`](crate::Generator) can read: its children, and all of [`Context`].
pub struct GenerateContext<'a>(pub(crate) Context<'a>);

impl GenerateContext<'_> {
    /// The geometry of the objects below this one, in this one's space.
    ///
    /// The generator must set [`TAKES_CHILDREN`](crate::Generator::TAKES_CHILDREN).
    pub fn children(&self) -> Result<Geometry> {
        self.ask(request::GetChildren)
    }

    /// The same, apart for each child that has any.
    pub fn each_child(&self) -> Result<Vec<Geometry>> {
        self.ask(request::GetEachChild)
    }

    /// Like [`geometry`](Context::geometry), for a generator that returns it unchanged.
    ///
    /// The result may be empty, and the host then adds the geometry itself. That way an edit within a
    /// large group costs no call of the plugin, and no copy of the whole group.
    pub fn pass_through(&self, object: impl Into<Link>) -> Result<Geometry> {
        let Link(Some(object)) = object.into() else {
            return Ok(Geometry::default());
        };
        match self.ask(request::Include { object }) {
            Ok(true) => Ok(Geometry::default()),
            Err(error) if !error.is_unsupported() => Err(error),
            _ => self.geometry(object),
        }
    }
}

impl<'a> Deref for GenerateContext<'a> {
    type Target = Context<'a>;

    fn deref(&self) -> &Context<'a> {
        &self.0
    }
}
