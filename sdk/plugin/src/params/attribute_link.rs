//! [`AttributeLink`]: the parameter by which a plugin is given a vertex map or a selection.

use crate::{Context, Geometry, Link, NodeId, Param, Result, Value, bail, glue::spelling::unknown};

/// A parameter that chooses a vertex map or a selection: by the tag that makes it, or by its name.
///
/// Any tag with a text parameter `attribute` will do.
#[derive(Clone, Debug, PartialEq, Param)]
#[non_exhaustive]
pub struct AttributeLink {
    /// The tag that makes it.
    #[param(accepts = Tags)]
    pub tag: Link,
    /// Without a tag, its name, as for one that a generator emits.
    pub name: String,
}

impl AttributeLink {
    /// The name of the attribute; `None` if nothing is chosen.
    pub fn resolve(&self, cx: &Context) -> Result<Option<String>> {
        let Some(tag) = self.tag.0 else {
            return Ok((!self.name.is_empty()).then(|| self.name.clone()));
        };
        let tag = cx.node(tag)?;
        match tag.params.get("attribute") {
            Some(Value::Text(name)) => Ok(Some(name.clone())),
            _ => bail!(
                "the tag {:?} is neither a vertex map nor a selection",
                tag.name
            ),
        }
    }

    /// The same, with a warning if no mesh of `geometry` has that attribute.
    pub fn resolve_in(&self, geometry: &Geometry, cx: &Context) -> Result<Option<String>> {
        let Some(name) = self.resolve(cx)? else {
            return Ok(None);
        };
        let parts = geometry.parts();
        let is_found = parts
            .iter()
            .any(|part| part.mesh.attribute(&name).is_some());
        if !is_found && !geometry.is_empty() {
            let attributes = parts.iter().flat_map(|part| part.mesh.attributes());
            let known = attributes.map(|(name, _)| name);
            cx.warn(unknown("vertex map or selection", &name, known));
        }
        Ok(Some(name))
    }
}

impl From<NodeId> for AttributeLink {
    fn from(tag: NodeId) -> Self {
        Self {
            tag: tag.into(),
            name: String::new(),
        }
    }
}

impl From<&str> for AttributeLink {
    fn from(name: &str) -> Self {
        Self {
            tag: Link(None),
            name: name.into(),
        }
    }
}
