//! What can be written inside the macros, which rustdoc does not see.

#[path = "../../../sdk/macros/src/keys/tables.rs"]
#[allow(
    dead_code,
    reason = "keys that only another macro writes are no promise"
)]
mod tables;

use maquette::PluginKind;

use crate::{Lines, Result, root};

/// Each derive with its attributes, and each attribute and macro with its keys.
pub(crate) fn keys() -> Result<Lines> {
    let all = [
        ("#[plugin]", tables::PLUGIN),
        ("#[param]", tables::PARAM),
        ("#[param] of a variant", tables::CHOICE),
        ("#[param(unit)]", tables::UNIT),
        ("#[param(gui)]", tables::GUI),
        ("#[data]", tables::DATA),
        ("#[node]", tables::NODE),
        ("#[interface]", tables::INTERFACE),
        ("export!", tables::EXPORT),
    ];
    let mut lines = derive_attributes()?;
    for (place, keys) in all {
        lines.extend(keys.listed.iter().map(|key| format!("{place} {key}")));
    }
    let kind_keys = PluginKind::ALL.iter().filter_map(|kind| kind.export_key());
    lines.extend(kind_keys.map(|key| format!("export! {key}")));
    Ok(lines)
}

/// What each `#[proc_macro_derive(Name, attributes(first, second))]` declares.
fn derive_attributes() -> Result<Lines> {
    let source = std::fs::read_to_string(root().join("sdk/macros/src/lib.rs"))?;
    let mut lines = Lines::new();
    for line in source.lines() {
        let Some(declaration) = line.strip_prefix("#[proc_macro_derive(") else {
            continue;
        };
        let Some((derive, attributes)) = declaration.split_once(", attributes(") else {
            continue;
        };
        for attribute in attributes.trim_end_matches([')', ']']).split(", ") {
            lines.insert(format!("#[derive({derive})] #[{attribute}]"));
        }
    }
    Ok(lines)
}
