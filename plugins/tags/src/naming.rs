//! Keeping apart the attributes of the tags of one object.

use maquette::prelude::*;

/// The attributes that the object's other tags make.
fn others(cx: &Context) -> Result<Vec<String>> {
    let this = cx.this()?;
    let mut found = Vec::new();
    for tag in cx
        .list(cx.node(this)?.head)?
        .into_iter()
        .filter(|&tag| tag != this)
    {
        found.extend(
            cx.node(tag)?
                .params
                .get("attribute")
                .and_then(|name| name.to().ok()),
        );
    }
    Ok(found)
}

/// Numbers a new tag's attribute if another tag has that name.
pub(crate) fn make_unique(attribute: &mut String, message: &Message, cx: &Context) -> Result<()> {
    if *message == Message::Inserted {
        let (others, base) = (others(cx)?, attribute.clone());
        let mut number = 1;
        while others.contains(attribute) {
            number += 1;
            *attribute = format!("{base} {number}");
        }
    }
    Ok(())
}

/// Warns if the tag is about to replace what another made, which links to that one would then get, or if
/// there is nothing to put it on.
pub(crate) fn check(attribute: &str, geometry: &Geometry, cx: &Context) {
    if geometry
        .parts()
        .iter()
        .any(|part| part.mesh.attribute(attribute).is_some())
    {
        cx.warn(format_args!(
            "it replaces the `{attribute}` that the geometry already has; give it another attribute"
        ));
    } else if geometry.parts().is_empty() && !geometry.is_empty() {
        cx.warn(
            "splines have no vertex maps or selections; put it on the mesh that is made of them",
        );
    }
}
