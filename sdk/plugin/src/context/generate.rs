//! The context of a [`Generator`](crate::Generator).

use std::ops::Deref;

use super::Context;
use crate::{Geometry, Result, protocol::request};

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
}

impl<'a> Deref for GenerateContext<'a> {
    type Target = Context<'a>;

    fn deref(&self) -> &Context<'a> {
        &self.0
    }
}
