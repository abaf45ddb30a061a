//! A reference page, from the plugins' own descriptions.

use std::fmt::{self, Write};

use maquette::{Description, ParamType, PluginInfo};

use super::{default_text, range_text};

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
        for PluginInfo {
            label,
            id,
            help,
            params,
            outputs,
            ..
        } in of_kind
        {
            writeln!(
                page,
                "\n### {}\n\n`{id}`. {}",
                escaped(label),
                escaped(help)
            )?;
            if !outputs.params().is_empty() {
                writeln!(page, "Outputs: {}.", super::outputs_text(outputs, "`"))?;
            }
            if !params.params().is_empty() {
                writeln!(
                    page,
                    "\n| Parameter | Type | Default | Meaning |\n| --- | --- | --- | --- |"
                )?;
                rows(page, params, "")?;
            }
        }
    }
    Ok(())
}

fn rows(page: &mut String, params: &Description, prefix: &str) -> fmt::Result {
    for param in params.params() {
        let (path, mut help) = (format!("{prefix}{}", param.name), escaped(&param.help));
        if let ParamType::Choice(choices) = param.kind.item() {
            choices.iter().try_for_each(|choice| {
                write!(help, "<br>`{}`: {}", choice.name, escaped(&choice.help))
            })?;
        }
        let default = param.channel.as_ref().map_or_else(
            || escaped(&default_text(param).unwrap_or_default()),
            |channel| format!("the sample's `{channel}`"),
        );
        writeln!(
            page,
            "| `{path}` | {}{} | {default} | {help} |",
            param.kind.name(),
            range_text(param)
        )?;
        if let ParamType::Group(group) = param.kind.item() {
            rows(
                page,
                group,
                &format!(
                    "{path}{}",
                    if matches!(param.kind, ParamType::List(_)) {
                        ".N."
                    } else {
                        "."
                    }
                ),
            )?;
        }
    }
    Ok(())
}
