//! Labels and help texts, taken from names and doc comments.

use heck::ToSnakeCase;
use syn::{Attribute, Expr, ExprLit, Ident, Lit, ext::IdentExt};

/// The doc comment with its lines joined, and a blank line between paragraphs.
pub(crate) fn help(attributes: &[Attribute]) -> String {
    let lines: Vec<String> = (attributes.iter())
        .filter(|attribute| attribute.path().is_ident("doc"))
        .filter_map(
            |attribute| match &attribute.meta.require_name_value().ok()?.value {
                Expr::Lit(ExprLit {
                    lit: Lit::Str(line),
                    ..
                }) => Some(line.value().trim().to_owned()),
                _ => None,
            },
        )
        .collect();
    let paragraphs = lines
        .split(String::is_empty)
        .filter(|lines| !lines.is_empty());
    paragraphs
        .map(|lines| lines.join(" "))
        .collect::<Vec<_>>()
        .join("\n\n")
}

/// `top_height` and `TopHeight` both give "Top height".
pub(crate) fn label(name: &Ident) -> String {
    let words = variant_name(name).replace('_', " ");
    let mut letters = words.chars();
    letters
        .next()
        .into_iter()
        .flat_map(char::to_uppercase)
        .chain(letters)
        .collect()
}

/// The name under which a variant is stored.
pub(crate) fn variant_name(name: &Ident) -> String {
    name.unraw().to_string().to_snake_case()
}
