//! The shape of a scene file, as `docs/scene-files.md` describes it.

use std::{borrow::Cow, collections::BTreeMap, fmt, marker::PhantomData};

use base64::prelude::{BASE64_STANDARD, Engine};
use maquette::{
    Array, Branch, ElementType, NodeId, ToValue, Value, bail, glam::DVec3, image::Color,
};
use ron::extensions::Extensions;
use serde::{Deserialize, Deserializer, de};

use super::syntax_error::SyntaxError;
use crate::model::MAX_DEPTH;

/// The version that is written, and the newest that is read.
pub(super) const VERSION: u32 = 1;

const _: () = assert!(
    cfg!(target_endian = "little"),
    "arrays are packed in little-endian order"
);

#[derive(Deserialize)]
#[serde(rename = "Scene", deny_unknown_fields)]
pub(super) struct SceneText<'a> {
    #[serde(rename = "version", deserialize_with = "known_version")]
    _version: (),
    #[serde(borrow)]
    pub frame_rate: Option<Word<'a>>,
    pub time: Option<Word<'a>>,
    pub range: Option<(Word<'a>, Word<'a>)>,
    pub preview_range: Option<(Word<'a>, Word<'a>)>,
    #[serde(default)]
    pub selection: Vec<u64>,
    #[serde(default)]
    pub nodes: Vec<BranchText<'a>>,
}

fn known_version<'de, D: Deserializer<'de>>(input: D) -> Result<(), D::Error> {
    match u32::deserialize(input)? {
        1..=VERSION => Ok(()),
        0 => Err(de::Error::custom("format versions start at 1")),
        newer => Err(de::Error::custom(format_args!(
            "this file has format version {newer}; this release of Maquette reads up to {VERSION}, so it needs a newer one"
        ))),
    }
}

#[derive(Deserialize)]
pub(super) enum BranchText<'a> {
    Object(#[serde(borrow)] NodeText<'a>),
    Tag(NodeText<'a>),
    Material(NodeText<'a>),
    Shader(NodeText<'a>),
    Layer(NodeText<'a>),
    Track(NodeText<'a>),
}

impl<'a> BranchText<'a> {
    pub(super) fn split(&self) -> (Branch, &NodeText<'a>) {
        match self {
            Self::Object(node) => (Branch::Objects, node),
            Self::Tag(node) => (Branch::Tags, node),
            Self::Material(node) => (Branch::Materials, node),
            Self::Shader(node) => (Branch::Shaders, node),
            Self::Layer(node) => (Branch::Layers, node),
            Self::Track(node) => (Branch::Tracks, node),
        }
    }
}

/// Three numbers, written as `(x, y, z)`.
type Triple = [f64; 3];

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct NodeText<'a> {
    pub id: Option<u64>,
    pub parent: Option<u64>,
    #[serde(rename = "type", borrow)]
    pub type_id: Word<'a>,
    pub version: Option<u32>,
    pub name: Option<Word<'a>>,
    pub position: Option<Triple>,
    pub rotation: Option<Triple>,
    pub scale: Option<Triple>,
    pub shear: Option<Box<Triple>>,
    pub enabled: Option<bool>,
    pub editor_visibility: Option<Box<str>>,
    pub render_visibility: Option<Box<str>>,
    pub layer: Option<u64>,
    pub icon_color_mode: Option<Box<str>>,
    pub icon_color: Option<Box<ValueText<'a>>>,
    pub user: Option<Box<ValueText<'a>>>,
    #[serde(default)]
    pub params: Entries<'a>,
    pub canvas: Option<Box<(f64, f64)>>,
    #[expect(
        clippy::box_collection,
        reason = "few nodes have wires, and a file may hold millions of nodes"
    )]
    pub wires: Option<Box<BTreeMap<String, WireText<'a>>>>,
    #[expect(clippy::box_collection, reason = "as for `wires`")]
    pub roots: Option<Box<BTreeMap<String, WireText<'a>>>>,
}

#[derive(Deserialize)]
#[serde(rename = "Wire", deny_unknown_fields)]
pub(super) struct WireText<'a> {
    pub from: u64,
    #[serde(default)]
    pub output: String,
    #[serde(borrow, default)]
    pub values: Entries<'a>,
}

#[derive(Deserialize)]
pub(super) enum ValueText<'a> {
    None,
    Bool(bool),
    Int(i64),
    Float(f64),
    Degrees(f64),
    Vector(f64, f64, f64),
    Rotation(f64, f64, f64),
    Color(f32, f32, f32),
    Rgba(f32, f32, f32, f32),
    Text(String),
    File(String),
    Time(String),
    Link(u64),
    List(#[serde(borrow)] Vec<ValueText<'a>>),
    Map(Entries<'a>),
    Array(Word<'a>, Word<'a>),
}

impl ValueText<'_> {
    /// The value, with each link's id turned into a node by `link`.
    pub(super) fn value(
        &self,
        link: &dyn Fn(u64) -> maquette::Result<NodeId>,
        depth: usize,
    ) -> maquette::Result<Value> {
        maquette::Limits::check(depth as u64, MAX_DEPTH as u64, "levels of lists and maps")?;
        Ok(match *self {
            Self::None => Value::None,
            Self::Bool(on) => Value::Bool(on),
            Self::Int(number) => Value::Int(number),
            Self::Float(number) => Value::Float(number),
            Self::Degrees(angle) => Value::Angle(angle.to_radians()),
            Self::Vector(x, y, z) => Value::Vector(DVec3::new(x, y, z)),
            Self::Rotation(x, y, z) => Value::Rotation(DVec3::new(x, y, z).map(f64::to_radians)),
            Self::Color(r, g, b) => Value::Color(Color::rgb(r, g, b)),
            Self::Rgba(r, g, b, a) => Value::Color(Color::rgba(r, g, b, a)),
            Self::Text(ref text) => Value::Text(text.clone()),
            Self::File(ref path) => Value::File(path.clone()),
            Self::Time(ref seconds) => Value::Time(seconds.parse()?),
            Self::Link(id) => Value::Link(link(id)?),
            Self::List(ref items) => Value::List(
                items
                    .iter()
                    .map(|item| item.value(link, depth + 1))
                    .collect::<Result<_, _>>()?,
            ),
            Self::Map(ref entries) => Value::Map(
                (entries.0.iter())
                    .map(|(name, item)| Ok((&name.0, item.value(link, depth + 1)?)))
                    .collect::<maquette::Result<_>>()?,
            ),
            Self::Array(ref element, ref packed) => Value::Array(unpack(&element.0, &packed.0)?),
        })
    }
}

fn unpack(element: &str, packed: &str) -> maquette::Result<Array> {
    let element: ElementType = element.to_value().to()?;
    let bytes = BASE64_STANDARD.decode(packed);
    let bytes =
        bytes.map_err(|cause| maquette::Error::new(cause).context("an array is not base64"))?;
    match Array::from_bytes(element, &bytes) {
        Some(array) => Ok(array),
        None => bail!(
            "{} bytes are not a whole number of {}",
            bytes.len(),
            element.name()
        ),
    }
}

pub(super) fn pack(array: &Array) -> String {
    BASE64_STANDARD.encode(array.bytes())
}

/// A string. Unless it has escapes it borrows from the file, and so tells where in it it is.
pub(super) struct Word<'a>(pub Cow<'a, str>);

