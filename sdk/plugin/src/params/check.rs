//! Checking values against a description, and bringing them to the form that is stored.

use super::{Choice, Description, FilePath, Link, ParamInfo, ParamType, Unit};
use crate::{
    Array, Buffer, ElementType, Error, Map, Result, ToValue, Value, bail,
    glam::{DVec3, Vec2, Vec3, Vec4},
    glue::spelling::unknown,
    image::Color,
    math::BaseTime,
    mesh::PolyMesh,
};

/// By this share an angle may pass its limit, so that `PI` as `f32` admits 180° converted in `f64`.
const ANGLE_SLACK: f64 = 1e-6;

/// What a bare number means where an angle is expected.
#[derive(Clone, Copy, PartialEq)]
enum BareAngle {
    /// As in code.
    Radians,
    /// As people write it.
    Degrees,
}

impl ParamInfo {
    /// `value` in the form that is stored, or why it does not suit this parameter.
    ///
    /// Whatever converts without doubt is accepted, such as a whole number for a float or three
    /// numbers for a colour. A group gets defaults for what it lacks.
    pub fn check(&self, value: &Value) -> Result<Value> {
        self.check_as(&self.kind, value, BareAngle::Radians)
    }

    /// Like [`check`](Self::check), for what a person wrote: a bare number for an angle is degrees.
    pub fn check_typed(&self, value: &Value) -> Result<Value> {
        self.check_as(&self.kind, value, BareAngle::Degrees)
    }

    /// Checks `value` as a `kind`, which is the parameter's own type or that of the items of its list.
    fn check_as(&self, kind: &ParamType, value: &Value, bare: BareAngle) -> Result<Value> {
        let is_bare = !matches!(value, Value::Angle(_) | Value::Rotation(_));
        let in_degrees = self.is_angle() && is_bare && bare == BareAngle::Degrees;
        let number = |x: f64| self.in_range(if in_degrees { x.to_radians() } else { x });
        Ok(match kind {
            ParamType::Bool => value.to::<bool>()?.to_value(),
            ParamType::Int => {
                let whole: i64 = value.to()?;
                self.in_range(whole as f64)?;
                Value::Int(whole)
            }
            ParamType::Float if self.is_angle() => Value::Angle(number(value.to()?)?),
            ParamType::Float => Value::Float(number(value.to()?)?),
            ParamType::Vector => {
                let DVec3 { x, y, z } = value.to()?;
                let vector = DVec3::new(number(x)?, number(y)?, number(z)?);
                if self.is_angle() {
                    Value::Rotation(vector)
                } else {
                    Value::Vector(vector)
                }
            }
            ParamType::Color => check_color(value)?,
            ParamType::Text => value.to::<String>()?.to_value(),
            ParamType::Choice(choices) => check_choice(choices, value)?,
            ParamType::File => value.to::<FilePath>()?.to_value(),
            ParamType::Time => value.to::<BaseTime>()?.to_value(),
            ParamType::Link | ParamType::Shader => value.to::<Link>()?.to_value(),
            ParamType::List(kind) => self.check_list(kind, value, bare)?,
            ParamType::Group(group) => Value::Map(group.check_all(value.as_map()?, bare)?),
            ParamType::Button | ParamType::Popup => bail!("a {} has no value", kind.name()),
            ParamType::Any => value.clone(),
            ParamType::Array(element) => Value::Array(array_of(*element, value)?),
            ParamType::Mesh => value.to::<PolyMesh>()?.to_value(),
        })
    }

    fn check_list(&self, item_kind: &ParamType, value: &Value, bare: BareAngle) -> Result<Value> {
        let mut items: Vec<Value> = value.to()?;
        for (index, item) in items.iter_mut().enumerate() {
            *item = self
                .check_as(item_kind, item, bare)
                .map_err(|error| error.context(format_args!("item {index}")))?;
        }
        Ok(Value::List(items))
    }

    fn is_angle(&self) -> bool {
        self.unit == Some(Unit::Angle)
    }

    /// `value` with each of its numbers brought into range.
    pub fn clamp(&self, value: &Value) -> Value {
        self.clamp_as(&self.kind, value)
    }

