//! Conversions between [`Value`] and the basic types.

use super::{Map, Value};
use crate::{
    Array, Buffer, Element, ElementType, Error, Result,
    glam::{DVec3, Vec2, Vec3, Vec4},
    image::Color,
    math::{BaseTime, FrameRate, TimeRange},
    spelling::unknown,
};

/// A type that can be written as a [`Value`].
#[diagnostic::on_unimplemented(
    note = "derive `Param` for `{Self}` if it is a plugin's field, and otherwise `Data`; never both"
)]
pub trait ToValue {
    /// The value.
    fn to_value(&self) -> Value;
}

/// A type that can be read from a [`Value`].
#[diagnostic::on_unimplemented(
    note = "derive `Param` for `{Self}` if it is a plugin's field, and otherwise `Data`; never both"
)]
pub trait FromValue: Sized {
    /// Reads `value`, or says what was expected instead.
    fn from_value(value: &Value) -> Result<Self>;
}

/// A type that converts both ways, and so can cross between a host and a plugin.
pub trait Data: ToValue + FromValue {}

impl<T: ToValue + FromValue> Data for T {}

/// Implements both traits. `$read` is a list of match arms on the value.
macro_rules! convert {
    ($type:ty, $expected:expr, |$this:ident| $write:expr, $value:ident: $($read:tt)*) => {
        impl $crate::ToValue for $type {
            fn to_value(&self) -> $crate::Value {
                let $this = self;
                $write
            }
        }

        impl $crate::FromValue for $type {
            fn from_value($value: &$crate::Value) -> $crate::Result<Self> {
                #[allow(unreachable_patterns)]
                Ok(match $value {
                    $($read)*
                    other => return Err(other.mismatch($expected)),
                })
            }
        }
    };
}
pub(crate) use convert;

convert!(Value, "a value", |this| this.clone(), value: _ => value.clone(),);
convert!((), "nothing", |_this| Value::None, value: _ => (),);
convert!(bool, "true or false", |this| Value::Bool(*this), value: Value::Bool(on) => *on,);
convert!(Map, "a map", |this| Value::Map(this.clone()), value: Value::Map(map) => map.clone(),);
convert!(Array, "an array", |this| Value::Array(this.clone()), value: Value::Array(a) => a.clone(),);
convert!(BaseTime, "a time", |this| Value::Time(*this), value: Value::Time(time) => *time,);
convert!(String, "text", |this| Value::Text(this.clone()), value: Value::Text(text) => text.clone(),);
convert!(FrameRate, "a frame rate", |this| Value::Text(this.to_string()), value:
    Value::Text(text) => text.parse()?,
);
convert!(TimeRange, "a range of time", |this| [this.start(), this.end()].to_value(), value:
    Value::List(_) => value.to().and_then(|[start, end]: [BaseTime; 2]| Ok(TimeRange::new(start, end)?))?,
);
convert!(ElementType, "an element type", |this| this.name().to_value(), value:
    Value::Text(name) => ElementType::from_name(name)
        .ok_or_else(|| unknown("element type", name, ElementType::ALL.iter().map(|e| e.name())))?,
);
convert!(f64, "a number", |this| Value::Float(*this), value:
    Value::Float(number) | Value::Angle(number) => *number,
    Value::Int(number) => *number as f64,
);
convert!(f32, "a number", |this| Value::Float(widen(*this)), value: _ => narrow(value.to()?)?,);
convert!(DVec3, "a vector", |this| Value::Vector(*this), value:
    Value::Vector(vector) | Value::Rotation(vector) => *vector,
    Value::List(items) if items.len() == 3 => value.to::<[f64; 3]>()?.into(),
);
convert!(Vec3, "a vector", |this| Value::Vector(this.to_array().map(widen).into()), value:
    _ => {
        let DVec3 { x, y, z } = value.to()?;
        Vec3::new(narrow(x)?, narrow(y)?, narrow(z)?)
    },
);
convert!(Vec2, "two numbers", |this| this.to_array().to_value(), value:
    Value::List(_) => value.to::<[f32; 2]>()?.into(),
);
convert!(Vec4, "four numbers", |this| this.to_array().to_value(), value:
    Value::List(_) => value.to::<[f32; 4]>()?.into(),
);
convert!(Color, "a colour", |this| Value::Color(*this), value:
    Value::Color(color) => *color,
    Value::List(items) if items.len() == 4 => value.to::<Vec4>()?.into(),
    Value::Vector(_) | Value::List(_) => value.to::<Vec3>()?.into(),
);

