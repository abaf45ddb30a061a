//! What a plugin's parameters are: their names, types, ranges and labels.

mod check;
mod param;

pub use param::{
    Button, FilePath, Link, Param, Params, SubShader, require_fractional, require_link,
    require_numeric,
};

use crate::{Branch, Data, ElementType, Map, Result, Value, bail, spelling::unknown};

/// The parameters of a plugin or of a group, in the order that a UI shows them.
#[derive(Clone, Debug, Default, PartialEq, Data)]
pub struct Description(Vec<ParamInfo>);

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
    /// The branch that a link must point into.
    pub accepts: Option<Branch>,
    /// The names that it had in earlier versions of the plugin.
    #[data(default)]
    pub was: Vec<String>,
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
        Self { name: name.into(), label: label.into(), help: help.into() }
    }
}

impl ParamType {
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
            accepts: None,
            was: Vec::new(),
        }
    }

    /// What is known of the part `step` of this parameter's value.
    fn part(&self, step: &str) -> Result<Self> {
        let kind = match &self.kind {
            ParamType::Group(group) => return group.get(step).cloned(),
            ParamType::List(item) => (**item).clone(),
            ParamType::Vector | ParamType::Color => ParamType::Float,
            other => bail!("`{}` is a {}, which has no part `{step}`", self.name, other.name()),
        };
        let default = self.default.at(step).unwrap_or_default();
        Ok(Self { kind, default, ..self.clone() })
    }
}

impl Description {
    /// A description of `params`.
    pub fn new(params: Vec<ParamInfo>) -> Self {
        Self(params)
    }

    /// The parameters at the top level.
    pub fn params(&self) -> &[ParamInfo] {
        &self.0
    }

    /// The parameter called `name`. The error suggests the nearest name.
    pub fn get(&self, name: &str) -> Result<&ParamInfo> {
        let missing = || unknown("parameter", name, self.0.iter().map(|param| param.name.as_str()));
        self.0.iter().find(|param| param.name == name).ok_or_else(missing)
    }

    /// The parameter, or the part of one, at a path such as `size.x`. See [`Value::at`].
    pub fn at(&self, path: &str) -> Result<ParamInfo> {
        let mut steps = path.split('.');
        let top = self.get(steps.next().unwrap_or(path))?.clone();
        steps.try_fold(top, |param, step| param.part(step))
    }

    /// The default of every parameter that has a value.
    pub fn defaults(&self) -> Map {
        let default =
            |param: &ParamInfo| param.check(&param.default).unwrap_or(param.default.clone());
        self.stored().map(|param| (&param.name, default(param))).collect()
    }

    /// `values` with each entry that has an earlier name of a parameter moved to its present one.
    pub fn renamed(&self, values: &Map) -> Map {
        fn within(kind: &ParamType, value: &Value) -> Value {
            match (kind, value) {
                (ParamType::Group(group), Value::Map(map)) => Value::Map(group.renamed(map)),
                (ParamType::List(kind), Value::List(items)) => {
                    Value::List(items.iter().map(|item| within(kind, item)).collect())
                }
                _ => value.clone(),
            }
        }
        let mut renamed = values.clone();
        for param in &self.0 {
            let is_free = |old: &&String| self.0.iter().all(|other| other.name != **old);
            let old = || param.was.iter().filter(is_free).find_map(|old| renamed.remove(old));
            let value = values.get(&param.name).cloned().or_else(old);
            if let Some(value) = value.map(|value| within(&param.kind, &value))
                && values.get(&param.name) != Some(&value)
            {
                renamed.insert(&param.name, value);
            }
        }
        renamed
    }

    fn stored(&self) -> impl Iterator<Item = &ParamInfo> {
        self.0.iter().filter(|param| param.kind != ParamType::Button)
    }
}
