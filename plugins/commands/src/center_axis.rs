//! The Centre Axis command, which moves the pivot of a mesh and leaves its shape where it is.

use maquette::{basic, prelude::*};

use crate::selection;

/// Moves the origin of each selected mesh within its bounds. Its points and children stay in place.
#[derive(Plugin)]
#[plugin(id = "org.maquette.center-axis", label = "Centre axis")]
#[non_exhaustive]
pub struct CenterAxis {
    /// Where the origin goes along each axis, from −1 at one side through the middle to 1 at the other.
    #[param(min = -1.0, max = 1.0)]
    pub anchor: DVec3,
}

impl Command for CenterAxis {
    fn execute(&self, cx: &mut EditContext) -> Result<()> {
        for object in selection::meshes(cx)? {
            let geometry = Geometry::from(cx.node(object)?.to::<basic::Mesh>()?);
            let bounds = geometry.bounds();
            let shift = bounds.center() + bounds.size() * self.anchor / 2.0;

            // The points move one way and the object the other, which cancels out.
            let shifted = geometry.transformed(&DAffine3::from_translation(-shift));
            let moved = basic::Mesh::from_geometry(&shifted, cx.limits()?)?;
            cx.set(object, "mesh", moved.mesh)?;
            cx.set(object, "splines", moved.splines)?;
            warn_of_followers(cx, object)?;

            let to_parent = cx.node(object)?.transform.matrix();
            nudge(cx, object, to_parent.transform_vector3(shift))?;
            for child in cx.list(ListHead::of(object, Branch::Objects))? {
                nudge(cx, child, -shift)?;
            }
        }
        Ok(())
    }

    fn state(&self, cx: &DocumentContext) -> Result<CommandState> {
        selection::needs_a_mesh(cx)
    }
}

/// Instances, falloffs and projections go by the origin, and so move with it.
fn warn_of_followers(cx: &DocumentContext, object: NodeId) -> Result<()> {
    let mut followers = cx.list(ListHead::of(object, Branch::Tags))?;
    followers.retain(|&tag| measures_from_origin(cx, tag));
    followers.extend(cx.users(&[object])?);
    for follower in followers {
        cx.warn(format_args!(
            "{:?} may move with the origin",
            cx.node(follower)?.name
        ));
    }
    Ok(())
}

/// Whether the tag is a falloff or a UV projection.
fn measures_from_origin(cx: &DocumentContext, tag: NodeId) -> bool {
    let source = cx.get::<String>(tag, "source");
    source.is_ok_and(|source| source == "falloff") || cx.get::<String>(tag, "projection").is_ok()
}

/// Moves an object by `step`, in the space of its parent.
fn nudge(cx: &mut EditContext, object: NodeId, step: DVec3) -> Result<()> {
    if !cx.list(ListHead::of(object, Branch::Tracks))?.is_empty() {
        cx.warn(format_args!(
            "{:?} is animated, and its keys stay as they are",
            cx.node(object)?.name
        ));
    }
    let position: DVec3 = cx.get(object, "position")?;
    cx.set(object, "position", position + step)
}
