//! Removing objects whose geometry has gone into a mesh, without losing what has not.

use std::collections::HashSet;

use maquette::{PluginKind, basic, prelude::*};

/// Removes `roots` and all below them that went into `heir`. The rest, such as lights, moves under it.
pub(crate) fn dissolve(cx: &mut EditContext, roots: Vec<NodeId>, heir: NodeId) -> Result<()> {
    let (mut baked, mut open) = (Vec::new(), roots);
    while let Some(object) = open.pop() {
        let node = cx.node(object)?;
        let has_geometry = matches!(
            node.kind,
            Some(PluginKind::Generator | PluginKind::Deformer)
        ) || [basic::Null::ID, basic::Mesh::ID].contains(&&*node.type_id);
        if has_geometry && cx.get(object, "node.enabled")? {
            baked.push(object);
            baked.extend(cx.list(ListHead::of(object, Branch::Tags))?);
        } else {
            cx.reparent(object, Place::UnderLast(heir))?;
            if node.takes_children {
                continue;
            }
        }
        open.extend(
            cx.list(ListHead::of(object, Branch::Objects))?
                .into_iter()
                .rev(),
        );
    }
    let gone = HashSet::<NodeId>::from_iter(baked.iter().copied());
    for user in cx
        .users(&baked)?
        .into_iter()
        .filter(|user| !gone.contains(user))
    {
        relink(cx, user, &gone)?;
    }
    for node in baked {
        // It may have gone with one that it was below.
        if cx.node(node).is_ok() {
            cx.remove(node)?;
        }
    }
    Ok(())
}

/// The maps and selections of the tags that go are in the mesh now, and are found by name.
fn relink(cx: &mut EditContext, user: NodeId, gone: &HashSet<NodeId>) -> Result<()> {
    let node = cx.node(user)?;
    for (name, old) in node.params.iter() {
        let new = old.rewrite(&mut |value| {
            let link = value
                .to::<AttributeLink>()
                .ok()
                .filter(|link| link.tag.0.is_some_and(|tag| gone.contains(&tag)))?;
            Some(AttributeLink::from(link.resolve(cx).ok()??.as_str()).to_value())
        });
        if new
            .walk()
            .any(|value| matches!(value, Value::Link(target) if gone.contains(target)))
        {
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
