use crate::{Context, Link, NodeId, Param, Result, Value, bail};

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
            return Ok(Some(self.name.clone()).filter(|name| !name.is_empty()));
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
    pub fn resolve_in(&self, geometry: &crate::Geometry, cx: &Context) -> Result<Option<String>> {
        let (name, parts) = (self.resolve(cx)?, geometry.parts());
        if let Some(name) = name.as_deref().filter(|_| !geometry.is_empty())
            && parts.iter().all(|part| part.mesh.attribute(name).is_none())
        {
            let known = parts
                .iter()
                .flat_map(|part| part.mesh.attributes())
                .map(|(name, _)| name);
            cx.warn(crate::spelling::unknown(
                "vertex map or selection",
                name,
                known,
            ));
        }
        Ok(name)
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
