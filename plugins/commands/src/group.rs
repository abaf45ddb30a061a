//! The Group command, which gives objects a common parent without moving them.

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
        let null = NodeSpec::from(basic::Null).name(&self.name);
        let group = cx.insert(null, Place::Before(objects[0]))?;
        if !is_animated {
            let world_to_parent = cx.world(group)?.inverse();
            let middle = world_to_parent.transform_point3(Aabb::around(origins).center());
            // A parent with a scale of zero has no inverse.
            let position = if middle.is_finite() {
                middle
            } else {
                DVec3::ZERO
            };
            cx.set(group, "position", position)?;
        }
        for object in objects {
            cx.reparent(object, Place::UnderLast(group))?;
        }
        cx.select([group])
    }

    fn state(&self, cx: &DocumentContext) -> Result<CommandState> {
        let has_objects = !selection::objects(cx)?.is_empty();
        Ok(CommandState::enabled_if(has_objects, "select an object"))
    }
}
