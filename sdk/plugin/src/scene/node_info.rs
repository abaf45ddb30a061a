//! [`NodeInfo`]: a snapshot of one node, as [`Context::node`](crate::Context::node) gives it.

use super::ListHead;
use crate::{
    FromValue, Map, Plugin, PluginKind, Result, ToValue, Value, bail, graph::Wire, math::Transform,
};

/// What a plugin learns of a node when it asks.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct NodeInfo {
    /// The id of its plugin.
    pub type_id: String,
    /// Its name.
    pub name: String,
    /// The list that it is in.
    pub head: ListHead,
    /// Its place in its parent's space.
    pub transform: Transform,
    /// Its parameters at the time that is being evaluated. Those that users added start with `user.`.
    pub params: Map,
    /// Whether it is a generator that uses up its children.
    pub takes_children: bool,
    /// What its plugin does; `None` if that is missing, or of a kind that only a later release has.
    pub kind: Option<PluginKind>,
    /// The wires that end at it, if it is in a graph or is one.
    pub wires: Vec<Wire>,
    /// Whether it is a tag that [drives](crate::Drive) its object. A host of ABI 1.0 does not tell.
    pub drives: bool,
    /// Whether it is a tag that [works on geometry](crate::Tag::NEEDS_GEOMETRY). A host of ABI 1.0
    /// does not tell.
    pub needs_geometry: bool,
}

impl ToValue for NodeInfo {
    fn to_value(&self) -> Value {
        // A plugin of ABI 1.0 fails on a kind that it does not know, so those have a key that it ignores.
        let is_later = self.kind.is_some_and(|kind| kind.since() > 0);
        let kind_key = if is_later { "later_kind" } else { "kind" };
        Value::map([
            ("type_id", self.type_id.to_value()),
            ("name", self.name.to_value()),
            ("head", self.head.to_value()),
            ("transform", self.transform.to_value()),
            ("params", self.params.to_value()),
            ("takes_children", self.takes_children.to_value()),
            (kind_key, self.kind.to_value()),
            ("wires", self.wires.to_value()),
            ("drives", self.drives.to_value()),
            ("needs_geometry", self.needs_geometry.to_value()),
        ])
    }
}

impl FromValue for NodeInfo {
    fn from_value(value: &Value) -> Result<Self> {
        let original_kind: Option<String> = value.field("kind")?;
        let kind = original_kind.or(value.field("later_kind")?);
        Ok(Self {
            type_id: value.field("type_id")?,
            name: value.field("name")?,
            head: value.field("head")?,
            transform: value.field("transform")?,
            params: value.field("params")?,
            takes_children: value.field("takes_children")?,
            kind: kind.and_then(|name| PluginKind::from_name(&name)),
            wires: value.field_or_default("wires")?,
            drives: value.field_or_default("drives")?,
            needs_geometry: value.field_or_default("needs_geometry")?,
        })
    }
}

impl NodeInfo {
    #[doc(hidden)]
    pub fn new(
        type_id: &str,
        name: &str,
        head: ListHead,
        transform: Transform,
        params: Map,
    ) -> Self {
        Self {
            type_id: type_id.into(),
            name: name.into(),
            head,
            transform,
            params,
            takes_children: false,
            kind: None,
            wires: Vec::new(),
            drives: false,
            needs_geometry: false,
        }
    }

    /// Its parameters as the plugin struct `P`. Fails if it has another type.
    pub fn to<P: Plugin>(&self) -> Result<P> {
        if self.type_id != P::ID {
            bail!(
                "\"{}\" has the type `{}`, not `{}`",
                self.name,
                self.type_id,
                P::ID
            );
        }
        self.params.to_value().to()
    }
}
