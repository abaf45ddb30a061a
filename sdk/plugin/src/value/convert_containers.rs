//! Conversions between [`Value`] and the types that hold others: pointers, options, lists and buffers.

use std::sync::Arc;

use super::{FromValue, ToValue, Value};
use crate::{Buffer, Element, Result};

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

impl<T: ToValue> ToValue for Arc<T> {
    fn to_value(&self) -> Value {
        T::to_value(self)
    }
}

impl<T: FromValue> FromValue for Arc<T> {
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
        let mut converted = Vec::new();
        for (index, item) in items.iter().enumerate() {
            let item = item
                .to()
                .map_err(|error| error.context(format_args!("item {index}")))?;
            converted.push(item);
        }
        Ok(converted)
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
