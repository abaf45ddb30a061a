//! Changing the links of a node.

use maquette::prelude::*;

/// Replaces each value among the parameters of `user` that `replace` answers for.
pub(crate) fn rewrite_links(
    cx: &mut EditContext,
    user: NodeId,
    replace: impl Fn(&Value) -> Option<Value>,
) -> Result<()> {
    for (name, value) in cx.node(user)?.params.iter() {
        rewrite_at(cx, user, name, value, &replace)?;
    }
    Ok(())
}

/// A group is changed part by part, since those that are animated must keep their stored values.
fn rewrite_at(
    cx: &mut EditContext,
    user: NodeId,
    path: &str,
    old: &Value,
    replace: &impl Fn(&Value) -> Option<Value>,
) -> Result<()> {
    if let Value::Map(parts) = old
        && replace(old).is_none()
    {
        for (name, part) in parts.iter() {
            rewrite_at(cx, user, &format!("{path}.{name}"), part, replace)?;
        }
    } else if old.walk().any(|value| replace(value).is_some()) {
        cx.set(user, path, old.rewrite(&mut |value| replace(value)))?;
    }
    Ok(())
}
