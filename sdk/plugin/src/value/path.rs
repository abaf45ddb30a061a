//! Parts of a value by dotted path: `stops.2.color.r`.

use super::Value;
use crate::{Error, Result, ToValue, glam::Vec4, glue::spelling::unknown};

const AXES: [&str; 3] = ["x", "y", "z"];
const CHANNELS: [&str; 4] = ["r", "g", "b", "a"];

/// The index of the component that `step` names.
fn component(names: &[&'static str], step: &str) -> Result<usize> {
    let position = names.iter().position(|name| *name == step);
    position.ok_or_else(|| unknown("component", step, names.iter().copied()))
}

/// The index of the item that `step` names.
fn item(items: &[Value], step: &str) -> Result<usize> {
    let index = step.parse().ok().filter(|&index| index < items.len());
    index.ok_or_else(|| {
        Error::new(format_args!(
            "a list of {} has no item `{step}`",
            items.len()
        ))
    })
}

impl Value {
    /// The part at `path`: names of entries, list indices, `x y z` or `r g b a`, joined by dots.
    ///
    /// ```
    /// # use maquette::prelude::*;
    /// let mut value = Value::map([("sizes", vec![Vec3::ONE].to_value())]);
    /// value.set_at("sizes.0.y", Value::Float(4.0))?;
    /// assert_eq!(value.at("sizes.0")?, Value::Vector(DVec3::new(1.0, 4.0, 1.0)));
    /// # Ok::<(), Error>(())
    /// ```
    pub fn at(&self, path: &str) -> Result<Value> {
        let mut value = self.clone();
        for step in path.split('.') {
            value = value.part(step)?;
        }
        Ok(value)
    }

    /// Replaces the part at `path`, which must exist. On an error nothing changes.
    pub fn set_at(&mut self, path: &str, new: Value) -> Result<()> {
        let Some((step, rest)) = path.split_once('.') else {
            return self.set_part(path, new);
        };
        let mut part = self.part(step)?;
        part.set_at(rest, new)?;
        self.set_part(step, part)
    }

    /// Replaces the part that one step of a path names.
    fn set_part(&mut self, step: &str, new: Value) -> Result<()> {
        match self {
            Self::Map(map) if map.get(step).is_some() => map.insert(step, new),
            Self::List(items) => {
                let index = item(items, step)?;
                items[index] = new;
            }
            Self::Vector(v) | Self::Rotation(v) => v[component(&AXES, step)?] = new.to()?,
            Self::Color(color) => {
                let mut channels = Vec4::from(*color);
                channels[component(&CHANNELS, step)?] = new.to()?;
                *color = channels.into();
            }
            _ => {
                // There is no such part, and reading it gives the error that says why.
                self.part(step)?;
            }
        }
        Ok(())
    }

    /// The part that one step of a path names.
    fn part(&self, step: &str) -> Result<Value> {
        Ok(match self {
            Self::Map(map) => {
                let missing = || unknown("parameter", step, map.iter().map(|(name, _)| name));
                map.get(step).ok_or_else(missing)?.clone()
            }
            Self::List(items) => items[item(items, step)?].clone(),
            Self::Vector(v) => Self::Float(v[component(&AXES, step)?]),
            Self::Rotation(v) => Self::Angle(v[component(&AXES, step)?]),
            Self::Color(color) => Vec4::from(*color)[component(&CHANNELS, step)?].to_value(),
            other => return Err(other.mismatch(&format!("something with a part `{step}`"))),
        })
    }
}
