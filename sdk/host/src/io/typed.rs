//! Reading a value as a person types it, such as on a command line.

use maquette::{NodeId, ParamInfo, ParamType, ToValue, Value, bail};

use super::syntax::{ValueText, parse};
use crate::{
    base::{ErrorKind, Result},
    model::{Document, LastingId},
};

/// Reads a value for `param` as a person would type it: `2.5`, `1,2,3`, `true`, a choice, the name
/// of a node of `doc`, or anything that a scene file could hold. Angles are degrees.
///
/// ```
/// # use maquette_host::{parse_value, prelude::*};
/// let mut doc = Document::new(Registry::new());
/// let null = doc.transact("Add", |tx| tx.insert(basic::Null, Place::Last))?;
/// let angle = parse_value(&doc, &doc.node(null)?.describe("rotation.y")?, "180")?;
/// assert_eq!(angle, Value::Angle(std::f64::consts::PI));
/// # Ok::<(), Error>(())
/// ```
pub fn parse_value(doc: &Document, param: &ParamInfo, text: &str) -> Result<Value> {
    read(doc, &param.kind, text)
        .and_then(|value| param.check_typed(&value))
        .map_err(ErrorKind::Value.because())
}

fn read(doc: &Document, kind: &ParamType, text: &str) -> maquette::Result<Value> {
    if matches!(
        kind,
        ParamType::Text | ParamType::Choice(_) | ParamType::File
    ) {
        return Ok(text.to_value());
    }
    let error = match parse::<ValueText>(text) {
        Ok(value) => return value.value(&|number| node_with_number(doc, number), 0),
        Err(error) => error,
    };
    match kind {
        ParamType::Bool => Ok(text.trim().parse().map_or(text.to_value(), Value::Bool)),
        ParamType::Time => Ok(Value::Time(text.parse()?)),
        ParamType::Link | ParamType::Shader => Ok(doc.find(text)?.id().to_value()),
        ParamType::Int | ParamType::Float => number(text),
        ParamType::Group(_) | ParamType::Mesh => bail!("{}", error.cause),
        _ => {
            let words = text
                .trim()
                .trim_matches(['(', ')', '[', ']'])
                .split_terminator(',');
            words
                .map(number)
                .collect::<maquette::Result<_>>()
                .map(Value::List)
        }
    }
}

fn node_with_number(doc: &Document, number: u64) -> maquette::Result<NodeId> {
    match doc.find_by_lasting_id(LastingId::from_number(number)) {
        Some(node) => Ok(node.id),
        None => bail!("no node has the id {number}"),
    }
}

fn number(word: &str) -> maquette::Result<Value> {
    if let Ok(whole) = word.trim().parse() {
        return Ok(Value::Int(whole));
    }
    match word.trim().parse() {
        Ok(fractional) => Ok(Value::Float(fractional)),
        Err(_) => bail!("`{word}` is not a number"),
    }
}
