//! The Triangulate command, for editable meshes.

use maquette::prelude::*;

use crate::selection;

/// Cuts every face of the selected meshes into triangles.
#[derive(Plugin)]
#[plugin(id = "org.maquette.triangulate")]
#[non_exhaustive]
pub struct Triangulate {}

impl Command for Triangulate {
    fn execute(&self, cx: &mut EditContext) -> Result<()> {
        selection::change_meshes(cx, |mesh| Ok(mesh.triangulated()))
    }

    fn state(&self, cx: &DocumentContext) -> Result<CommandState> {
        selection::needs_a_mesh(cx)
    }
}
