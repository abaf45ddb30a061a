//! Checking values against a description, and bringing them to the form that is stored.

use super::{Description, FilePath, Link, ParamInfo, ParamType, Unit};
use crate::{
    Array, Buffer, ElementType, Error, Map, Result, ToValue, Value, bail,
    glam::{DVec3, Vec2, Vec3, Vec4},
    image::Color,
    math::BaseTime,
    mesh::PolyMesh,
    spelling::unknown,
};

impl ParamInfo {
    /// `value` in the form that is stored, or why it does not suit this parameter.
    ///
    /// Whatever converts without doubt is accepted, such as a whole number for a float or three
    /// numbers for a colour. A group gets defaults for what it lacks.
    pub fn check(&self, value: &Value) -> Result<Value> {
        self.check_as(&self.kind, value, false)
    }

    /// Like [`check`](Self::check), for what a person wrote: a bare number for an angle is degrees.
    pub fn check_typed(&self, value: &Value) -> Result<Value> {
        self.check_as(&self.kind, value, true)
    }

    fn check_as(&self, kind: &ParamType, value: &Value, typed: bool) -> Result<Value> {
        let is_angle = self.unit == Some(Unit::Angle);
        let in_degrees =
            typed && is_angle && !matches!(value, Value::Angle(_) | Value::Rotation(_));
        let number = |x: f64| self.in_range(if in_degrees { x.to_radians() } else { x });
        Ok(match kind {
            ParamType::Bool => value.to::<bool>()?.to_value(),
            ParamType::Int => {
                let whole: i64 = value.to()?;
                self.in_range(whole as f64).map(|_| Value::Int(whole))?
            }
            ParamType::Float if is_angle => Value::Angle(number(value.to()?)?),
            ParamType::Float => Value::Float(number(value.to()?)?),
            ParamType::Vector => {
                let DVec3 { x, y, z } = value.to()?;
                let vector = DVec3::new(number(x)?, number(y)?, number(z)?);
                if is_angle {
                    Value::Rotation(vector)
                } else {
                    Value::Vector(vector)
                }
            }
            ParamType::Color => match value.to::<Color>()? {
                color if Vec4::from(color).is_finite() => Value::Color(color),
                _ => return Err(value.mismatch("a finite colour")),
            },
            ParamType::Text => value.to::<String>()?.to_value(),
            ParamType::Choice(choices) => {
                let name: String = value.to()?;
                if !choices.iter().any(|choice| choice.name == name) {
                    return Err(unknown(
                        "choice",
                        &name,
                        choices.iter().map(|c| c.name.as_str()),
                    ));
                }
                Value::Text(name)
            }
            ParamType::File => value.to::<FilePath>()?.to_value(),
            ParamType::Time => value.to::<BaseTime>()?.to_value(),
            ParamType::Link | ParamType::Shader => value.to::<Link>()?.to_value(),
            ParamType::List(kind) => {
                let check = |(index, item): (usize, &Value)| {
                    self.check_as(kind, item, typed)
                        .map_err(|e| e.context(format_args!("item {index}")))
                };
                Value::List(
                    value
                        .to::<Vec<Value>>()?
                        .iter()
                        .enumerate()
                        .map(check)
                        .collect::<Result<_>>()?,
                )
            }
            ParamType::Group(group) => Value::Map(group.check_all(value.as_map()?, typed)?),
            ParamType::Button | ParamType::Popup => bail!("a {} has no value", kind.name()),
            ParamType::Any => value.clone(),
            ParamType::Array(element) => Value::Array(array_of(*element, value)?),
            ParamType::Mesh => value.to::<PolyMesh>()?.to_value(),
        })
    }

    /// `value` with each of its numbers brought into range.
    pub fn clamp(&self, value: &Value) -> Value {
        self.clamp_as(&self.kind, value)
    }

