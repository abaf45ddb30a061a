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
        let (registry, mut text) = (&environment.registry, String::new());
        let mut infos: Vec<_> = registry
            .plugins()
            .map(|plugin| plugin.info_in(language))
            .collect();
        infos.sort_by_key(|info| info.kind);
        if self.markdown {
            let start = self.id.unwrap_or_default();
            infos.retain(|info| info.id.starts_with(&start));
            if infos.is_empty() {
                registry.plugin(&start)?;
            }
            markdown::write(&mut text, &infos)?;
            return report::output(&text);
        }
        match (
            self.id.map(|id| registry.plugin(&id)).transpose()?,
            self.json,
        ) {
            (Some(plugin), true) => write!(text, "{:#}", plugin_json(plugin, language))?,
            (None, true) => write!(
                text,
                "{:#}",
                Json::from_iter(
                    registry
                        .plugins()
                        .map(|plugin| plugin_json(plugin, language))
                )
            )?,
            (Some(plugin), false) => {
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
                info.interfaces
                    .iter()
                    .try_for_each(|interface| writeln!(text, "implements {interface}"))?;
                list_params(&mut text, &info.params, "")?;
                if !info.outputs.params().is_empty() {
                    writeln!(text, "outputs {}", outputs_text(&info.outputs, ""))?;
                }
            }
            (None, false) => {
                let width = infos.iter().map(|info| info.id.len()).max().unwrap_or(0);
                for info in infos {
                    writeln!(text, "{:14} {:width$}  {}", info.kind, info.id, info.label)?;
                }
            }
        }
        report::output(&text)
    }
}

fn default(param: &ParamInfo) -> Value {
    param.check(&param.default).unwrap_or_default()
}

/// The minimum and the maximum, as people read them.
fn range(param: &ParamInfo) -> [Option<Value>; 2] {
    [param.min, param.max].map(|limit| match (param.unit, &param.kind) {
        (Some(Unit::Angle), _) => limit.map(Value::Angle),
        (_, ParamType::Int) => limit.map(|limit| Value::Int(limit as i64)),
        _ => limit.map(Value::Float),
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
    Vec::from_iter(
        outputs
            .params()
            .iter()
            .map(|output| format!("{quote}{}{quote} ({})", output.name, output.kind.name())),
    )
    .join(", ")
}

fn range_text(param: &ParamInfo) -> String {
    match range(param) {
        [Some(min), Some(max)] if param.max < Some(u32::MAX.into()) => format!(", {min} to {max}"),
        [Some(min), _] => format!(", at least {min}"),
        [None, Some(max)] => format!(", at most {max}"),
        [None, None] => String::new(),
    }
}

fn list_params(text: &mut String, params: &Description, indent: &str) -> fmt::Result {
    for param in params.params() {
        write!(text, "{indent}{}: {}", param.name, param.kind.name())?;
        default_text(param).map_or(Ok(()), |default| write!(text, " = {default}"))?;
        writeln!(text, "{}", range_text(param))?;
        writeln!(
            text,
            "{indent}    {}",
            [&*param.label, &param.help]
                .join(": ")
                .trim_end_matches(": ")
                .replace('\n', " ")
        )?;
        match param.kind.item() {
            ParamType::Group(group) => list_params(text, group, &format!("{indent}    "))?,
            ParamType::Choice(choices) => {
                choices
                    .iter()
                    .try_for_each(|c| writeln!(text, "{indent}    - {}: {}", c.name, c.help))?;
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
    let param = |param: &ParamInfo| {
        let [min, max] = range(param).map(|limit| from_value(&limit.unwrap_or_default()));
        let mut json = json!({
            "name": param.name,
            "label": param.label,
            "help": param.help,
            "type": param.kind.name(),
            "default": from_value(&default(param)),
            "unit": from_value(&param.unit.to_value()),
            "min": min,
            "max": max,
        });
        match param.kind.item() {
            ParamType::Group(group) => json["params"] = params_json(group),
            ParamType::Choice(choices) => json["choices"] = from_value(&choices.to_value()),
            _ => {}
        }
        json
    };
    params.params().iter().map(param).collect()
}
