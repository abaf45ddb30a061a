//! [`ParamInfo`]: the name, type, range and labels of one parameter.

use super::{Description, Param};
use crate::{Branch, Data, ElementType, Map, Result, Value, bail};

/// One parameter.
#[derive(Clone, Debug, PartialEq, Data)]
#[non_exhaustive]
pub struct ParamInfo {
    /// The name that code and files use.
    pub name: String,
    /// The name that people see.
    #[data(default)]
    pub label: String,
    /// A tooltip.
    #[data(default)]
    pub help: String,
    /// What it holds.
    pub kind: ParamType,
    /// What a new node starts with.
    pub default: Value,
    /// What its numbers measure.
    pub unit: Option<Unit>,
    /// The least that each of its numbers may be.
    pub min: Option<f64>,
    /// The most that each of its numbers may be.
    pub max: Option<f64>,
    /// Where a slider starts, if not at `min`. Typed values may lie beyond it.
    pub slider_min: Option<f64>,
    /// Where a slider ends, if not at `max`.
    pub slider_max: Option<f64>,
    /// How much one notch of dragging changes a number.
    pub step: Option<f64>,
    /// The branch that a link must point into.
    pub accepts: Option<Branch>,
    /// Its widget, if not the usual one: `radio`, `slider`, `lines`, or the id of a [`Gui`](crate::ui::Gui).
    pub gui: Option<String>,
    /// Values for the fields of that plugin.
    #[data(default)]
    pub gui_settings: Map,
    /// For other fields of it, the name of the sibling parameter whose value each follows.
    #[data(default)]
    pub gui_bindings: Map,
    /// The names that it had in earlier versions of the plugin.
    #[data(default)]
    pub was: Vec<String>,
    /// Whether a UI leaves it out. See [`Describe`](crate::Describe).
    #[data(default)]
    pub hidden: bool,
    /// Whether a UI shows it greyed out.
    #[data(default)]
    pub disabled: bool,
    /// Whether it is an input of a node plugin that can differ from sample to sample.
    #[data(default)]
    pub varies: bool,
    /// The channel of the [`Samples`](crate::Samples) that such an input reads when nothing is wired to it.
    pub channel: Option<String>,
}

/// What a parameter holds.
#[derive(Clone, Debug, PartialEq, Data)]
#[non_exhaustive]
pub enum ParamType {
    /// [`Value::Bool`].
    Bool,
    /// [`Value::Int`].
    Int,
    /// [`Value::Float`], or [`Value::Angle`] if that is the unit.
    Float,
    /// [`Value::Vector`], or [`Value::Rotation`] if the unit is an angle.
    Vector,
    /// [`Value::Color`].
    Color,
    /// [`Value::Text`].
    Text,
    /// The name of one of these, as [`Value::Text`].
    Choice(Vec<Choice>),
    /// [`Value::File`].
    File,
    /// [`Value::Time`].
    Time,
    /// [`Value::Link`] or [`Value::None`].
    Link,
    /// A link to a shader, which a UI shows nested.
    Shader,
    /// A [`Value::List`] of any length.
    List(Box<ParamType>),
    /// A [`Value::Map`] of further parameters.
    Group(Description),
    /// No value. Pressing it sends [`Message::Button`](crate::Message::Button).
    Button,
    /// No value. It opens a menu; see [`Message::PopupMenu`](crate::Message::PopupMenu).
    Popup,
    /// Any value at all.
    Any,
    /// [`Value::Array`].
    Array(ElementType),
    /// A [`PolyMesh`](crate::mesh::PolyMesh).
    Mesh,
}

/// One of the things that a [`ParamType::Choice`] can be.
#[derive(Clone, Debug, PartialEq, Eq, Data)]
#[non_exhaustive]
pub struct Choice {
    /// The name that is stored.
    pub name: String,
    /// The name that people see.
    #[data(default)]
    pub label: String,
    /// A tooltip.
    #[data(default)]
    pub help: String,
}

/// What a number measures.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Data)]
#[non_exhaustive]
pub enum Unit {
    /// Metres.
    Length,
    /// Radians. People read and type degrees.
    Angle,
    /// A fraction, which a UI shows as a percentage: 1.0 is 100%.
    Percent,
}

impl Choice {
    /// A choice with its name, label and tooltip.
    pub fn new(name: &str, label: &str, help: &str) -> Self {
        Self {
            name: name.into(),
            label: label.into(),
            help: help.into(),
        }
    }
}

impl ParamType {
    /// Whether a parameter of this type stores anything.
    pub fn has_value(&self) -> bool {
        !matches!(self, Self::Button | Self::Popup)
    }

    /// The type of the innermost items, if it is a list, or else itself.
    pub fn item(&self) -> &Self {
        if let Self::List(item) = self {
            item.item()
        } else {
            self
        }
    }

    /// The same, for changing.
    pub fn item_mut(&mut self) -> &mut Self {
        if let Self::List(item) = self {
            item.item_mut()
        } else {
            self
        }
    }

    /// A short name for people, such as "list of colour".
    pub fn name(&self) -> String {
        match self {
            Self::List(item) => format!("list of {}", item.name()),
            Self::Array(element) => format!("array of {}", element.name()),
            Self::Choice(_) => "choice".into(),
            Self::Group(_) => "group".into(),
            other => format!("{other:?}").to_lowercase(),
        }
    }
}

impl ParamInfo {
    /// A parameter of the Rust type `T`, labelled with its name.
    pub fn of<T: Param>(name: &str, default: &T) -> Self {
        let (min, max) = T::RANGE;
        Self {
            name: name.into(),
            label: name.into(),
            help: String::new(),
            kind: T::param_type(),
            default: default.to_value(),
            unit: None,
            min,
            max,
            slider_min: None,
            slider_max: None,
            step: None,
            accepts: None,
            gui: None,
            gui_settings: Map::new(),
            gui_bindings: Map::new(),
            was: Vec::new(),
            hidden: false,
            disabled: false,
            varies: false,
            channel: None,
        }
    }

    /// What is known of the part `step` of this parameter's value.
    pub(super) fn part(&self, step: &str) -> Result<Self> {
        let kind = match &self.kind {
            ParamType::Group(group) => return group.get(step).cloned(),
            ParamType::List(item) => (**item).clone(),
            ParamType::Vector | ParamType::Color => ParamType::Float,
            ParamType::Any => ParamType::Any,
            other => bail!(
                "`{}` is a {}, which has no part `{step}`",
                self.name,
                other.name()
            ),
        };
        let default = self.default.at(step).unwrap_or_default();
        Ok(Self {
            kind,
            default,
            ..self.clone()
        })
    }
}
