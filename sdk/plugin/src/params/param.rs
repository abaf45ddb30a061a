//! The Rust types that parameters have.

use std::{fmt, path::Path};

use super::{Description, ParamType};
use crate::{
    Buffer, Data, Element, FromValue, NodeId, Result, Value,
    glam::{DVec3, Vec3},
    image::Color,
    math::BaseTime,
    mesh::{DisplacementSpace, Metric, PolyMesh, Scheme},
    value::convert,
};

/// A type that a field of a plugin can have.
///
/// | Parameter | Type |
/// | --- | --- |
/// | Switch, whole number, number | `bool`; `i32`, `u32`, `i64`; `f32`, `f64` |
/// | Vector, colour, text, time | `Vec3`, `DVec3`; [`Color`]; `String`; [`BaseTime`] |
/// | File, link, sub-shader | [`FilePath`], [`Link`], [`SubShader`] |
/// | A vertex map or a selection | [`AttributeLink`](crate::AttributeLink) |
/// | Button, popup menu; anything at all | [`Button`], [`Popup`]; [`Value`] |
/// | Choice, nested group | an enum or a struct with [`#[derive(Param)]`](derive@crate::Param) |
/// | List, packed array, mesh | `Vec<T>`, [`Buffer<T>`], [`PolyMesh`] |
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be a parameter",
    note = "use `bool`, `i32`, `u32`, `i64`, `f32`, `f64`, `Vec3`, `Color`, `String`, `FilePath`, `SubShader`, `Link` for a node, or a `Vec` of those",
    note = "or add `#[derive(Param)]` to an enum or a struct of your own",
    note = "or mark the field `#[scratch]` if it is a cache"
)]
pub trait Param: Data {
    /// The least and the most that the type can hold, if a UI should know.
    const RANGE: (Option<f64>, Option<f64>) = (None, None);

    /// What the parameter holds.
    fn param_type() -> ParamType;
}

/// A struct whose fields are parameters. The derives implement it.
pub trait Params: Data + Default {
    /// The parameters.
    fn description() -> Description;

    /// Overwrites the fields that the map `values` has entries for.
    fn assign(&mut self, values: &Value) -> Result<()>;
}

/// A reference to another node, which may be empty. It follows its target through copying.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Data)]
#[doc(alias = "BaseLink")]
pub struct Link(pub Option<NodeId>);

/// A slot for a shader, which may be empty.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Data)]
#[doc(alias = "SHADERLINK")]
pub struct SubShader(pub Option<NodeId>);

/// A parameter with no value. Pressing it sends [`Message::Button`](crate::Message::Button).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Data)]
pub struct Button;

/// A parameter with no value that opens a menu. See [`Message::PopupMenu`](crate::Message::PopupMenu).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Data)]
pub struct Popup;

/// The path of an asset, absolute or relative to the scene. Read it through the context, so that
/// the host knows when to run the plugin again.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[doc(alias = "Filename")]
pub struct FilePath(String);

impl FilePath {
    /// The path as it is stored.
    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// Whether no file is chosen.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

impl From<&str> for FilePath {
    fn from(path: &str) -> Self {
        Self(path.into())
    }
}

impl From<&Path> for FilePath {
    fn from(path: &Path) -> Self {
        Self(path.to_string_lossy().into())
    }
}

impl fmt::Display for FilePath {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.0)
    }
}

convert! {
    FilePath, expected "a file",
    write(this) { Value::File(this.0.clone()) }
    read(value) { Value::File(path) | Value::Text(path) => FilePath(path.clone()), }
}

impl From<NodeId> for Link {
    fn from(node: NodeId) -> Self {
        Self(Some(node))
    }
}

impl From<NodeId> for SubShader {
    fn from(node: NodeId) -> Self {
        Self(Some(node))
    }
}

/// Implements [`Param`] for each `type => ParamType`, with its range if it has one.
macro_rules! params {
    ($($type:ty => $kind:ident $(in $min:expr, $max:expr)?;)*) => {$(
        impl Param for $type {
            $(const RANGE: (Option<f64>, Option<f64>) = (Some($min as f64), Some($max as f64));)?

            fn param_type() -> ParamType {
                ParamType::$kind
            }
        }
    )*};
}

params! {
    bool => Bool;
    i32 => Int in i32::MIN, i32::MAX;
    u32 => Int in 0, u32::MAX;
    i64 => Int;
    f32 => Float;
    f64 => Float;
    Vec3 => Vector;
    DVec3 => Vector;
    Color => Color;
    String => Text;
    FilePath => File;
    BaseTime => Time;
    Link => Link;
    SubShader => Shader;
    Button => Button;
    Popup => Popup;
    Value => Any;
    PolyMesh => Mesh;
}

/// Makes a choice of an enum of the mesh crate, which has no derives. A row has the variant, the name
/// that is stored, the label and the tooltip.
macro_rules! choice {
    ($type:ident, $what:literal: $($variant:ident $name:literal $label:literal $help:literal;)*) => {
        convert! {
            $type, expected concat!("the name of a ", $what),
            write(this) {
                match this {
                    $($type::$variant => $name.to_value(),)*
                    #[allow(unreachable_patterns, reason = "the enum may be non-exhaustive")]
                    _ => Value::None,
                }
            }
            read(value) { $(Value::Text(name) if name == $name => $type::$variant,)* }
        }

        impl Param for $type {
            fn param_type() -> ParamType {
                ParamType::Choice(vec![$(super::Choice::new($name, $label, $help)),*])
            }
        }
    };
}

choice! { DisplacementSpace, "space":
    Normal "normal" "Normal" "The mean of red, green and blue is a distance along the normal.";
    Object "object" "Object" "They are X, Y and Z.";
    Tangent "tangent" "Tangent" "They are distances along U, along V and along the normal.";
}

choice! { Scheme, "scheme":
    CatmullClark "catmull_clark" "Catmull-Clark" "Towards a smooth surface.";
    Linear "linear" "Linear" "So that the shape stays.";
    None "none" "None" "Nowhere: the cage stays as it is.";
}

choice! { Metric, "metric":
    Auto "auto" "Auto" "Edge length with displacement, and otherwise flatness.";
    EdgeLength "edge_length" "Edge length" "The length of each edge.";
    Flatness "flatness" "Flatness" "The distance from the limit surface.";
}

impl<T: Param> Param for Vec<T> {
    const RANGE: (Option<f64>, Option<f64>) = T::RANGE;

    fn param_type() -> ParamType {
        ParamType::List(Box::new(T::param_type()))
    }
}

impl<T: Element + FromValue> Param for Buffer<T> {
    fn param_type() -> ParamType {
        ParamType::Array(T::TYPE)
    }
}
