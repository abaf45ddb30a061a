//! The Connect Objects command, which bakes several objects into one editable mesh.

use maquette::{basic, prelude::*};

use crate::{baking, selection};

/// Makes one editable mesh of the selected objects and all below them, as they look, and selects it.
#[derive(Plugin)]
#[plugin(id = "org.maquette.connect-objects")]
#[non_exhaustive]
pub struct ConnectObjects {
    /// Removes the objects, but for those without geometry, such as lights.
    pub remove: bool,
}

impl Command for ConnectObjects {
    fn execute(&self, cx: &mut EditContext) -> Result<()> {
        // The mesh takes the place of the first object.
        let objects = selection::topmost(cx)?;
        let first = cx.node(objects[0])?;
        let world_to_mesh = cx.world(objects[0])?.inverse();
        if !world_to_mesh.is_finite() {
            bail!("{:?} has a scale of zero", first.name);
        }

        let mut placed = Vec::new();
        for &object in &objects {
            let geometry = cx.geometry(object)?;
            placed.push(geometry.transformed(&(world_to_mesh * cx.world(object)?)));
        }
        let all: Geometry = placed.into_iter().collect();
        if all.is_empty() {
            bail!("select an object that has geometry");
        }

        let spec = NodeSpec::from(basic::Mesh::from_geometry(&all, cx.limits()?)?)
            .transform(first.transform);
        let name = if self.remove {
            first.name
        } else {
            format!("{} connected", first.name)
        };
        let mesh = cx.insert(spec.name(name), Place::After(objects[0]))?;
        if self.remove {
            cx.transfer_links(objects[0], mesh)?;
            baking::dissolve(cx, objects, mesh)?;
        }
        cx.select([mesh])
    }

    fn state(&self, cx: &DocumentContext) -> Result<CommandState> {
        let has_objects = !selection::objects(cx)?.is_empty();
        Ok(CommandState::enabled_if(has_objects, "select an object"))
    }
}