impl<'de: 'a, 'a> Deserialize<'de> for Word<'a> {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        struct Visitor;

        impl<'de> de::Visitor<'de> for Visitor {
            type Value = Word<'de>;

            fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
                f.write_str("a string")
            }

            fn visit_borrowed_str<E>(self, text: &'de str) -> Result<Word<'de>, E> {
                Ok(Word(text.into()))
            }

            fn visit_str<E>(self, text: &str) -> Result<Word<'de>, E> {
                Ok(Word(text.to_owned().into()))
            }
        }

        input.deserialize_str(Visitor)
    }
}

/// The entries of a map, in the order of the file.
#[derive(Default)]
pub(super) struct Entries<'a>(pub Vec<(Word<'a>, ValueText<'a>)>);

impl<'de: 'a, 'a> Deserialize<'de> for Entries<'a> {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        struct Visitor<'a>(PhantomData<&'a str>);

        impl<'de: 'a, 'a> de::Visitor<'de> for Visitor<'a> {
            type Value = Entries<'a>;

            fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
                f.write_str("a map such as {\"radius\": Float(1.0)}")
            }

            fn visit_map<A: de::MapAccess<'de>>(self, mut map: A) -> Result<Entries<'a>, A::Error> {
                let mut entries = Vec::new();
                let mut names = std::collections::BTreeSet::new();
                while let Some(name) = map.next_key::<Word>()? {
                    if !names.insert(name.0.clone()) {
                        return Err(de::Error::custom(format_args!(
                            "`{}` is given twice",
                            name.0
                        )));
                    }
                    entries.push((name, map.next_value()?));
                }
                Ok(Entries(entries))
            }
        }

        input.deserialize_map(Visitor(PhantomData))
    }
}

pub(super) fn parse<'a, T: Deserialize<'a>>(text: &'a str) -> Result<T, SyntaxError> {
    let options = ron::Options::default()
        .with_default_extension(Extensions::IMPLICIT_SOME | Extensions::UNWRAP_VARIANT_NEWTYPES)
        // Each level of a value is up to four to the parser.
        .with_recursion_limit(4 * MAX_DEPTH + 16);
    options
        .from_str(text)
        .map_err(|error| SyntaxError::explain(text, &error))
}
