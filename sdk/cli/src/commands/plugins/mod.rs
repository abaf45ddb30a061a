//! `maquette plugins`: describes the loaded plugins, as text, JSON or Markdown.

mod markdown;

use std::fmt::{self, Write};

use maquette::{Description, ParamInfo, ParamType, ToValue, Unit, Value};
use maquette_host::PluginType;
use serde_json::{Value as Json, json};

use crate::{Environment, Failure, json::from_value, report};

/// Lists the plugins, or one plugin's parameters.
#[derive(clap::Args)]
pub(crate) struct Args {
    /// The plugin to describe.
    id: Option<String>,
    /// Prints JSON.
    #[arg(long)]
    json: bool,
    /// Prints a reference page. With an id, it has the plugins whose ids start with that.
    #[arg(long, conflicts_with = "json")]
    markdown: bool,
}

impl Args {
    pub(crate) fn execute(self, environment: &Environment, language: &str) -> Result<(), Failure> {
        let registry = &environment.registry;
        let mut text = String::new();
        let mut infos: Vec<_> = registry
            .plugins()
            .map(|plugin| plugin.info_in(language))
            .collect();
        infos.sort_by_key(|info| info.kind);
        if self.markdown {
            let start = self.id.unwrap_or_default();
            infos.retain(|info| info.id.starts_with(&start));
            if infos.is_empty() {
                // The lookup fails, with an error that suggests a similar id.
                registry.plugin(&start)?;
            }
            markdown::write(&mut text, &infos)?;
            return report::output(&text);
        }
        let chosen = self.id.map(|id| registry.plugin(&id)).transpose()?;
        match chosen {
            Some(plugin) if self.json => write!(text, "{:#}", plugin_json(plugin, language))?,
            Some(plugin) => describe(&mut text, plugin, language)?,
            None if self.json => {
                let all: Json = registry
                    .plugins()
                    .map(|plugin| plugin_json(plugin, language))
                    .collect();
                write!(text, "{all:#}")?;
            }
            None => {
                let width = infos.iter().map(|info| info.id.len()).max().unwrap_or(0);
                for info in infos {
                    writeln!(text, "{:14} {:width$}  {}", info.kind, info.id, info.label)?;
                }
            }
        }
        report::output(&text)
    }
}

fn describe(text: &mut String, plugin: &PluginType, language: &str) -> fmt::Result {
    let info = plugin.info_in(language);
    writeln!(
        text,
        "{} ({}, {} of {})",
        info.label,
        info.id,
        info.kind,
        plugin.module()
    )?;
    writeln!(text, "{}\n", info.help)?;
    for interface in &info.interfaces {
        writeln!(text, "implements {interface}")?;
    }
    list_params(text, &info.params, "")?;
    if !info.outputs.params().is_empty() {
        writeln!(text, "outputs {}", outputs_text(&info.outputs, ""))?;
    }
    Ok(())
}

fn default(param: &ParamInfo) -> Value {
    param.check(&param.default).unwrap_or_default()
}

/// A parameter's minimum or maximum, as people read it.
fn bound(param: &ParamInfo, limit: Option<f64>) -> Option<Value> {
    let limit = limit?;
    Some(match (param.unit, &param.kind) {
        (Some(Unit::Angle), _) => Value::Angle(limit),
        (_, ParamType::Int) => Value::Int(limit as i64),
        _ => Value::Float(limit),
    })
}

/// `None` for a kind whose default says nothing.
fn default_text(param: &ParamInfo) -> Option<String> {
    let unit = if param.unit == Some(Unit::Length) {
        " m"
    } else {
        ""
    };
    let is_plain = param.kind.has_value()
        && !matches!(
            param.kind,
            ParamType::Group(_) | ParamType::Mesh | ParamType::Array(_)
        );
    is_plain.then(|| format!("{}{unit}", default(param)))
}

fn outputs_text(outputs: &Description, quote: &str) -> String {
    let outputs: Vec<_> = outputs
        .params()
        .iter()
        .map(|output| format!("{quote}{}{quote} ({})", output.name, output.kind.name()))
        .collect();
    outputs.join(", ")
}

fn range_text(param: &ParamInfo) -> String {
    match (bound(param, param.min), bound(param, param.max)) {
        // A maximum that large only says what the type can hold.
        (Some(min), Some(max)) if param.max < Some(u32::MAX.into()) => format!(", {min} to {max}"),
        (Some(min), _) => format!(", at least {min}"),
        (None, Some(max)) => format!(", at most {max}"),
        (None, None) => String::new(),
    }
}

fn list_params(text: &mut String, params: &Description, indent: &str) -> fmt::Result {
    for param in params.params() {
        write!(text, "{indent}{}: {}", param.name, param.kind.name())?;
        if let Some(default) = default_text(param) {
            write!(text, " = {default}")?;
        }
        writeln!(text, "{}", range_text(param))?;
        let meaning = format!("{}: {}", param.label, param.help);
        let meaning = meaning.trim_end_matches(": ").replace('\n', " ");
        writeln!(text, "{indent}    {meaning}")?;
        match param.kind.item() {
            ParamType::Group(group) => list_params(text, group, &format!("{indent}    "))?,
            ParamType::Choice(choices) => {
                for choice in choices {
                    writeln!(text, "{indent}    - {}: {}", choice.name, choice.help)?;
                }
            }
            _ => {}
        }
    }
    Ok(())
}

fn plugin_json(plugin: &PluginType, language: &str) -> Json {
    let info = plugin.info_in(language);
    json!({
        "id": info.id,
        "kind": info.kind.to_string(),
        "label": info.label,
        "help": info.help,
        "module": plugin.module(),
        "version": info.version,
        "interfaces": from_value(&info.interfaces.to_value()),
        "params": params_json(&info.params),
        "outputs": params_json(&info.outputs),
    })
}

fn params_json(params: &Description) -> Json {
    params.params().iter().map(param_json).collect()
}

fn param_json(param: &ParamInfo) -> Json {
    let mut json = json!({
        "name": param.name,
        "label": param.label,
        "help": param.help,
        "type": param.kind.name(),
        "default": from_value(&default(param)),
        "unit": from_value(&param.unit.to_value()),
        "min": from_value(&bound(param, param.min).unwrap_or_default()),
        "max": from_value(&bound(param, param.max).unwrap_or_default()),
    });
    match param.kind.item() {
        ParamType::Group(group) => json["params"] = params_json(group),
        ParamType::Choice(choices) => json["choices"] = from_value(&choices.to_value()),
        _ => {}
    }
    json
}
