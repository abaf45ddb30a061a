//! What crosses, as lines: each key of a value, with the kind of value that it has.

use std::{
    collections::BTreeSet,
    sync::{Mutex, MutexGuard, PoisonError},
};

use maquette::{Samples, Value};

use crate::{Exchange, Listener};

/// Writes down what it hears, in the form of `tests/v1/transcript.txt`.
#[derive(Default)]
pub struct Transcript(Mutex<BTreeSet<String>>);

impl Transcript {
    /// The lines so far.
    pub fn lines(&self) -> MutexGuard<'_, BTreeSet<String>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn add(&self, side: &str, exchange: Exchange, reply: Option<&Value>) {
        let method = exchange.method;
        transcribe(
            &format!("{side} {method} argument"),
            exchange.argument,
            &mut self.lines(),
        );
        if let Some(reply) = reply {
            transcribe(&format!("{side} {method} reply"), reply, &mut self.lines());
        }
    }
}

impl Listener for Transcript {
    fn described(&self, description: &mut Value) {
        transcribe("module", description, &mut self.lines());
    }

    fn replied(&self, call: Exchange, reply: &mut Option<Value>) {
        self.add("call", call, reply.as_ref());
    }

    fn answered(&self, request: Exchange, reply: &mut Option<Value>) {
        self.add("request", request, reply.as_ref());
    }

    fn shading(&self, samples: &Samples) {
        transcribe(
            "shade batch",
            &Value::Map(samples.to_map()),
            &mut self.lines(),
        );
    }
}

/// Adds a line for `value`, which is at `path`, and for each value inside it.
///
/// A text that could be the name of a choice is written out, since such names are part of the
/// protocol.
fn transcribe(path: &str, value: &Value, lines: &mut BTreeSet<String>) {
    let kind = match value {
        Value::List(items) => {
            for item in items {
                transcribe(&format!("{path}[]"), item, lines);
            }
            "list".into()
        }
        Value::Map(map) => {
            for (key, item) in map.iter() {
                transcribe(&format!("{path}.{key}"), item, lines);
            }
            "map".into()
        }
        Value::Text(text) if is_name(text) => format!("{text:?}"),
        Value::Array(array) => format!("{} array", array.element_type().name()),
        other => kind_of(other).into(),
    };
    lines.insert(format!("{path}: {kind}"));
}

fn is_name(text: &str) -> bool {
    let is_allowed = |c: char| c.is_ascii_lowercase() || c.is_ascii_digit() || c == '_';
    text.starts_with(|c: char| c.is_ascii_lowercase()) && text.chars().all(is_allowed)
}

fn kind_of(value: &Value) -> &'static str {
    match value {
        Value::None => "none",
        Value::Bool(_) => "bool",
        Value::Int(_) => "int",
        Value::Float(_) => "float",
        Value::Angle(_) => "angle",
        Value::Vector(_) => "vector",
        Value::Rotation(_) => "rotation",
        Value::Color(_) => "color",
        Value::Text(_) => "text",
        Value::File(_) => "file",
        Value::Time(_) => "time",
        Value::Link(_) => "link",
        _ => "a later kind",
    }
}
