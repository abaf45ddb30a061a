//! The Subdivide command, which bakes Catmull-Clark or linear subdivision into editable meshes.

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
        // All cages are read first, since a read after an edit evaluates the scene again.
        let mut cages = Vec::new();
        for object in selection::meshes(cx)? {
            cages.push((object, creased_cage(cx, object)?));
        }
        for (object, mesh) in cages {
            let mut fine = mesh.subdivide(&options.clone().normals(self.smooth))?;
            // Linear subdivision keeps the shape, so the mesh keeps its own normals too.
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

/// The object's mesh, with the creases and sharp points that its tags give it.
fn creased_cage(cx: &Context, object: NodeId) -> Result<PolyMesh> {
    let mut cage: PolyMesh = cx.get(object, "mesh")?;
    let shown = cx.evaluated(object)?.merged(cx.limits()?)?.mesh;
    // The attributes fit only if evaluation has left the topology as it is.
    if shown.corners() == cage.corners() {
        for name in [names::CREASE, names::SHARPNESS] {
            if let Some(sharpness) = shown.attribute(name) {
                cage.set_attribute(name, sharpness.clone())?;
            }
        }
    }
    Ok(cage)
}
