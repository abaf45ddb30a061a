//! The selected nodes that a command applies to.

use std::collections::HashSet;

use maquette::{NodeInfo, basic, prelude::*};

use crate::baking::{Nearest, Node, Survey};

/// The selected nodes that `fits` accepts, in the order of the selection.
pub(crate) fn matching(
    cx: &DocumentContext,
    fits: impl Fn(&NodeInfo) -> bool,
) -> Result<Vec<NodeId>> {
    let mut nodes = Vec::new();
    for node in cx.selection()? {
        if fits(&cx.node(node)?) {
            nodes.push(node);
        }
    }
    Ok(nodes)
}

/// The selected objects, without materials, tags and the like.
pub(crate) fn objects(cx: &DocumentContext) -> Result<Vec<NodeId>> {
    matching(cx, |node| node.head.branch() == Branch::Objects)
}

/// The selected objects that are not below another, in the order of the selection.
pub(crate) fn topmost(cx: &DocumentContext, survey: &Survey) -> Result<Vec<NodeId>> {
    let objects = objects(cx)?;
    let selected: HashSet<NodeId> = objects.iter().copied().collect();
    let is_selected = |node: &Node| Ok(selected.contains(&node.id));
    let nearest_selected = Nearest::default();
    let mut tops = Vec::new();
    for object in objects {
        let parent = survey.node(cx, object)?.owner();
        if nearest_selected
            .find(cx, survey, parent, is_selected)?
            .is_none()
        {
            tops.push(object);
        }
    }
    Ok(tops)
}

/// The selected editable meshes.
pub(crate) fn meshes(cx: &DocumentContext) -> Result<Vec<NodeId>> {
    matching(cx, |node| node.type_id == basic::Mesh::ID)
}

/// The state of a command that works on editable meshes.
pub(crate) fn needs_a_mesh(cx: &DocumentContext) -> Result<CommandState> {
    Ok(CommandState::enabled_if(
        !meshes(cx)?.is_empty(),
        "select an editable mesh",
    ))
}

/// Replaces each selected editable mesh with what `change` makes of it.
pub(crate) fn change_meshes(
    cx: &mut EditContext,
    change: impl Fn(PolyMesh) -> Result<PolyMesh>,
) -> Result<()> {
    for object in meshes(cx)? {
        let mesh = change(cx.get(object, "mesh")?)?;
        replace_mesh(cx, object, mesh)?;
    }
    Ok(())
}

/// Gives an editable mesh other faces.
pub(crate) fn replace_mesh(cx: &mut EditContext, object: NodeId, mesh: PolyMesh) -> Result<()> {
    // A tag carries its painted values to the new faces by closest point, from the `surface` that
    // it keeps. That must first get the points as they are, in case they were moved.
    let old: PolyMesh = cx.get(object, "mesh")?;
    for tag in cx.list(ListHead::of(object, Branch::Tags))? {
        if let Ok(mut surface) = cx.get::<PolyMesh>(tag, "surface")
            && surface.corners() == old.corners()
            && surface.set_points(old.points().clone()).is_ok()
        {
            cx.set(tag, "surface", surface)?;
        }
    }
    cx.set(object, "mesh", mesh)
}
