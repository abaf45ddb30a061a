//! Conversions between [`Value`] and numbers, vectors, colours, text and times.

use super::{FromValue, Map, ToValue, Value, convert};
use crate::{
    Array, ElementType, Error, Result, bail,
    glam::{DVec3, Vec2, Vec3, Vec4},
    glue::spelling::unknown,
    image::Color,
    math::{BaseTime, FrameRate, TimeRange},
};

impl ToValue for Value {
    fn to_value(&self) -> Value {
        self.clone()
    }
}

impl FromValue for Value {
    fn from_value(value: &Value) -> Result<Self> {
        Ok(value.clone())
    }
}

impl ToValue for () {
    fn to_value(&self) -> Value {
        Value::None
    }
}

impl FromValue for () {
    fn from_value(_: &Value) -> Result<Self> {
        Ok(())
    }
}

impl ToValue for str {
    fn to_value(&self) -> Value {
        Value::Text(self.into())
    }
}

convert! {
    bool, expected "true or false",
    write(this) { Value::Bool(*this) }
    read(value) { Value::Bool(on) => *on, }
}

convert! {
    Map, expected "a map",
    write(this) { Value::Map(this.clone()) }
    read(value) { Value::Map(map) => map.clone(), }
}

convert! {
    Array, expected "an array",
    write(this) { Value::Array(this.clone()) }
    read(value) { Value::Array(array) => array.clone(), }
}

convert! {
    BaseTime, expected "a time",
    write(this) { Value::Time(*this) }
    read(value) { Value::Time(time) => *time, }
}

convert! {
    String, expected "text",
    write(this) { Value::Text(this.clone()) }
    read(value) { Value::Text(text) => text.clone(), }
}

convert! {
    FrameRate, expected "a frame rate",
    write(this) { Value::Text(this.to_string()) }
    read(value) { Value::Text(text) => text.parse()?, }
}

convert! {
    TimeRange, expected "a range of time",
    write(this) { [this.start(), this.end()].to_value() }
    read(value) {
        Value::List(_) => {
            let [start, end]: [BaseTime; 2] = value.to()?;
            TimeRange::new(start, end)?
        }
    }
}

convert! {
    ElementType, expected "an element type",
    write(this) { this.name().to_value() }
    read(value) {
        Value::Text(name) => {
            let known = ElementType::ALL.iter().map(|element| element.name());
            ElementType::from_name(name).ok_or_else(|| unknown("element type", name, known))?
        }
    }
}

convert! {
    f64, expected "a number",
    write(this) { Value::Float(*this) }
    read(value) {
        Value::Float(number) | Value::Angle(number) => *number,
        Value::Int(number) => *number as f64,
    }
}

impl ToValue for f32 {
    fn to_value(&self) -> Value {
        Value::Float(widen(*self))
    }
}

impl FromValue for f32 {
    fn from_value(value: &Value) -> Result<Self> {
        narrow(value.to()?)
    }
}

convert! {
    DVec3, expected "a vector",
    write(this) { Value::Vector(*this) }
    read(value) {
        Value::Vector(vector) | Value::Rotation(vector) => *vector,
        Value::List(items) if items.len() == 3 => value.to::<[f64; 3]>()?.into(),
    }
}

impl ToValue for Vec3 {
    fn to_value(&self) -> Value {
        Value::Vector(self.to_array().map(widen).into())
    }
}

impl FromValue for Vec3 {
    fn from_value(value: &Value) -> Result<Self> {
        let DVec3 { x, y, z } = value.to()?;
        Ok(Self::new(narrow(x)?, narrow(y)?, narrow(z)?))
    }
}

convert! {
    Vec2, expected "two numbers",
    write(this) { this.to_array().to_value() }
    read(value) { Value::List(_) => value.to::<[f32; 2]>()?.into(), }
}

convert! {
    Vec4, expected "four numbers",
    write(this) { this.to_array().to_value() }
    read(value) { Value::List(_) => value.to::<[f32; 4]>()?.into(), }
}

convert! {
    Color, expected "a colour",
    write(this) { Value::Color(*this) }
    read(value) {
        Value::Color(color) => *color,
        Value::List(items) if items.len() == 4 => value.to::<Vec4>()?.into(),
        Value::Vector(_) | Value::List(_) => value.to::<Vec3>()?.into(),
    }
}

/// Converts integer types. They also read a float that has no fraction.
macro_rules! integers {
    ($($type:ty),*) => {$(
        convert! {
            $type, expected "a whole number",
            write(this) { Value::Int(i64::try_from(*this).unwrap_or(i64::MAX)) }
            read(value) {
                Value::Int(number) => <$type>::try_from(*number).map_err(|_| {
                    Error::new(format_args!("{number} is not from {} to {}", <$type>::MIN, <$type>::MAX))
                })?,
                Value::Float(number) if is_whole(*number) => Value::Int(*number as i64).to()?,
            }
        }
    )*};
}

integers!(u8, u16, i32, u32, i64, u64, usize);

/// Whether `number` stays the same as an `i64`.
fn is_whole(number: f64) -> bool {
    number as i64 as f64 == number
}

/// The `f64` with the same digits, so that `0.1f32` is saved as `0.1`.
fn widen(number: f32) -> f64 {
    if number.fract() == 0.0 {
        return number.into();
    }
    match number.to_string().parse::<f64>() {
        Ok(wide) if wide as f32 == number => wide,
        _ => number.into(),
    }
}

/// The nearest `f32`. Fails for a finite number that would become infinite.
fn narrow(number: f64) -> Result<f32> {
    if number.is_finite() && (number as f32).is_infinite() {
        bail!("{number:e} is too large for a 32-bit float");
    }
    Ok(number as f32)
}
