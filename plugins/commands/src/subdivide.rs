use maquette::{
    mesh::{Scheme, SubdivisionOptions},
    prelude::*,
};

use crate::selection;

/// Gives the selected meshes more faces.
#[derive(Plugin)]
#[plugin(id = "org.maquette.subdivide")]
#[non_exhaustive]
pub struct Subdivide {
    /// How often. Each level gives four times the faces.
    #[param(default = 1, min = 1, max = 20)]
    pub levels: u32,
    /// Rounds the shape, as a subdivision surface does.
    #[param(default = true)]
    pub smooth: bool,
}

impl Command for Subdivide {
    fn execute(&self, cx: &mut EditContext) -> Result<()> {
        let scheme = if self.smooth { Scheme::CatmullClark } else { Scheme::Linear };
        let options = SubdivisionOptions::default()
            .levels(self.levels)
            .scheme(scheme)
            .max_faces(cx.limits()?.faces);
        selection::change_meshes(cx, |mesh| {
            let mut fine = mesh.subdivide(&options.clone().normals(self.smooth))?;
            if !self.smooth && mesh.normals().is_some() {
                let name = maquette::mesh::names::NORMAL;
                fine.set_attribute(name, mesh.transfer(name, &fine)?)?;
            }
            Ok(fine)
        })
    }

    fn state(&self, cx: &DocumentContext) -> Result<CommandState> {
        selection::needs_a_mesh(cx)
    }
}
