//! Translations. A string table is TOML, with a section for each plugin:
//!
//! ```toml
//! ["org.example.diamond"]
//! label = "Diamant"
//! params.height = { label = "Höhe", help = "Von Spitze zu Spitze." }
//! params."cut.brilliant".label = "Brillant"
//! ```

use std::collections::BTreeMap;

use maquette::{__private::unknown, ModuleInfo, ParamType, PluginInfo, Result};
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
    for (code, table) in BTreeMap::from_iter(
        module
            .strings
            .iter()
            .map(|(code, table)| (language_code(code), table)),
    ) {
        let mut read = || {
            for (id, section) in
                toml::from_str::<BTreeMap<String, Section>>(&table.to::<String>()?)?
            {
                if skipped.iter().any(|plugin| plugin.id() == id) {
                    continue;
                }
                let missing = || {
                    unknown(
                        "plugin",
                        &id,
                        module.plugins.iter().map(|plugin| &*plugin.id),
                    )
                };
                let index = module
                    .plugins
                    .iter()
                    .position(|plugin| plugin.id == id)
                    .ok_or_else(missing)?;
                let base = code
                    .rsplit_once('-')
                    .and_then(|(language, _)| all[index].get(language));
                let info = apply(base.unwrap_or(&module.plugins[index]).clone(), section)
                    .map_err(|e| e.context(&id))?;
                all[index].insert(code.clone(), info);
            }
            Ok(())
        };
        read().map_err(|cause: maquette::Error| {
            cause.context(format_args!("the strings for `{code}`"))
        })?;
    }
    Ok(all)
}

fn apply(
    mut info: PluginInfo,
    Section {
        label,
        help,
        params,
    }: Section,
) -> Result<PluginInfo> {
    let put = |texts: Texts, label: &mut String, help: &mut String| {
        texts.label.into_iter().for_each(|text| *label = text);
        texts.help.into_iter().for_each(|text| *help = text);
    };
    put(Texts { label, help }, &mut info.label, &mut info.help);
    for (path, texts) in params {
        let not_a_param = match info.params.get_mut(&path) {
            Ok(param) => {
                put(texts, &mut param.label, &mut param.help);
                continue;
            }
            Err(cause) => cause,
        };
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
        put(texts, &mut choice.label, &mut choice.help);
    }
    Ok(info)
}
