//! The Mesh File generator, which refers to a file where an import would copy it into the scene.

use maquette::prelude::*;

/// The geometry in a file, read again whenever the file changes. The file's materials are left out.
#[derive(Plugin)]
#[plugin(id = "org.maquette.mesh-file")]
#[non_exhaustive]
pub struct MeshFile {
    /// A file in any format that can be opened.
    pub file: FilePath,
}

impl OnMessage for MeshFile {
    fn on_message(&mut self, message: &Message, _: &mut EditContext) -> Result<Reply> {
        let Message::DragAndDrop(drag) = message else {
            return Ok(Reply::Unhandled);
        };
        let maquette::Dragged::Files(files) = &drag.dragged else {
            return Ok(Reply::Unhandled);
        };
        // The message also comes while the user only hovers, as a question.
        if drag.drop
            && let Some(file) = files.first()
        {
            self.file = file.clone();
        }
        Ok(Reply::Handled)
    }
}

impl Generator for MeshFile {
    fn generate(&self, cx: &GenerateContext) -> Result<Geometry> {
        if self.file.is_empty() {
            Ok(Geometry::default())
        } else {
            cx.import(&self.file)
        }
    }
}
