//! The plain values that ports are made of. Each is one to four *lanes*, and a wire joins lanes.

use std::ops::Range;

use maquette::{
    Map, ParamInfo, ParamType, Result, Value, bail,
    glam::{DVec3, Vec4},
    graph::{Port, Side},
};

use crate::NodeRef;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Kind {
    Bool,
    Int,
    Float,
    Vector,
    Color,
    /// A colour that a shader samples for itself.
    Slot,
}

#[derive(Clone, Debug)]
pub(crate) struct Terminal {
    pub path: String,
    pub kind: Kind,
    /// Its first lane, counted through the list of ports.
    pub first: usize,
    pub varies: bool,
    pub channel: Option<String>,
}

impl Kind {
    pub(crate) fn of(kind: &ParamType) -> Option<Self> {
        Some(match kind {
            ParamType::Bool => Self::Bool,
            ParamType::Int => Self::Int,
            ParamType::Float => Self::Float,
            ParamType::Vector => Self::Vector,
            ParamType::Color => Self::Color,
            ParamType::Shader => Self::Slot,
            _ => return None,
        })
    }

    pub(crate) fn components(self) -> &'static [&'static str] {
        match self {
            Self::Vector => &["x", "y", "z"],
            Self::Color | Self::Slot => &["r", "g", "b", "a"],
            _ => &[],
        }
    }

    fn noun(self) -> &'static str {
        match self {
            Self::Bool => "a switch",
            Self::Int | Self::Float => "a number",
            Self::Vector => "a vector",
            Self::Color | Self::Slot => "a colour",
        }
    }

    /// Fails unless a wire converts it to `other`.
    pub(crate) fn check_fits(self, other: Self) -> Result<()> {
        let hint = match (self, other) {
            (Self::Bool, _) => return Ok(()),
            (_, Self::Bool) => "compare it",
            (Self::Vector, Self::Int | Self::Float) => {
                "take its length, or a component such as `x`"
            }
            _ => return Ok(()),
        };
        bail!(
            "{} does not convert to {}; {hint}",
            self.noun(),
            other.noun()
        )
    }

    /// The lanes of a stored value; zeros if it is of another type.
    pub(crate) fn numbers(self, value: &Value) -> [f32; 4] {
        match (self, value) {
            (_, Value::Bool(on)) => [f32::from(*on); 4],
            (Self::Vector, _) => value
                .to::<DVec3>()
                .unwrap_or_default()
                .as_vec3()
                .extend(0.0)
                .into(),
            (Self::Color, _) => {
                Vec4::from(value.to::<maquette::image::Color>().unwrap_or_default()).into()
            }
            _ => [value.to::<f64>().unwrap_or_default() as f32; 4],
        }
    }

    pub(crate) fn value(self, numbers: &[f32]) -> Value {
        match self {
            Self::Bool => Value::Bool(numbers[0] != 0.0),
            Self::Int => Value::Int(numbers[0].round() as i64),
            Self::Float => Value::Float(numbers[0].into()),
            Self::Vector => Value::Vector(maquette::glam::Vec3::from_slice(numbers).into()),
            Self::Color | Self::Slot => Value::Color(Vec4::from_slice(numbers).into()),
        }
    }
}

impl Terminal {
    pub(crate) fn lanes(&self) -> Range<usize> {
        self.first..self.first + self.kind.components().len().max(1)
    }
}

/// The terminals of one side of a node, in the order of their lanes.
pub(crate) fn terminals(node: NodeRef, side: Side) -> Result<Vec<Terminal>> {
    fn add(
        all: &mut Vec<Terminal>,
        path: String,
        kind: &ParamType,
        value: Option<&Value>,
        top: &ParamInfo,
    ) {
        match (kind, value) {
            (ParamType::Group(group), _) => {
                for param in group.params() {
                    let value = value.and_then(|value| value.as_map().ok()?.get(&param.name));
                    add(
                        all,
                        format!("{path}.{}", param.name),
                        &param.kind,
                        value,
                        top,
                    );
                }
            }
            (ParamType::List(kind), Some(Value::List(items))) => {
                items.iter().enumerate().for_each(|(index, item)| {
                    add(all, format!("{path}.{index}"), kind, Some(item), top)
                });
            }
            _ => {
                let first = all.last().map_or(0, |last| last.lanes().end);
                all.extend(Kind::of(kind).map(|kind| Terminal {
                    path,
                    kind,
                    first,
                    varies: top.varies,
                    channel: top.channel.clone(),
                }));
            }
        }
    }
    let ((ports, values), mut all): ((_, Map), _) = (node.port_list(side)?, Vec::new());
    ports.params().iter().for_each(|port| {
        add(
            &mut all,
            port.name.clone(),
            &port.kind,
            values.get(&port.name),
            port,
        )
    });
    Ok(all)
}

/// The terminals of the port at `path`, with what follows that in their paths.
pub(crate) fn within(all: &[Terminal], path: &str) -> Vec<Terminal> {
    let part = |terminal: &Terminal| {
        if let Some(rest) = terminal
            .path
            .strip_prefix(path)
            .filter(|rest| rest.is_empty() || rest.starts_with('.'))
        {
            return Some(Terminal {
                path: rest.into(),
                ..terminal.clone()
            });
        }
        let component = path.strip_prefix(&terminal.path)?.strip_prefix('.')?;
        let lane = terminal
            .kind
            .components()
            .iter()
            .position(|&name| name == component)?;
        Some(Terminal {
            path: String::new(),
            kind: Kind::Float,
            first: terminal.first + lane,
            ..terminal.clone()
        })
    };
    all.iter().filter_map(part).collect()
}

/// The terminals of a port; at least one.
pub(crate) fn of_port(node: NodeRef, port: &Port) -> Result<Vec<Terminal>> {
    let found = within(&terminals(node, port.side)?, &port.path);
    if found.is_empty() {
        match node
            .port_list(port.side)?
            .0
            .at(&port.path)
            .map_err(|cause| cause.context(format_args!("{:?}", node.name())))?
            .kind
        {
            kind if Kind::of(&kind).is_none() && !matches!(kind, ParamType::Group(_)) => {
                bail!("a wire cannot carry a {}", kind.name())
            }
            _ => bail!("{:?} has no port `{}`", node.name(), port.path),
        }
    }
    Ok(found)
}
