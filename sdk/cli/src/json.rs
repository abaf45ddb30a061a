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
pub(crate) fn to_yaml(json: &serde_json::Value) -> String {
    use serde_json::Value::{Array, Object, String as Text};
    let indented = |lines: String| lines.trim_end().replace('\n', "\n  ");
    match json {
        Object(map) => (map.iter())
            .map(|(key, value)| {
                format!(
                    "{key}:{}{}\n",
                    if value.is_object() || value.is_array() {
                        "\n  "
                    } else {
                        " "
                    },
                    indented(to_yaml(value))
                )
            })
            .collect(),
        Array(items) => items
            .iter()
            .map(|item| format!("- {}\n", indented(to_yaml(item))))
            .collect(),
        Text(text) => {
            let escaped = |c: char| match c {
                '"' | '\\' => format!("\\{c}"),
                _ if c == ' ' || c.is_ascii_graphic() || c.is_alphanumeric() => c.into(),
                _ => format!("\\U{:08X}", u32::from(c)),
            };
            format!("\"{}\"", String::from_iter(text.chars().map(escaped)))
        }
        other => other.to_string(),
    }
}
