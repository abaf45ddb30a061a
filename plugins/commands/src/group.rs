use maquette::{basic, math::Aabb, prelude::*};

use crate::selection;

/// Puts the selected objects under a new null in their midst, and selects it. They stay in place.
#[derive(Plugin)]
#[plugin(id = "org.maquette.group")]
#[non_exhaustive]
pub struct Group {
    /// The name of the null.
    #[param(default = "Group")]
    pub name: String,
}

impl Command for Group {
    fn execute(&self, cx: &mut EditContext) -> Result<()> {
        let objects = selection::topmost(cx)?;
        let mut origins = Vec::new();
        for &object in &objects {
            origins.push(cx.world(object)?.translation);
        }
        // Tracks give positions in the parent's space, so for their sake the null stays at its origin.
        let is_animated = objects.iter().any(|&object| {
            cx.list(ListHead::of(object, Branch::Tracks))
                .is_ok_and(|tracks| !tracks.is_empty())
        });
        let group = cx.insert(
            NodeSpec::from(basic::Null).name(&self.name),
            Place::Before(objects[0]),
        )?;
        if !is_animated {
            let middle = cx
                .world(group)?
                .inverse()
                .transform_point3(Aabb::around(origins).center());
            cx.set(
                group,
                "position",
                if middle.is_finite() {
                    middle
                } else {
                    DVec3::ZERO
                },
            )?;
        }
        objects
            .into_iter()
            .try_for_each(|object| cx.reparent(object, Place::UnderLast(group)))?;
        cx.select([group])
    }

    fn state(&self, cx: &DocumentContext) -> Result<CommandState> {
        Ok(CommandState::enabled_if(
            !selection::objects(cx)?.is_empty(),
            "select an object",
        ))
    }
}
