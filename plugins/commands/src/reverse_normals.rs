//! The Reverse Normals command, which reverses the winding of every face.

use maquette::prelude::*;

use crate::selection;

/// Turns the selected meshes inside out.
#[derive(Plugin)]
#[plugin(id = "org.maquette.reverse-normals")]
#[non_exhaustive]
pub struct ReverseNormals {}

impl Command for ReverseNormals {
    fn execute(&self, cx: &mut EditContext) -> Result<()> {
        selection::change_meshes(cx, |mesh| Ok(mesh.flipped()))
    }

    fn state(&self, cx: &DocumentContext) -> Result<CommandState> {
        selection::needs_a_mesh(cx)
    }
}
