//! [`NodeSpec`]: what a plugin or a host says to have a node made.

use crate::{Data, Map, Plugin, ToValue, Value, math::Transform};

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
        let mut spec = self;
        for (path, value) in values {
            spec = spec.set(path, value);
        }
        spec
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
