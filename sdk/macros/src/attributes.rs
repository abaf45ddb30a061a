//! Picking out the attributes of an item that have one name.

use syn::Attribute;

/// Those of `attributes` that are called `name`, such as each `#[param(…)]` of a field.
pub(crate) fn named<'a>(
    attributes: &'a [Attribute],
    name: &'a str,
) -> impl Iterator<Item = &'a Attribute> {
    attributes
        .iter()
        .filter(move |attribute| attribute.path().is_ident(name))
}
