//! [`SyntaxError`]: what the parser refused, in words that lead to the fix.
//!
//! A message has the column and the field, what was found there, and what would be right.

use maquette::__private::unknown;
use ron::{Error as Code, error::SpannedError};

use super::tokens::{Bracket, Place, Token, quoted_len};
use crate::model::MAX_DEPTH;

/// A token is shown up to this many characters.
const MAX_SHOWN: usize = 40;

pub(super) struct SyntaxError {
    pub line: usize,
    pub cause: String,
}

impl SyntaxError {
    pub(super) fn explain(text: &str, error: &SpannedError) -> Self {
        let stop = offset_of(text, error.span.end.line, error.span.end.col);
        // The parser stops behind a token that it has read and refused, and before one that it cannot read.
        let place = Place::at(
            text,
            if has_read_token(&error.code) {
                stop
            } else {
                stop + 1
            },
        );
        let (line, column) = line_and_column(text, place.token.start);
        let location = match place.field() {
            Some(field) => format!("column {column}, in `{}`", shortened(field)),
            None => format!("column {column}"),
        };
        Self {
            line,
            cause: format!("{location}: {}", cause(text, &error.code, &place)),
        }
    }
}

fn has_read_token(code: &Code) -> bool {
    matches!(
        code,
        Code::Message(_)
            | Code::NoSuchEnumVariant { .. }
            | Code::NoSuchStructField { .. }
            | Code::MissingStructField { .. }
            | Code::DuplicateStructField { .. }
            | Code::InvalidValueForType { .. }
            | Code::ExpectedDifferentStructName { .. }
            | Code::IntegerOutOfBounds
    )
}

/// The byte at a line and a column, both of which count from one.
fn offset_of(text: &str, line: usize, column: usize) -> usize {
    let start: usize = text
        .split_inclusive('\n')
        .take(line.saturating_sub(1))
        .map(str::len)
        .sum();
    let within: usize = text[start..]
        .chars()
        .take(column.saturating_sub(1))
        .map(char::len_utf8)
        .sum();
    start + within
}

fn line_and_column(text: &str, offset: usize) -> (usize, usize) {
    let before = &text[..offset];
    let line_start = before.rfind('\n').map_or(0, |newline| newline + 1);
    (
        before.matches('\n').count() + 1,
        before[line_start..].chars().count() + 1,
    )
}

fn shortened(text: &str) -> String {
    let first_line = text.lines().next().unwrap_or_default();
    let shown: String = first_line.chars().take(MAX_SHOWN).collect();
    if shown.len() < text.len() {
        shown + "…"
    } else {
        shown
    }
}

fn cause(text: &str, code: &Code, place: &Place) -> String {
    let token = place.token;
    if let Some(cause) = unbalanced(text, place) {
        return cause;
    }
    match code {
        Code::Message(message) => message.clone(),
        Code::NoSuchStructField {
            expected, found, ..
        } => unknown("field", found, expected.iter().copied()).to_string(),
        Code::NoSuchEnumVariant {
            expected, found, ..
        } if with_kind(token).is_none() => {
            unknown("kind", found, expected.iter().copied()).to_string()
        }
        Code::MissingStructField { field, .. } => format!("the field `{field}` is missing"),
        Code::DuplicateStructField { field, .. } => format!("`{field}` is given twice"),
        Code::ExceededRecursionLimit => {
            format!("lists and maps are nested more than {MAX_DEPTH} levels deep")
        }
        Code::InvalidEscape(_) => format!(
            "`{}` has a `\\` that starts no escape; write `\\\\` or `/`",
            shortened(token.text)
        ),
        Code::IntegerOutOfBounds => format!(
            "`{}` is out of range for {}",
            shortened(token.text),
            expectation(code, place)
        ),
        Code::UnclosedBlockComment => "a comment that starts with `/*` has no `*/`".into(),
        _ => {
            let found = if token.text.is_empty() {
                "nothing".into()
            } else {
                format!("`{}`", shortened(token.text))
            };
            format!(
                "expected {}, found {found}{}",
                expectation(code, place),
                hint(place)
            )
        }
    }
}

/// The cause, if it is that a text or a bracket is not closed.
fn unbalanced(text: &str, place: &Place) -> Option<String> {
    let token = place.token;
    if token.is_quoted() && quoted_len(token.text).is_none() {
        return Some(
            "the file ends within the text that starts here; it lacks a closing `\"`".into(),
        );
    }
    let bracket = place.open.last()?;
    let closing = bracket.closing();
    let found = match token.text {
        "" => "the end of the file".into(),
        other if token.is_closing() && other != closing => format!("`{other}`"),
        _ => return None,
    };
    let (line, _) = line_and_column(text, bracket.opening.start);
    let opening = bracket.opening.text;
    Some(format!(
        "expected `{closing}` to close the `{}{opening}` of line {line}, found {found}",
        bracket.name
    ))
}

