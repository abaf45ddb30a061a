use maquette::{
    mesh::{Scheme, SubdivisionOptions, names},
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
        let scheme = if self.smooth {
            Scheme::CatmullClark
        } else {
            Scheme::Linear
        };
        let options = SubdivisionOptions::default()
            .levels(self.levels)
            .scheme(scheme)
            .max_faces(cx.limits()?.faces);
        for object in selection::meshes(cx)? {
            // Tags may have creased it.
            let (mut mesh, shown) = (
                cx.get::<PolyMesh>(object, "mesh")?,
                cx.evaluated(object)?.merged(cx.limits()?)?.mesh,
            );
            let is_same = shown.corners() == mesh.corners();
            for name in [names::CREASE, names::SHARPNESS]
                .into_iter()
                .filter(|_| is_same)
            {
                shown.attribute(name).map_or(Ok(()), |sharpness| {
                    mesh.set_attribute(name, sharpness.clone())
                })?;
            }
            let mut fine = mesh.subdivide(&options.clone().normals(self.smooth))?;
            if !self.smooth && mesh.normals().is_some() {
                fine.set_attribute(names::NORMAL, mesh.transfer(names::NORMAL, &fine)?)?;
            }
            selection::replace_mesh(cx, object, fine)?;
        }
        Ok(())
    }

    fn state(&self, cx: &DocumentContext) -> Result<CommandState> {
        selection::needs_a_mesh(cx)
    }
}
