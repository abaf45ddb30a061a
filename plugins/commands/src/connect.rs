use maquette::{basic, prelude::*};

use crate::selection;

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
        let (first, inverse) = (cx.node(objects[0])?, cx.world(objects[0])?.inverse());
        if !inverse.is_finite() {
            bail!("{:?} has a scale of zero", first.name);
        }
        let placed = |&object: &NodeId| {
            Ok(cx
                .geometry(object)?
                .transformed(&(inverse * cx.world(object)?)))
        };
        let all: Geometry = objects.iter().map(placed).collect::<Result<_>>()?;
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
            crate::baking::dissolve(cx, objects, mesh)?;
        }
        cx.select([mesh])
    }

    fn state(&self, cx: &DocumentContext) -> Result<CommandState> {
        Ok(CommandState::enabled_if(
            !selection::objects(cx)?.is_empty(),
            "select an object",
        ))
    }
}
