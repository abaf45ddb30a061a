//! Labels and help texts, taken from names and doc comments.

use heck::ToSnakeCase;
use syn::{Attribute, Expr, Ident, Lit, ext::IdentExt};

use crate::attributes;

/// The doc comment with its lines joined, and a blank line between paragraphs.
pub(crate) fn help(attributes: &[Attribute]) -> String {
    let lines: Vec<String> = attributes::named(attributes, "doc")
        .filter_map(doc_line)
        .collect();
    let paragraphs: Vec<String> = lines
        .split(String::is_empty)
        .filter(|lines| !lines.is_empty())
        .map(|lines| lines.join(" "))
        .collect();
    paragraphs.join("\n\n")
}

/// The text of `#[doc = "…"]`, which is what the compiler makes of one line of a doc comment.
fn doc_line(attribute: &Attribute) -> Option<String> {
    let value = &attribute.meta.require_name_value().ok()?.value;
    if let Expr::Lit(literal) = value
        && let Lit::Str(line) = &literal.lit
    {
        return Some(line.value().trim().to_owned());
    }
    None
}

/// `top_height` and `TopHeight` both give "Top height".
pub(crate) fn label(name: &Ident) -> String {
    let words = variant_name(name).replace('_', " ");
    let mut letters = words.chars();
    match letters.next() {
        Some(first) => first.to_uppercase().chain(letters).collect(),
        None => String::new(),
    }
}

/// The name under which a variant is stored.
pub(crate) fn variant_name(name: &Ident) -> String {
    name.unraw().to_string().to_snake_case()
}
