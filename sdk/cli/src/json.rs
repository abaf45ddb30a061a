//! Values as JSON, for `--json`.

use maquette::{Value, glam::Vec4};
use serde_json::{Value as Json, json};

/// Angles are degrees, times are fractions of a second in a string, and arrays give only their size.
pub(crate) fn from_value(value: &Value) -> Json {
    match value {
        Value::None => Json::Null,
        Value::Bool(on) => json!(on),
        Value::Int(number) => json!(number),
        Value::Float(number) => json!(number),
        Value::Angle(angle) => json!(degrees(*angle)),
        Value::Vector(vector) => json!(vector.to_array()),
        Value::Rotation(angles) => json!(angles.to_array().map(degrees)),
        Value::Color(color) => from_value(&maquette::ToValue::to_value(&Vec4::from(*color))),
        Value::Text(text) | Value::File(text) => json!(text),
        Value::Time(time) => json!(time.to_string()),
        Value::List(items) => items.iter().map(from_value).collect(),
        Value::Map(map) => map.iter().map(|(name, value)| (name, from_value(value))).collect(),
        other => json!(other.to_string()),
    }
}

fn degrees(radians: f64) -> f64 {
    (radians.to_degrees() * 1e5).round() / 1e5
}
