//! The selected nodes that a command applies to.

use std::collections::HashSet;

use maquette::{NodeInfo, basic, prelude::*};

pub(crate) fn matching(
    cx: &DocumentContext,
    fits: impl Fn(&NodeInfo) -> bool,
) -> Result<Vec<NodeId>> {
    let mut nodes = Vec::new();
    for node in cx.selection()? {
        nodes.extend(fits(&cx.node(node)?).then_some(node));
    }
    Ok(nodes)
}

pub(crate) fn objects(cx: &DocumentContext) -> Result<Vec<NodeId>> {
    matching(cx, |node| node.head.branch() == Branch::Objects)
}

/// The selected objects that are not below another.
pub(crate) fn topmost(cx: &DocumentContext) -> Result<Vec<NodeId>> {
    let (objects, mut tops) = (objects(cx)?, Vec::new());
    let selected = HashSet::<NodeId>::from_iter(objects.iter().copied());
    for object in objects {
        let mut above = cx.node(object)?.head.owner();
        while let Some(parent) = above.filter(|parent| !selected.contains(parent)) {
            above = cx.node(parent)?.head.owner();
        }
        tops.extend(above.is_none().then_some(object));
    }
    Ok(tops)
}

pub(crate) fn meshes(cx: &DocumentContext) -> Result<Vec<NodeId>> {
    matching(cx, |node| node.type_id == basic::Mesh::ID)
}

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
    // Painted values are about to be carried by closest point, so they need to know where the points went.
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
