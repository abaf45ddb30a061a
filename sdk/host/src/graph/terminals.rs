//! The plain values that ports are made of. Each is one to four *lanes*, and a wire joins lanes.

use std::ops::Range;

use maquette::{
    ParamInfo, ParamType, Result, Value, bail,
    glam::{DVec3, Vec4},
    graph::{Port, Side},
};

use crate::model::{NodeRef, PortList};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Kind {
    Bool,
    Int,
    Float,
    Vector,
    Color,
    /// A colour that a shader samples for itself.
    Slot,
}

#[derive(Clone, Debug)]
pub(super) struct Terminal {
    pub path: String,
    pub kind: Kind,
    /// Its first lane, counted through the list of ports.
    pub first: usize,
    pub varies: bool,
    pub channel: Option<String>,
}

impl Kind {
    pub(super) fn of(kind: &ParamType) -> Option<Self> {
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

    pub(super) fn components(self) -> &'static [&'static str] {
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
    pub(super) fn check_fits(self, other: Self) -> Result<()> {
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
    pub(super) fn numbers(self, value: &Value) -> [f32; 4] {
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

    pub(super) fn value(self, numbers: &[f32]) -> Value {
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
    pub(super) fn lanes(&self) -> Range<usize> {
        self.first..self.first + self.kind.components().len().max(1)
    }
}

/// The terminals of one side of a node, in the order of their lanes.
pub(super) fn terminals(node: NodeRef, side: Side) -> Result<Vec<Terminal>> {
    let PortList { ports, values } = node.port_list(side)?;
    let mut all = Vec::new();
    for port in ports.params() {
        add_terminals(
            &mut all,
            port.name.clone(),
            &port.kind,
            values.get(&port.name),
            port,
        );
    }
    Ok(all)
}

/// Adds those of the part of the port `top` that is at `path`, and has `kind` and `value`.
fn add_terminals(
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
                add_terminals(
                    all,
                    format!("{path}.{}", param.name),
                    &param.kind,
                    value,
                    top,
                );
            }
        }
        (ParamType::List(kind), Some(Value::List(items))) => {
            for (index, item) in items.iter().enumerate() {
                add_terminals(all, format!("{path}.{index}"), kind, Some(item), top);
            }
        }
        _ => {
            if let Some(kind) = Kind::of(kind) {
                let first = lane_count(all);
                all.push(Terminal {
                    path,
                    kind,
                    first,
                    varies: top.varies,
                    channel: top.channel.clone(),
                });
            }
        }
    }
}

/// How many lanes the terminals of one side of a node have.
pub(super) fn lane_count(all: &[Terminal]) -> usize {
    all.last().map_or(0, |last| last.lanes().end)
}

/// The terminals of the port at `path`, with what follows that in their paths.
pub(super) fn within(all: &[Terminal], path: &str) -> Vec<Terminal> {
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
pub(super) fn of_port(node: NodeRef, port: &Port) -> Result<Vec<Terminal>> {
    let found = within(&terminals(node, port.side)?, &port.path);
    if !found.is_empty() {
        return Ok(found);
    }
    let info = node.port_list(port.side)?.ports.at(&port.path);
    let kind = info
        .map_err(|cause| cause.context(format_args!("{:?}", node.name())))?
        .kind;
    if Kind::of(&kind).is_none() && !matches!(kind, ParamType::Group(_)) {
        bail!("a wire cannot carry a {}", kind.name());
    }
    bail!("{:?} has no port `{}`", node.name(), port.path)
}
