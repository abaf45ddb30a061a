//! Turns a Cinema 4D description, with its symbols and string tables, into the Rust source of a plugin's
//! parameters. `maquette new --from-res` puts that in a crate.
//!
//! It is a part of the `maquette` program, and has no stable API of its own.
#![forbid(unsafe_code)]

mod description;
mod naming;
mod resources;
mod rust;
mod symbols;
mod syntax;

use std::path::Path;

use maquette::Result;

/// What a description becomes.
#[derive(Clone, Debug)]
#[non_exhaustive]
#[doc(hidden)]
pub struct Ported {
    /// A module with the plugin's struct, its groups and its choices, labelled in English.
    pub source: String,
    /// The code of each other language, and its string table as TOML.
    pub strings: Vec<(String, String)>,
    /// What has no counterpart, each with its file and line.
    pub warnings: Vec<String>,
}

/// Ports the description in the file `res` to the struct `type_name` of the plugin `id`. Its header and the
/// descriptions that it includes are looked for beside it, and string tables in `../strings_*/description`.
#[doc(hidden)]
pub fn port(res: &Path, id: &str, type_name: &str) -> Result<Ported> {
    let mut resources = resources::Resources::default();
    let description = description::read(res, &mut resources)?;
    let written = rust::write(&description, &resources, id, type_name);
    Ok(Ported {
        source: written.source,
        strings: written.tables,
        warnings: resources.warnings,
    })
}
