//! Values as JSON, for `--json`, and JSON as YAML, for job templates.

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
        Value::Map(map) => map
            .iter()
            .map(|(name, value)| (name, from_value(value)))
            .collect(),
        other => json!(other.to_string()),
    }
}

fn degrees(radians: f64) -> f64 {
    (radians.to_degrees() * 1e5).round() / 1e5
}

/// The same data as YAML in block style. Every text is quoted, so none can be read as anything else.
pub(crate) fn to_yaml(json: &Json) -> String {
    let nested = |value| to_yaml(value).trim_end().replace('\n', "\n  ");
    match json {
        Json::Object(map) => {
            let mut yaml = String::new();
            for (key, value) in map {
                let is_block = value.is_object() || value.is_array();
                let separator = if is_block { "\n  " } else { " " };
                yaml += &format!("{key}:{separator}{}\n", nested(value));
            }
            yaml
        }
        Json::Array(items) => items
            .iter()
            .map(|item| format!("- {}\n", nested(item)))
            .collect(),
        Json::String(text) => yaml_string(text),
        other => other.to_string(),
    }
}

fn yaml_string(text: &str) -> String {
    let escaped = |c: char| match c {
        '"' | '\\' => format!("\\{c}"),
        _ if c == ' ' || c.is_ascii_graphic() || c.is_alphanumeric() => c.into(),
        _ => format!("\\U{:08X}", u32::from(c)),
    };
    format!("\"{}\"", text.chars().map(escaped).collect::<String>())
}
