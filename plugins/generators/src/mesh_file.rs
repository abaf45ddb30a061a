use maquette::prelude::*;

/// The geometry in a file, read again whenever the file changes.
#[derive(Plugin)]
#[plugin(id = "org.maquette.mesh-file")]
#[non_exhaustive]
pub struct MeshFile {
    /// A file in any format that can be opened.
    pub file: FilePath,
}

impl Generator for MeshFile {
    fn generate(&self, cx: &GenerateContext) -> Result<Geometry> {
        if self.file.is_empty() { Ok(Geometry::default()) } else { cx.import(&self.file) }
    }
}
