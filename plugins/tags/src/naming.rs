//! Keeping apart the attributes of the tags of one object.

use maquette::prelude::*;

/// The attributes that the object's other tags make, with the names of those tags.
fn others(cx: &Context) -> Result<Vec<(String, String)>> {
    let this = cx.this()?;
    let mut found = Vec::new();
    for tag in cx.list(cx.node(this)?.head)?.into_iter().filter(|&tag| tag != this) {
        let tag = cx.node(tag)?;
        found.extend(
            tag.params.get("attribute").and_then(|name| name.to().ok()).zip(Some(tag.name)),
        );
    }
    Ok(found)
}

/// Numbers a new tag's attribute if another tag has that name.
pub(crate) fn make_unique(attribute: &mut String, message: &Message, cx: &Context) -> Result<()> {
    if *message == Message::Inserted {
        let (others, base) = (others(cx)?, attribute.clone());
        let mut number = 1;
        while others.iter().any(|(other, _)| other == attribute) {
            number += 1;
            *attribute = format!("{base} {number}");
        }
    }
    Ok(())
}

/// Warns if the tag is about to replace what another made, which links to that one would then get.
pub(crate) fn warn_of_clash(attribute: &str, geometry: &Geometry, cx: &Context) -> Result<()> {
    if geometry.parts().iter().any(|part| part.mesh.attribute(attribute).is_some())
        && let Some((_, tag)) = others(cx)?.iter().find(|(other, _)| other == attribute)
    {
        cx.warn(format_args!(
            "the tag {tag:?} makes `{attribute}` too; give one of them another attribute"
        ));
    }
    Ok(())
}
