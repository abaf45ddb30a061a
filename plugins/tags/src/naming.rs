//! Keeping apart the attributes of the tags of one object.

use maquette::prelude::*;

/// The attributes that the object's other tags make.
fn other_attributes(cx: &Context) -> Result<Vec<String>> {
    let this = cx.this()?;
    let mut found = Vec::new();
    for tag in cx.list(cx.node(this)?.head)? {
        if tag != this
            && let Some(value) = cx.node(tag)?.params.get("attribute")
            && let Ok(name) = value.to()
        {
            found.push(name);
        }
    }
    Ok(found)
}

/// Numbers a new tag's attribute if another tag has that name.
pub(crate) fn make_unique(attribute: &mut String, message: &Message, cx: &Context) -> Result<()> {
    if *message == Message::Inserted {
        let others = other_attributes(cx)?;
        let base = attribute.clone();
        let mut number = 1;
        while others.contains(attribute) {
            number += 1;
            *attribute = format!("{base} {number}");
        }
    }
    Ok(())
}

/// Warns if there is no mesh to put the attribute on, or if it would replace one of the same name.
/// Links to the tag that made that one would then get this tag's values.
pub(crate) fn check(attribute: &str, geometry: &Geometry, cx: &Context) {
    let has_attribute = |part: &Part| part.mesh.attribute(attribute).is_some();
    if geometry.parts().iter().any(has_attribute) {
        cx.warn(format_args!(
            "it replaces the `{attribute}` that the geometry already has; give it another attribute"
        ));
    } else if geometry.parts().is_empty() && !geometry.is_empty() {
        cx.warn(
            "splines have no vertex maps or selections; put it on the mesh that is made of them",
        );
    }
}
