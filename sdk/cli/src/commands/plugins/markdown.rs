//! A reference page, from the plugins' own descriptions.

use std::fmt::{self, Write};

use maquette::{Description, ParamType, PluginInfo};

use super::{default_text, outputs_text, range_text};

/// Text that stays text, on one line of a table.
fn escaped(text: &str) -> String {
    text.replace('\n', " ")
        .replace('|', "\\|")
        .replace('<', "&lt;")
}

/// `plugins` are in order of kind.
pub(super) fn write(page: &mut String, plugins: &[&PluginInfo]) -> fmt::Result {
    writeln!(
        page,
        "# Plugin reference\n\nWritten by `maquette plugins --markdown`."
    )?;
    for of_kind in plugins.chunk_by(|a, b| a.kind == b.kind) {
        writeln!(page, "\n## {:?}s", of_kind[0].kind)?;
        for plugin in of_kind {
            section(page, plugin)?;
        }
    }
    Ok(())
}

fn section(page: &mut String, plugin: &PluginInfo) -> fmt::Result {
    writeln!(page, "\n### {}\n", escaped(&plugin.label))?;
    writeln!(page, "`{}`. {}", plugin.id, escaped(&plugin.help))?;
    if !plugin.outputs.params().is_empty() {
        writeln!(page, "Outputs: {}.", outputs_text(&plugin.outputs, "`"))?;
    }
    if !plugin.params.params().is_empty() {
        writeln!(page, "\n| Parameter | Type | Default | Meaning |")?;
        writeln!(page, "| --- | --- | --- | --- |")?;
        rows(page, &plugin.params, "")?;
    }
    Ok(())
}

fn rows(page: &mut String, params: &Description, prefix: &str) -> fmt::Result {
    for param in params.params() {
        let path = format!("{prefix}{}", param.name);
        let mut help = escaped(&param.help);
        if let ParamType::Choice(choices) = param.kind.item() {
            for choice in choices {
                write!(help, "<br>`{}`: {}", choice.name, escaped(&choice.help))?;
            }
        }
        let default = match &param.channel {
            Some(channel) => format!("the sample's `{channel}`"),
            None => escaped(&default_text(param).unwrap_or_default()),
        };
        writeln!(
            page,
            "| `{path}` | {}{} | {default} | {help} |",
            param.kind.name(),
            range_text(param)
        )?;
        if let ParamType::Group(group) = param.kind.item() {
            let separator = match param.kind {
                ParamType::List(_) => ".N.",
                _ => ".",
            };
            rows(page, group, &format!("{path}{separator}"))?;
        }
    }
    Ok(())
}