/// What would be right in place of the token.
fn expectation(code: &Code, place: &Place) -> String {
    let Some(bracket) = place.open.last() else {
        let is_after_scene = matches!(code, Code::TrailingCharacters);
        return if is_after_scene {
            "the end of the file"
        } else {
            "`Scene(version: 1, nodes: […])`"
        }
        .into();
    };
    let follows_item = !matches!(place.before.text, "(" | "[" | "{" | "," | ":");
    if follows_item && matches!(code, Code::ExpectedMapColon) {
        return "`:`".into();
    }
    if follows_item && matches!(code, Code::ExpectedComma) && !place.token.is_closing() {
        return format!("`,` or `{}`", bracket.closing());
    }
    expected_in(bracket, place).into()
}

const VALUE: &str = "a value with its kind first, such as `Float(1.0)`";

fn expected_in(bracket: &Bracket, place: &Place) -> &'static str {
    let field = place.field().unwrap_or_default();
    if let Some(payload) = payload_of(bracket.name) {
        return payload;
    }
    let is_in_list_value = place
        .open
        .iter()
        .rev()
        .nth(1)
        .is_some_and(|outer| outer.name == "List");
    let is_in_wires = place
        .open
        .iter()
        .rev()
        .nth(1)
        .is_some_and(|outer| matches!(outer.field, Some("wires" | "roots")));
    match (bracket.opening.text, bracket.field) {
        ("{", None) => "a name in quotes, such as `\"radius\"`",
        ("{", Some(_)) if is_in_wires => "a wire, such as `(from: 2)`",
        ("{", Some(_)) => VALUE,
        ("[", _) if is_in_list_value => VALUE,
        ("[", _) if field == "nodes" => "a node, such as `Object(type: \"org.maquette.cube\")`",
        // The fields of the scene and of a node are in brackets with a name, and those of a wire have a wire's map around them.
        ("(", None) if !bracket.name.is_empty() || value_of(field).is_none() => {
            "the name of a field, without quotes"
        }
        _ => value_of(field).unwrap_or(VALUE),
    }
}

/// What a kind of value has in its brackets.
fn payload_of(kind: &str) -> Option<&'static str> {
    Some(match kind {
        "Bool" => "`true` or `false`",
        "Int" => "one whole number",
        "Link" => "the id of a node",
        "Float" | "Degrees" => "one number",
        "Vector" | "Rotation" | "Color" => "three numbers",
        "Rgba" => "four numbers",
        "Text" | "File" => "a text in quotes",
        "Time" => "seconds in quotes, such as `\"1/30\"`",
        "List" => "values in `[` and `]`",
        "Map" => "entries in `{` and `}`",
        "Array" => "two texts in quotes: the type of the elements, and their base64",
        _ => return None,
    })
}

/// What a field of the scene, of a node or of a wire holds.
fn value_of(field: &str) -> Option<&'static str> {
    Some(match field {
        "version" => "a whole number",
        "id" | "parent" | "layer" | "from" => "the id of a node, which is a whole number",
        "selection" => "a list of ids, such as `[1, 2]`",
        "nodes" => "a list of nodes in `[` and `]`",
        "frame_rate" => "a frame rate in quotes, such as `\"30\"`",
        "time" => "seconds in quotes, such as `\"1/30\"`",
        "range" | "preview_range" => "two times in quotes, such as `(\"0\", \"10\")`",
        "type" | "name" | "icon_color_mode" | "output" => "a text in quotes",
        "editor_visibility" | "render_visibility" => "`\"inherit\"`, `\"on\"` or `\"off\"`",
        "position" | "rotation" | "scale" | "shear" => "three numbers, such as `(1, 2, 3)`",
        "canvas" => "two numbers, such as `(10, 20)`",
        "enabled" => "`true` or `false`",
        "params" | "values" => "a map, such as `{\"radius\": Float(1.0)}`",
        "wires" | "roots" => "a map, such as `{\"color\": (from: 2)}`",
        "icon_color" | "user" => VALUE,
        _ => return None,
    })
}

/// A bare switch, number or text as a value with its kind.
fn with_kind(token: Token) -> Option<String> {
    let kind = match token.text {
        "true" | "false" => "Bool",
        _ if token.is_quoted() => "Text",
        text if token.is_number() && text.parse::<i64>().is_ok() => "Int",
        _ if token.is_number() => "Float",
        _ => return None,
    };
    Some(format!("{kind}({})", shortened(token.text)))
}

/// The likely fix, where the tokens show one.
fn hint(place: &Place) -> String {
    let token = place.token;
    let Some(bracket) = place.open.last() else {
        return String::new();
    };
    if token.text.starts_with(['“', '”', '„', '\'']) {
        return "; a text goes between straight double quotes".into();
    }
    if token.text.starts_with('#') {
        return "; a comment starts with `//`".into();
    }
    let expected = expected_in(bracket, place);
    // A comma between digits only matters if it made one number too many.
    if bracket.has_tight_comma && token.is_number() && expected.contains("number") {
        return "; a decimal comma must be a point".into();
    }
    if bracket.name == "Int" && token.is_number() && token.text.parse::<f64>().is_ok() {
        return format!("; a fraction is written `Float({})`", token.text);
    }
    match with_kind(token) {
        Some(written) if expected == VALUE && matches!(place.before.text, ":" | "[" | ",") => {
            format!("; write `{written}`")
        }
        _ => String::new(),
    }
}
