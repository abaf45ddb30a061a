//! `serde` for ids and values, and through values for messages and events.
//!
//! A value is an externally tagged enum, so that formats which do not describe themselves work too.
//! Unlike in a scene file, angles are radians and a link is a [`NodeId`].

use std::{borrow::Cow, collections::BTreeMap};

use serde::{Deserialize, Deserializer, Serialize, Serializer, de::Error as _};

use super::{Map, ToValue, Value};
use crate::{
    Array, ElementType, Message, NodeId, Reply, glam::Vec4, graph::Port, image::Color, ui::Event,
};

impl Serialize for NodeId {
    fn serialize<S: Serializer>(&self, output: S) -> Result<S::Ok, S::Error> {
        output.serialize_u64(self.to_bits())
    }
}

impl<'de> Deserialize<'de> for NodeId {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        Self::from_bits(u64::deserialize(input)?)
            .ok_or_else(|| D::Error::custom("no node has the id 0"))
    }
}

impl Serialize for Map {
    fn serialize<S: Serializer>(&self, output: S) -> Result<S::Ok, S::Error> {
        let entries: BTreeMap<&str, &Value> = self.iter().collect();
        entries.serialize(output)
    }
}

impl<'de> Deserialize<'de> for Map {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        Ok(BTreeMap::<String, Value>::deserialize(input)?
            .into_iter()
            .collect())
    }
}

/// A [`Value`] in terms that `serde` knows.
#[derive(Serialize, Deserialize)]
#[serde(rename = "Value")]
enum Plain<'a> {
    None,
    Bool(bool),
    Int(i64),
    Float(f64),
    Angle(f64),
    Vector([f64; 3]),
    Rotation([f64; 3]),
    Color([f32; 4]),
    Text(Cow<'a, str>),
    File(Cow<'a, str>),
    /// Seconds, as a fraction.
    Time(String),
    Link(NodeId),
    List(Cow<'a, [Value]>),
    Map(Map),
    Array {
        element: Cow<'a, str>,
        bytes: Cow<'a, [u8]>,
    },
}

impl Serialize for Value {
    fn serialize<S: Serializer>(&self, output: S) -> Result<S::Ok, S::Error> {
        let plain = match self {
            Self::None => Plain::None,
            Self::Bool(on) => Plain::Bool(*on),
            Self::Int(number) => Plain::Int(*number),
            Self::Float(number) => Plain::Float(*number),
            Self::Angle(angle) => Plain::Angle(*angle),
            Self::Vector(vector) => Plain::Vector(vector.to_array()),
            Self::Rotation(angles) => Plain::Rotation(angles.to_array()),
            Self::Color(color) => Plain::Color(Vec4::from(*color).to_array()),
            Self::Text(text) => Plain::Text(text.into()),
            Self::File(path) => Plain::File(path.into()),
            Self::Time(time) => Plain::Time(time.to_string()),
            Self::Link(node) => Plain::Link(*node),
            Self::List(items) => Plain::List(items.into()),
            Self::Map(map) => Plain::Map(map.clone()),
            Self::Array(array) => Plain::Array {
                element: array.element_type().name().into(),
                bytes: array.bytes().into(),
            },
        };
        plain.serialize(output)
    }
}

impl<'de> Deserialize<'de> for Value {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        Ok(match Plain::deserialize(input)? {
            Plain::None => Self::None,
            Plain::Bool(on) => Self::Bool(on),
            Plain::Int(number) => Self::Int(number),
            Plain::Float(number) => Self::Float(number),
            Plain::Angle(angle) => Self::Angle(angle),
            Plain::Vector(vector) => Self::Vector(vector.into()),
            Plain::Rotation(angles) => Self::Rotation(angles.into()),
            Plain::Color([r, g, b, a]) => Self::Color(Color::rgba(r, g, b, a)),
            Plain::Text(text) => Self::Text(text.into()),
            Plain::File(path) => Self::File(path.into()),
            Plain::Time(seconds) => Self::Time(seconds.parse().map_err(D::Error::custom)?),
            Plain::Link(node) => Self::Link(node),
            Plain::List(items) => Self::List(items.into()),
            Plain::Map(map) => Self::Map(map),
            Plain::Array { element, bytes } => {
                let array = ElementType::from_name(&element)
                    .and_then(|element| Array::from_bytes(element, &bytes));
                let misfit = || {
                    D::Error::custom(format_args!(
                        "{} bytes are no array of `{element}`",
                        bytes.len()
                    ))
                };
                Self::Array(array.ok_or_else(misfit)?)
            }
        })
    }
}

/// Has types be written as the [`Value`] that they convert to.
macro_rules! as_values {
    ($($type:ty),*) => {$(
        impl Serialize for $type {
            fn serialize<S: Serializer>(&self, output: S) -> Result<S::Ok, S::Error> {
                self.to_value().serialize(output)
            }
        }

        impl<'de> Deserialize<'de> for $type {
            fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
                Value::deserialize(input)?.to().map_err(D::Error::custom)
            }
        }
    )*};
}

as_values!(Event, Message, Port, Reply);
