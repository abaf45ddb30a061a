//! How plugins and hosts speak of nodes.

use std::{fmt, num::NonZeroU64};

use crate::{
    Data, FromValue, Map, Param, Plugin, Result, ToValue, Value, bail, math::Transform,
    value::convert,
};

/// A node of one document.
///
/// The id of a removed node is an error to use, and never stands for another node. It works again
/// if undo brings the node back.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct NodeId(NonZeroU64);

impl NodeId {
    /// The id as a number, such as for a UI toolkit. It is not what scene files store.
    pub const fn to_bits(self) -> u64 {
        self.0.get()
    }

    /// The id that [`to_bits`](Self::to_bits) gave. No id is zero.
    pub fn from_bits(bits: u64) -> Option<Self> {
        NonZeroU64::new(bits).map(Self)
    }
}

impl fmt::Display for NodeId {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "node {}v{}", self.to_bits() as u32, self.to_bits() >> 32)
    }
}

impl fmt::Debug for NodeId {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

convert!(NodeId, "a link", |this| Value::Link(*this), value: Value::Link(node) => *node,);

/// One of the separate trees that a document or a node owns. A node's type decides which it is in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Data)]
#[non_exhaustive]
pub enum Branch {
    /// Things with a place in space. They belong to the document or to an object.
    Objects,
    /// They belong to an object.
    Tags,
    /// They belong to the document.
    Materials,
    /// With graphs and their nodes. They belong to the document, to the node that uses them, or to a graph.
    Shaders,
    /// They belong to the document or to a layer.
    Layers,
    /// They belong to the node that they animate.
    Tracks,
}

/// Whether an object is shown.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Param)]
#[non_exhaustive]
pub enum Visibility {
    /// As its parent is.
    #[default]
    Inherit,
    /// Shown, whatever its parent.
    On,
    /// Hidden.
    Off,
}

impl Branch {
    /// Every branch.
    pub const ALL: &[Self] = &[
        Self::Objects,
        Self::Tags,
        Self::Materials,
        Self::Shaders,
        Self::Layers,
        Self::Tracks,
    ];

    /// What one node of this branch is called, such as "object".
    pub fn noun(self) -> &'static str {
        match self {
            Self::Objects => "object",
            Self::Tags => "tag",
            Self::Materials => "material",
            Self::Shaders => "shader",
            Self::Layers => "layer",
            Self::Tracks => "track",
        }
    }
}

/// The anchor of a list of nodes: one branch of the document, or of a node.
///
/// A head is not a node. The children of a node are its list of its own branch.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Data)]
#[doc(alias = "GeListHead")]
pub struct ListHead {
    owner: Option<NodeId>,
    branch: Branch,
}

impl ListHead {
    /// The document's own list of `branch`.
    pub const fn root(branch: Branch) -> Self {
        Self {
            owner: None,
            branch,
        }
    }

    /// The list of `branch` that `owner` has.
    pub const fn of(owner: NodeId, branch: Branch) -> Self {
        Self {
            owner: Some(owner),
            branch,
        }
    }

    /// The node that owns the list; `None` if the document does.
    pub const fn owner(self) -> Option<NodeId> {
        self.owner
    }

    /// The branch.
    pub const fn branch(self) -> Branch {
        self.branch
    }
}

/// Where to put a node. Its own branch decides the list: a tag put under an object joins its tags.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Data)]
#[non_exhaustive]
pub enum Place {
    /// First in the document's list.
    First,
    /// Last in the document's list.
    Last,
    /// Just before this node.
    #[doc(alias = "InsertBefore")]
    Before(NodeId),
    /// Just after this node.
    #[doc(alias = "InsertAfter")]
    After(NodeId),
    /// First in this node's list.
    #[doc(alias = "InsertUnder")]
    Under(NodeId),
    /// Last in this node's list.
    #[doc(alias = "InsertUnderLast")]
    UnderLast(NodeId),
}