    fn clamp_as(&self, kind: &ParamType, value: &Value) -> Value {
        let clamp = |x: f64| self.clamp_number(x);
        match (kind, value) {
            (ParamType::List(kind), Value::List(items)) => {
                Value::List(items.iter().map(|item| self.clamp_as(kind, item)).collect())
            }
            (ParamType::Group(group), Value::Map(map)) => Value::Map(group.clamp(map)),
            (_, Value::Int(x)) => Value::Int(self.clamp_whole(*x)),
            (_, Value::Float(x)) => Value::Float(clamp(*x)),
            (_, Value::Angle(x)) => Value::Angle(clamp(*x)),
            (_, Value::Vector(v)) => Value::Vector(v.map(clamp)),
            (_, Value::Rotation(v)) => Value::Rotation(v.map(clamp)),
            _ => value.clone(),
        }
    }

    fn clamp_number(&self, number: f64) -> f64 {
        let max = self.max.unwrap_or(number);
        let min = self.min.unwrap_or(f64::NEG_INFINITY);
        number.min(max).max(min)
    }

    /// The limits need not be whole, so a number that passes one is rounded towards the inside.
    fn clamp_whole(&self, whole: i64) -> i64 {
        let number = whole as f64;
        let clamped = self.clamp_number(number);
        if clamped > number {
            clamped.ceil() as i64
        } else if clamped < number {
            clamped.floor() as i64
        } else {
            whole
        }
    }

    /// `number`, if it is finite and within the limits.
    fn in_range(&self, number: f64) -> Result<f64> {
        if !number.is_finite() {
            bail!("expected a finite number, found {number}");
        }
        let slack = if self.is_angle() { ANGLE_SLACK } else { 0.0 };
        if let Some(min) = self.min
            && number < min - slack * min.abs()
        {
            bail!(
                "{} is below the minimum, {}",
                self.show(number),
                self.show(min)
            );
        }
        if let Some(max) = self.max
            && number > max + slack * max.abs()
        {
            bail!(
                "{} is above the maximum, {}",
                self.show(number),
                self.show(max)
            );
        }
        Ok(number)
    }

    /// One of the parameter's numbers as people read it, which for an angle is in degrees.
    fn show(&self, number: f64) -> String {
        if self.is_angle() {
            Value::Angle(number).to_string()
        } else {
            number.to_string()
        }
    }

    /// An error for each entry of a group, at any depth in `value`, that is not a parameter.
    pub fn unknown_in(&self, value: &Value) -> Vec<Error> {
        let mut errors = Vec::new();
        collect_unknown(&self.kind, value, &mut errors);
        errors
    }
}

fn collect_unknown(kind: &ParamType, value: &Value, errors: &mut Vec<Error>) {
    match (kind, value) {
        (ParamType::List(kind), Value::List(items)) => {
            for item in items {
                collect_unknown(kind, item, errors);
            }
        }
        (ParamType::Group(group), Value::Map(map)) => {
            for (name, value) in map.iter() {
                match group.get(name) {
                    Ok(param) => collect_unknown(&param.kind, value, errors),
                    Err(error) => errors.push(error),
                }
            }
        }
        _ => {}
    }
}

fn check_color(value: &Value) -> Result<Value> {
    let color: Color = value.to()?;
    if !Vec4::from(color).is_finite() {
        return Err(value.mismatch("a finite colour"));
    }
    Ok(Value::Color(color))
}

fn check_choice(choices: &[Choice], value: &Value) -> Result<Value> {
    let name: String = value.to()?;
    if !choices.iter().any(|choice| choice.name == name) {
        let known = choices.iter().map(|choice| choice.name.as_str());
        return Err(unknown("choice", &name, known));
    }
    Ok(Value::Text(name))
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
        self.check_all(values, BareAngle::Radians)
    }

    /// `values` with each number brought into the range of its parameter.
    pub fn clamp(&self, values: &Map) -> Map {
        let clamp = |name, value: &Value| match self.find(name) {
            Some(param) => param.clamp(value),
            None => value.clone(),
        };
        values
            .iter()
            .map(|(name, value)| (name, clamp(name, value)))
            .collect()
    }

    fn check_all(&self, values: &Map, bare: BareAngle) -> Result<Map> {
        let mut checked = values.clone();
        for param in self.stored() {
            let given = values.get(&param.name);
            let value = match given {
                Some(given) => param.check_as(&param.kind, given, bare),
                None => param.check(&param.default),
            };
            let value = value.map_err(|error| error.context(format_args!("`{}`", param.name)))?;
            if given != Some(&value) {
                checked.insert(&param.name, value);
            }
        }
        // A group converted from its struct has an empty entry for each button.
        for button in self.params().iter().filter(|param| !param.kind.has_value()) {
            checked.remove(&button.name);
        }
        Ok(checked)
    }
}
