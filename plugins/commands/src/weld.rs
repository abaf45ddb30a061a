//! The Weld command, which merges points by distance.

use maquette::prelude::*;

use crate::selection;

/// Joins the points of each selected mesh that are close together.
#[derive(Plugin)]
#[plugin(id = "org.maquette.weld")]
#[non_exhaustive]
pub struct Weld {
    /// How close they must be.
    #[param(default = 1e-4, min = 0.0, unit = Length)]
    pub tolerance: f32,
}

impl Command for Weld {
    fn execute(&self, cx: &mut EditContext) -> Result<()> {
        selection::change_meshes(cx, |mesh| Ok(mesh.welded(self.tolerance)))
    }

    fn state(&self, cx: &DocumentContext) -> Result<CommandState> {
        selection::needs_a_mesh(cx)
    }
}
