//! Rust names for symbols.

use std::collections::{BTreeMap, BTreeSet};

use heck::{ToSnakeCase, ToUpperCamelCase};

/// Rust's keywords, and the parameters that the host adds.
const NO_FIELDS: &str = "abstract as async await become box break const continue crate do dyn else enum extern false final fn for \
                         gen if impl in let loop macro match mod move mut override priv pub ref return self static struct super \
                         trait true try type typeof unsafe unsized use virtual where while yield influence vertex_map node user";
/// The types that the generated code uses.
const NO_TYPES: &str =
    "BaseTime Button Color DVec3 FilePath Link Param Plugin Popup Self String SubShader Vec";

fn words(symbol: &str) -> Vec<String> {
    let ascii = symbol.replace(|c: char| !c.is_ascii_alphanumeric(), "_");
    ascii
        .to_snake_case()
        .split('_')
        .filter(|word| !word.is_empty())
        .map(Into::into)
        .collect()
}

/// Distinct names in snake case, without the first words that most of the symbols share.
pub(crate) fn fields(symbols: &[&str]) -> Vec<String> {
    let all = Vec::from_iter(symbols.iter().map(|symbol| words(symbol)));
    let mut counts = BTreeMap::<&[String], usize>::new();
    for words in &all {
        (1..words.len().min(12))
            .for_each(|length| *counts.entry(&words[..length]).or_default() += 1);
    }
    let is_shared = |start: &[String]| {
        counts
            .get(start)
            .is_some_and(|&count| 2 * count > all.len() && (count > 1 || start.len() == 1))
    };
    let mut taken = BTreeSet::new();
    let name = |words: &Vec<String>| {
        let shared = (1..words.len().min(12))
            .take_while(|&length| is_shared(&words[..length]))
            .count();
        let choices = (0..=shared).rev().map(|skipped| words[skipped..].join("_"));
        let whole = format!("item_{}", words.join("_")).to_snake_case();
        let is_fit = |name: &String| {
            name.starts_with(|c: char| c.is_ascii_lowercase())
                && !NO_FIELDS.split_whitespace().any(|word| word == name)
        };
        // As a variant it is stored by what its camel case turns back into, so that must be free too.
        let is_free = |name: &String| taken.insert(variant(name).1);
        let numbered = (2..).map(|number| format!("{whole}_{number}"));
        choices
            .chain([whole.clone()])
            .chain(numbered)
            .filter(is_fit)
            .find(is_free)
            .unwrap_or_default()
    };
    all.iter().map(name).collect()
}

/// The name of a variant, and the name that it is stored under.
pub(crate) fn variant(field: &str) -> (String, String) {
    (
        field.to_upper_camel_case(),
        field.to_upper_camel_case().to_snake_case(),
    )
}

/// Gives out distinct names of types.
pub(crate) struct Types(BTreeSet<String>);

impl Types {
    pub(crate) fn beside(own: &str) -> Self {
        Self(NO_TYPES.split(' ').chain([own]).map(Into::into).collect())
    }

    pub(crate) fn name(&mut self, field: &str, kind: &str) -> String {
        let plain = field.to_upper_camel_case();
        let choices = [plain.clone(), format!("{plain}{kind}")]
            .into_iter()
            .chain((2..).map(|number| format!("{plain}{kind}{number}")));
        { choices }
            .find(|name| self.0.insert(name.clone()))
            .unwrap_or_default()
    }
}
