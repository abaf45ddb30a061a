//! Translations. A string table is TOML, with a section for each plugin:
//!
//! ```toml
//! ["org.example.diamond"]
//! label = "Diamant"
//! params.height = { label = "Höhe", help = "Von Spitze zu Spitze." }
//! params."cut.brilliant".label = "Brillant"
//! ```

use std::collections::BTreeMap;

use maquette::{__private::unknown, ModuleInfo, ParamType, PluginInfo, Result, Value};
use serde::Deserialize;

use super::SkippedPlugin;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Section {
    label: Option<String>,
    help: Option<String>,
    #[serde(default)]
    params: BTreeMap<String, Texts>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Texts {
    label: Option<String>,
    help: Option<String>,
}

/// One plugin's description in each language, by its code in lower case.
pub(super) type Translations = BTreeMap<String, PluginInfo>;

/// `de_AT.UTF-8` and `de-at` are the same.
pub(super) fn language_code(language: &str) -> String {
    language
        .split('.')
        .next()
        .unwrap_or(language)
        .to_lowercase()
        .replace('_', "-")
}

/// The translations of each of the module's plugins.
pub(super) fn translate(
    module: &ModuleInfo,
    skipped: &[SkippedPlugin],
) -> Result<Vec<Translations>> {
    let mut all = vec![Translations::new(); module.plugins.len()];
    // A region's table builds on that of its language, whose code sorts before it.
    let tables: BTreeMap<String, &Value> = module
        .strings
        .iter()
        .map(|(code, table)| (language_code(code), table))
        .collect();
    for (code, table) in tables {
        add_table(&mut all, module, skipped, &code, table)
            .map_err(|cause| cause.context(format_args!("the strings for `{code}`")))?;
    }
    Ok(all)
}

/// Adds the language `code` to the translations of the plugins that `table` names.
fn add_table(
    all: &mut [Translations],
    module: &ModuleInfo,
    skipped: &[SkippedPlugin],
    code: &str,
    table: &Value,
) -> Result<()> {
    let sections: BTreeMap<String, Section> = toml::from_str(&table.to::<String>()?)?;
    for (id, section) in sections {
        if skipped.iter().any(|plugin| plugin.id() == id) {
            continue;
        }
        let Some(index) = module.plugins.iter().position(|plugin| plugin.id == id) else {
            return Err(unknown(
                "plugin",
                &id,
                module.plugins.iter().map(|plugin| &*plugin.id),
            ));
        };
        let of_language = code
            .rsplit_once('-')
            .and_then(|(language, _)| all[index].get(language));
        let base = of_language.unwrap_or(&module.plugins[index]).clone();
        let info = apply(base, section).map_err(|cause| cause.context(&id))?;
        all[index].insert(code.into(), info);
    }
    Ok(())
}

impl Texts {
    fn put(self, label: &mut String, help: &mut String) {
        if let Some(text) = self.label {
            *label = text;
        }
        if let Some(text) = self.help {
            *help = text;
        }
    }
}

fn apply(
    mut info: PluginInfo,
    Section {
        label,
        help,
        params,
    }: Section,
) -> Result<PluginInfo> {
    Texts { label, help }.put(&mut info.label, &mut info.help);
    for (path, texts) in params {
        let not_a_param = match info.params.get_mut(&path) {
            Ok(param) => {
                texts.put(&mut param.label, &mut param.help);
                continue;
            }
            Err(cause) => cause,
        };
        // Then it may be a choice, after the path of its parameter.
        let Some((param, name)) = path.rsplit_once('.') else {
            return Err(not_a_param);
        };
        let ParamType::Choice(choices) = info.params.get_mut(param)?.kind.item_mut() else {
            return Err(not_a_param);
        };
        let missing = unknown("choice", name, choices.iter().map(|choice| &*choice.name));
        let choice = choices
            .iter_mut()
            .find(|choice| choice.name == name)
            .ok_or(missing)?;
        texts.put(&mut choice.label, &mut choice.help);
    }
    Ok(info)
}