    fn clamp_as(&self, kind: &ParamType, value: &Value) -> Value {
        let clamp = |x: f64| {
            x.min(self.max.unwrap_or(x))
                .max(self.min.unwrap_or(f64::NEG_INFINITY))
        };
        match (kind, value) {
            (ParamType::List(kind), Value::List(items)) => {
                Value::List(items.iter().map(|item| self.clamp_as(kind, item)).collect())
            }
            (ParamType::Group(group), Value::Map(map)) => Value::Map(group.clamp(map)),
            (_, &Value::Int(x)) if clamp(x as f64) > x as f64 => {
                Value::Int(clamp(x as f64).ceil() as i64)
            }
            (_, &Value::Int(x)) if clamp(x as f64) < x as f64 => {
                Value::Int(clamp(x as f64).floor() as i64)
            }
            (_, Value::Float(x)) => Value::Float(clamp(*x)),
            (_, Value::Angle(x)) => Value::Angle(clamp(*x)),
            (_, Value::Vector(v)) => Value::Vector(v.map(clamp)),
            (_, Value::Rotation(v)) => Value::Rotation(v.map(clamp)),
            _ => value.clone(),
        }
    }

    fn in_range(&self, number: f64) -> Result<f64> {
        let is_angle = self.unit == Some(Unit::Angle);
        let show = |x: f64| {
            if is_angle {
                Value::Angle(x).to_string()
            } else {
                x.to_string()
            }
        };
        // A limit such as `PI` as `f32` must admit 180 degrees converted in `f64`.
        let slack = if is_angle { 1e-6 } else { 0.0 };
        match (self.min, self.max) {
            _ if !number.is_finite() => bail!("expected a finite number, found {number}"),
            (Some(min), _) if number < min - slack * min.abs() => {
                bail!("{} is below the minimum, {}", show(number), show(min))
            }
            (_, Some(max)) if number > max + slack * max.abs() => {
                bail!("{} is above the maximum, {}", show(number), show(max))
            }
            _ => Ok(number),
        }
    }

    /// An error for each entry of a group, at any depth in `value`, that is not a parameter.
    pub fn unknown_in(&self, value: &Value) -> Vec<Error> {
        fn search(kind: &ParamType, value: &Value, found: &mut Vec<Error>) {
            match (kind, value) {
                (ParamType::List(kind), Value::List(items)) => {
                    items.iter().for_each(|item| search(kind, item, found));
                }
                (ParamType::Group(group), Value::Map(map)) => {
                    map.iter().for_each(|(name, value)| match group.get(name) {
                        Ok(param) => search(&param.kind, value, found),
                        Err(error) => found.push(error),
                    });
                }
                _ => {}
            }
        }
        let mut found = Vec::new();
        search(&self.kind, value, &mut found);
        found
    }
}

fn array_of(element: ElementType, value: &Value) -> Result<Array> {
    Ok(match element {
        ElementType::U8 => value.to::<Buffer<u8>>()?.into(),
        ElementType::I32 => value.to::<Buffer<i32>>()?.into(),
        ElementType::U32 => value.to::<Buffer<u32>>()?.into(),
        ElementType::F32 => value.to::<Buffer<f32>>()?.into(),
        ElementType::F64 => value.to::<Buffer<f64>>()?.into(),
        ElementType::Vec2 => value.to::<Buffer<Vec2>>()?.into(),
        ElementType::Vec3 => value.to::<Buffer<Vec3>>()?.into(),
        ElementType::Vec4 => value.to::<Buffer<Vec4>>()?.into(),
        other => bail!("a parameter cannot hold an array of {}", other.name()),
    })
}

impl Description {
    /// `values` with each parameter checked, and defaults for those it lacks. Entries that are not
    /// parameters stay as they are.
    pub fn check(&self, values: &Map) -> Result<Map> {
        self.check_all(values, false)
    }

    /// `values` with each number brought into the range of its parameter.
    pub fn clamp(&self, values: &Map) -> Map {
        let clamp = |name, value: &Value| {
            self.0
                .iter()
                .find(|p| p.name == name)
                .map_or(value.clone(), |p| p.clamp(value))
        };
        values
            .iter()
            .map(|(name, value)| (name, clamp(name, value)))
            .collect()
    }

    fn check_all(&self, values: &Map, typed: bool) -> Result<Map> {
        let mut checked = values.clone();
        for param in self.stored() {
            let given = values.get(&param.name);
            let value = param
                .check_as(
                    &param.kind,
                    given.unwrap_or(&param.default),
                    typed && given.is_some(),
                )
                .map_err(|error| error.context(format_args!("`{}`", param.name)))?;
            if given != Some(&value) {
                checked.insert(&param.name, value);
            }
        }
        // A group converted from its struct has an empty entry for each button.
        for button in self.0.iter().filter(|param| !param.kind.has_value()) {
            checked.remove(&button.name);
        }
        Ok(checked)
    }
}
