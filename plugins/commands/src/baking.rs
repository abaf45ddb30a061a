//! Removing objects whose geometry has gone into a mesh, without losing what has not.

use std::collections::HashSet;

use maquette::{NodeInfo, PluginKind, basic, prelude::*};

/// Removes `roots` and all below them whose geometry went into the mesh `heir`. The rest, such as
/// lights, moves under it.
pub(crate) fn dissolve(cx: &mut EditContext, roots: Vec<NodeId>, heir: NodeId) -> Result<()> {
    let baked = rescue_unbaked(cx, roots, heir)?;

    let gone: HashSet<NodeId> = baked.iter().copied().collect();
    for user in cx.users(&baked)? {
        if !gone.contains(&user) {
            relink(cx, user, &gone)?;
        }
    }

    for node in baked {
        // It may have gone with one that it was below.
        if cx.node(node).is_ok() {
            cx.remove(node)?;
        }
    }
    Ok(())
}

/// Moves the objects that did not go into the mesh under `heir`. Returns those that did, with their
/// tags.
fn rescue_unbaked(cx: &mut EditContext, roots: Vec<NodeId>, heir: NodeId) -> Result<Vec<NodeId>> {
    let mut baked = Vec::new();
    let mut pending = roots;
    while let Some(object) = pending.pop() {
        let node = cx.node(object)?;
        if is_bakeable(&node) && cx.get(object, "node.enabled")? {
            baked.push(object);
            baked.extend(cx.list(ListHead::of(object, Branch::Tags))?);
        } else {
            cx.reparent(object, Place::UnderLast(heir))?;
            // Its children are its input, so they stay with it.
            if node.takes_children {
                continue;
            }
        }
        let children = cx.list(ListHead::of(object, Branch::Objects))?;
        pending.extend(children.into_iter().rev());
    }
    Ok(baked)
}

/// Whether a mesh can stand for all that the object does.
fn is_bakeable(node: &NodeInfo) -> bool {
    matches!(
        node.kind,
        Some(PluginKind::Generator | PluginKind::Deformer)
    ) || node.type_id == basic::Null::ID
        || node.type_id == basic::Mesh::ID
}

/// Mends the links of `user` to the nodes that are `gone`, and warns where it cannot.
fn relink(cx: &mut EditContext, user: NodeId, gone: &HashSet<NodeId>) -> Result<()> {
    let node = cx.node(user)?;
    let is_broken = |value: &Value| matches!(value, Value::Link(target) if gone.contains(target));
    for (name, old) in node.params.iter() {
        let new = old.rewrite(&mut |value| link_by_name(cx, value, gone));
        if new.walk().any(is_broken) {
            cx.warn(format_args!(
                "{:?}: `{name}` links to a node that is now part of the mesh",
                node.name
            ));
        }
        if new != *old {
            cx.set(user, name, new)?;
        }
    }
    Ok(())
}

/// If `value` links to the map or the selection of a tag that is `gone`, a link to it by name. The
/// attribute itself lives on in the mesh.
fn link_by_name(cx: &Context, value: &Value, gone: &HashSet<NodeId>) -> Option<Value> {
    let link: AttributeLink = value.to().ok()?;
    let tag = link.tag.0?;
    if !gone.contains(&tag) {
        return None;
    }
    let name = link.resolve(cx).ok().flatten()?;
    Some(AttributeLink::from(name.as_str()).to_value())
}