macro_rules! integers {
    ($($type:ty),*) => {$(
        convert!($type, "a whole number", |this| Value::Int(i64::try_from(*this).unwrap_or(i64::MAX)), value:
            Value::Int(number) => <$type>::try_from(*number).map_err(|_| {
                Error::new(format_args!("{number} is not from {} to {}", <$type>::MIN, <$type>::MAX))
            })?,
            Value::Float(number) if *number as i64 as f64 == *number => Value::Int(*number as i64).to()?,
        );
    )*};
}
integers!(u8, u16, i32, u32, i64, u64, usize);

/// The `f64` with the same digits, so that `0.1f32` is saved as `0.1`.
fn widen(number: f32) -> f64 {
    if number.fract() == 0.0 {
        return number.into();
    }
    number
        .to_string()
        .parse()
        .ok()
        .filter(|&wide| wide as f32 == number)
        .unwrap_or(number.into())
}

fn narrow(number: f64) -> Result<f32> {
    if number.is_finite() && (number as f32).is_infinite() {
        return Err(Error::new(format_args!(
            "{number:e} is too large for a 32-bit float"
        )));
    }
    Ok(number as f32)
}

impl ToValue for str {
    fn to_value(&self) -> Value {
        Value::Text(self.into())
    }
}

impl<T: ToValue + ?Sized> ToValue for &T {
    fn to_value(&self) -> Value {
        (**self).to_value()
    }
}

impl<T: ToValue> ToValue for Box<T> {
    fn to_value(&self) -> Value {
        (**self).to_value()
    }
}

impl<T: FromValue> FromValue for Box<T> {
    fn from_value(value: &Value) -> Result<Self> {
        value.to().map(Box::new)
    }
}

impl<T: ToValue> ToValue for Option<T> {
    fn to_value(&self) -> Value {
        self.as_ref().map_or(Value::None, T::to_value)
    }
}

impl<T: FromValue> FromValue for Option<T> {
    fn from_value(value: &Value) -> Result<Self> {
        if let Value::None = value {
            Ok(None)
        } else {
            value.to().map(Some)
        }
    }
}

impl<T: ToValue> ToValue for std::sync::Arc<T> {
    fn to_value(&self) -> Value {
        T::to_value(self)
    }
}

impl<T: FromValue> FromValue for std::sync::Arc<T> {
    fn from_value(value: &Value) -> Result<Self> {
        value.to().map(Self::new)
    }
}

impl<T: ToValue> ToValue for [T] {
    fn to_value(&self) -> Value {
        Value::List(self.iter().map(T::to_value).collect())
    }
}

impl<T: ToValue> ToValue for Vec<T> {
    fn to_value(&self) -> Value {
        self[..].to_value()
    }
}

impl<T: FromValue> FromValue for Vec<T> {
    fn from_value(value: &Value) -> Result<Self> {
        let Value::List(items) = value else {
            return Err(value.mismatch("a list"));
        };
        let read =
            |(i, item): (usize, &Value)| item.to().map_err(|e| e.context(format_args!("item {i}")));
        items.iter().enumerate().map(read).collect()
    }
}

impl<T: ToValue, const N: usize> ToValue for [T; N] {
    fn to_value(&self) -> Value {
        self[..].to_value()
    }
}

impl<T: FromValue, const N: usize> FromValue for [T; N] {
    fn from_value(value: &Value) -> Result<Self> {
        value
            .to::<Vec<T>>()?
            .try_into()
            .map_err(|_| value.mismatch(&format!("a list of {N}")))
    }
}

impl<T: Element> ToValue for Buffer<T> {
    fn to_value(&self) -> Value {
        Value::Array(self.clone().into())
    }
}

/// Also reads a list, which is how people write an array by hand.
impl<T: Element + FromValue> FromValue for Buffer<T> {
    fn from_value(value: &Value) -> Result<Self> {
        match value {
            Value::Array(array) if let Some(buffer) = array.get() => Ok(buffer.clone()),
            Value::List(_) => Ok(value.to::<Vec<T>>()?.into()),
            other => Err(other.mismatch(&format!("an array of {}", T::TYPE.name()))),
        }
    }
}

/// Converts enums that have `ALL` and `name`, as text.
macro_rules! convert_named {
    ($($type:ident $what:literal),*) => {$(
        convert!($type, concat!("the name of a ", $what), |this| this.name().to_value(), value:
            Value::Text(name) => *$type::ALL.iter().find(|choice| choice.name() == name).ok_or_else(|| {
                $crate::spelling::unknown($what, name, $type::ALL.iter().map(|choice| choice.name()))
            })?,
        );
    )*};
}
pub(super) use convert_named;
