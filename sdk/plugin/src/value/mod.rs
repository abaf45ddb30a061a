//! The one data model that parameters, messages, files and the ABI share.
//!
//! Everything that crosses between a host and a plugin is a [`Value`], and a type that is [`Data`]
//! converts to and from one.

mod convert;
mod convert_basic;
mod convert_containers;
mod convert_geometry;
mod convert_image;
mod map;
mod path;
#[cfg(feature = "serde")]
mod serialize;
mod text;

use std::fmt;

pub(crate) use convert::convert;
pub use convert::{Data, FromValue, ToValue};
pub use map::Map;
pub use text::decode_text;

use crate::{Array, Error, NodeId, Result, glam::DVec3, image::Color, math::BaseTime};

/// Plain data of any shape. Maps and arrays are shared, so cloning them is cheap.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
#[doc(alias = "GeData")]
pub enum Value {
    /// Nothing, such as an empty link.
    #[default]
    None,
    /// On or off.
    Bool(bool),
    /// A whole number.
    Int(i64),
    /// A number.
    Float(f64),
    /// An angle in radians. People see it in degrees.
    Angle(f64),
    /// Three numbers.
    Vector(DVec3),
    /// Three angles in radians. People see them in degrees.
    Rotation(DVec3),
    /// A colour.
    Color(Color),
    /// Text, or the name of a choice.
    Text(String),
    /// The path of an asset, absolute or relative to the scene.
    File(String),
    /// A point in time.
    Time(BaseTime),
    /// Another node of the same document.
    Link(NodeId),
    /// Values in order.
    List(Vec<Value>),
    /// Values by name.
    Map(Map),
    /// Many numbers or vectors, packed.
    Array(Array),
}

impl Value {
    /// A [`Value::Map`] of `entries`.
    pub fn map<'a>(entries: impl IntoIterator<Item = (&'a str, Value)>) -> Self {
        Self::Map(entries.into_iter().collect())
    }

    /// One variant of an enum: its name alone if it has no `payload`, or else a map of one entry.
    pub fn variant(name: &str, payload: Value) -> Self {
        match payload {
            Self::None => Self::Text(name.into()),
            payload => Self::map([(name, payload)]),
        }
    }

    /// The name and payload of a [`variant`](Self::variant).
    pub fn as_variant(&self) -> Result<(&str, &Value)> {
        let variant = match self {
            Self::Text(name) => Some((name.as_str(), &Self::None)),
            Self::Map(map) if map.len() == 1 => map.iter().next(),
            _ => None,
        };
        variant.ok_or_else(|| self.mismatch("a choice"))
    }

    /// The entries, if this is a map.
    pub fn as_map(&self) -> Result<&Map> {
        if let Self::Map(map) = self {
            Ok(map)
        } else {
            Err(self.mismatch("a map"))
        }
    }

    /// This value as a `T`.
    pub fn to<T: FromValue>(&self) -> Result<T> {
        T::from_value(self)
    }

    /// The entry `name` of a map, as a `T`. An absent entry reads as [`Value::None`].
    pub fn field<T: FromValue>(&self, name: &str) -> Result<T> {
        let value = self.as_map()?.get(name).unwrap_or(&Self::None);
        value
            .to()
            .map_err(|error| error.context(format_args!("`{name}`")))
    }

    /// The entry `name` of a map, as a `T`; the default if it is absent.
    pub fn field_or_default<T: FromValue + Default>(&self, name: &str) -> Result<T> {
        self.field::<Option<T>>(name).map(Option::unwrap_or_default)
    }

    /// This value and every value inside it, outer ones first.
    pub fn walk(&self) -> impl Iterator<Item = &Value> {
        self.walk_with_depth().map(|(value, _)| value)
    }

    /// How many lists and maps the innermost value is in.
    pub fn depth(&self) -> usize {
        self.walk_with_depth()
            .map(|(_, depth)| depth)
            .max()
            .unwrap_or(0)
    }

    fn walk_with_depth(&self) -> impl Iterator<Item = (&Value, usize)> {
        // The first value is kept off the stack, so that walking a plain value allocates nothing.
        let mut first = Some((self, 0));
        let mut rest = Vec::new();
        std::iter::from_fn(move || {
            let (value, depth) = first.take().or_else(|| rest.pop())?;
            match value {
                Self::List(items) => rest.extend(items.iter().rev().map(|item| (item, depth + 1))),
                Self::Map(map) => rest.extend(map.iter().rev().map(|(_, item)| (item, depth + 1))),
                _ => {}
            }
            Some((value, depth))
        })
    }

    /// A copy in which each value that `replace` answers for is replaced, at any depth.
    #[must_use]
    pub fn rewrite(&self, replace: &mut dyn FnMut(&Value) -> Option<Value>) -> Value {
        if let Some(replacement) = replace(self) {
            return replacement;
        }
        match self {
            Self::List(items) => {
                Self::List(items.iter().map(|item| item.rewrite(replace)).collect())
            }
            Self::Map(map) => {
                Self::map(map.iter().map(|(name, item)| (name, item.rewrite(replace))))
            }
            other => other.clone(),
        }
    }

    /// The error for finding this value where `expected` should be.
    pub(crate) fn mismatch(&self, expected: &str) -> Error {
        let found = match self {
            Self::None => "nothing".into(),
            Self::List(items) => format!("a list of {}", items.len()),
            Self::Map(_) => "a map".into(),
            Self::Time(_) => format!("the time {self}"),
            _ => self.to_string(),
        };
        Error::new(format_args!("expected {expected}, found {found}"))
    }
}

/// For people: angles are in degrees, and arrays show only their size.
impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let angle = |radians: f64| format!("{}°", radians.to_degrees() as f32);
        match self {
            Self::None => write!(f, "none"),
            Self::Bool(value) => write!(f, "{value}"),
            Self::Int(value) => write!(f, "{value}"),
            Self::Float(value) => write!(f, "{value:?}"),
            Self::Angle(radians) => write!(f, "{}", angle(*radians)),
            Self::Vector(v) => write!(f, "({:?}, {:?}, {:?})", v.x, v.y, v.z),
            Self::Rotation(v) => write!(f, "({})", v.to_array().map(angle).join(", ")),
            Self::Color(Color { r, g, b, a: 1.0 }) => write!(f, "rgb({r}, {g}, {b})"),
            Self::Color(Color { r, g, b, a }) => write!(f, "rgba({r}, {g}, {b}, {a})"),
            Self::Text(text) | Self::File(text) => write!(f, "{text:?}"),
            Self::Time(time) => write!(f, "{time} s"),
            Self::Link(node) => write!(f, "a link to {node}"),
            Self::List(items) => {
                let items: Vec<String> = items.iter().map(Self::to_string).collect();
                write!(f, "[{}]", items.join(", "))
            }
            Self::Map(map) => {
                let entries: Vec<String> = map
                    .iter()
                    .map(|(name, value)| format!("{name}: {value}"))
                    .collect();
                write!(f, "{{{}}}", entries.join(", "))
            }
            Self::Array(array) => write!(f, "{} × {}", array.len(), array.element_type().name()),
        }
    }
}