/// A node to be made: a type, and whatever differs from its defaults.
///
/// A type id or a plugin struct converts into one.
///
/// ```
/// # use maquette::prelude::*;
/// let by_id = NodeSpec::new("org.maquette.sphere").name("Ball").set("radius", 0.5);
/// let by_type = NodeSpec::from(maquette::basic::Camera::default());
/// assert_eq!(by_type.type_id, "org.maquette.camera");
/// ```
#[derive(Clone, Debug, PartialEq, Data)]
#[non_exhaustive]
pub struct NodeSpec {
    /// The id of the plugin.
    pub type_id: String,
    /// The name; the plugin's label if there is none.
    pub name: Option<String>,
    /// The place in the parent's space.
    #[data(default)]
    pub transform: Transform,
    /// Values by parameter path.
    #[data(default)]
    pub values: Map,
}

impl NodeSpec {
    /// A node of the plugin `type_id`, with its defaults.
    pub fn new(type_id: &str) -> Self {
        Self {
            type_id: type_id.into(),
            name: None,
            transform: Transform::IDENTITY,
            values: Map::new(),
        }
    }

    /// Names the node.
    #[must_use]
    pub fn name(self, name: impl Into<String>) -> Self {
        Self {
            name: Some(name.into()),
            ..self
        }
    }

    /// Places the node in its parent's space.
    #[must_use]
    pub fn transform(self, transform: Transform) -> Self {
        Self { transform, ..self }
    }

    /// Sets a parameter, or a part of one such as `size.y`.
    #[must_use]
    pub fn set(mut self, path: &str, value: impl ToValue) -> Self {
        self.values.insert(path, value.to_value());
        self
    }

    /// Sets several values, each by its path.
    #[must_use]
    pub fn set_all<'a>(self, values: impl IntoIterator<Item = (&'a str, impl ToValue)>) -> Self {
        values
            .into_iter()
            .fold(self, |spec, (path, value)| spec.set(path, value))
    }
}

impl From<&str> for NodeSpec {
    fn from(type_id: &str) -> Self {
        Self::new(type_id)
    }
}

impl<P: Plugin> From<P> for NodeSpec {
    fn from(plugin: P) -> Self {
        let values = plugin.to_value().to::<Map>().unwrap_or_default();
        let set = values.iter().filter(|(_, value)| **value != Value::None);
        Self {
            values: set.map(|(name, value)| (name, value.clone())).collect(),
            ..Self::new(P::ID)
        }
    }
}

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
    pub kind: Option<crate::PluginKind>,
    /// The wires that end at it, if it is in a graph or is one.
    pub wires: Vec<crate::graph::Wire>,
}

impl ToValue for NodeInfo {
    fn to_value(&self) -> Value {
        // A plugin of ABI 1.0 fails on a kind that it does not know, so those have a key that it ignores.
        let is_later = self.kind.is_some_and(|kind| kind.since() > 0);
        Value::map([
            ("type_id", self.type_id.to_value()),
            ("name", self.name.to_value()),
            ("head", self.head.to_value()),
            ("transform", self.transform.to_value()),
            ("params", self.params.to_value()),
            ("takes_children", self.takes_children.to_value()),
            (
                if is_later { "later_kind" } else { "kind" },
                self.kind.to_value(),
            ),
            ("wires", self.wires.to_value()),
        ])
    }
}

impl FromValue for NodeInfo {
    fn from_value(value: &Value) -> Result<Self> {
        let kind = value
            .field::<Option<String>>("kind")?
            .or(value.field("later_kind")?);
        Ok(Self {
            type_id: value.field("type_id")?,
            name: value.field("name")?,
            head: value.field("head")?,
            transform: value.field("transform")?,
            params: value.field("params")?,
            takes_children: value.field("takes_children")?,
            kind: kind.and_then(|name| crate::PluginKind::from_name(&name)),
            wires: value.field_or_default("wires")?,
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
