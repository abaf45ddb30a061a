//! Short, distinct Rust names for the symbols of a description, such as `radius` for `TUBEOBJECT_RADIUS`.

use std::collections::{BTreeMap, BTreeSet};

use heck::{ToSnakeCase, ToUpperCamelCase};

/// Rust's keywords, and the parameters that the host adds.
const NO_FIELDS: &str = "abstract as async await become box break const continue crate do dyn else enum extern false final fn for \
                         gen if impl in let loop macro match mod move mut override priv pub ref return self static struct super \
                         trait true try type typeof unsafe unsized use virtual where while yield influence vertex_map node user";
/// The types that the generated code uses.
const NO_TYPES: &str =
    "BaseTime Button Color DVec3 FilePath Link Param Plugin Popup Self String SubShader Vec";
/// A shared prefix has fewer words than this.
const PREFIX_LIMIT: usize = 12;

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
    let all: Vec<_> = symbols.iter().map(|symbol| words(symbol)).collect();
    let mut counts = BTreeMap::<&[String], usize>::new();
    for words in &all {
        for prefix in prefixes(words) {
            *counts.entry(prefix).or_default() += 1;
        }
    }
    let is_shared = |start: &[String]| {
        counts
            .get(start)
            .is_some_and(|&count| 2 * count > all.len() && (count > 1 || start.len() == 1))
    };
    let mut taken = BTreeSet::new();
    let mut names = Vec::new();
    for words in &all {
        let shared = prefixes(words)
            .take_while(|prefix| is_shared(prefix))
            .count();
        names.push(claim_name(words, shared, &mut taken));
    }
    names
}

/// The runs of first words that leave at least one word, shortest first.
fn prefixes(words: &[String]) -> impl Iterator<Item = &[String]> {
    (1..words.len().min(PREFIX_LIMIT)).map(|length| &words[..length])
}

/// The shortest valid name that is not yet `taken`, which leaves out up to `shared` of the first words.
fn claim_name(words: &[String], shared: usize, taken: &mut BTreeSet<String>) -> String {
    let shortened = (0..=shared).rev().map(|skipped| words[skipped..].join("_"));
    let whole = format!("item_{}", words.join("_")).to_snake_case();
    let numbered = (2..).map(|number| format!("{whole}_{number}"));
    let name = shortened
        .chain([whole.clone()])
        .chain(numbered)
        // As a variant it is stored by what its camel case turns back into, so that must be free too.
        .find(|name| is_valid_field(name) && !taken.contains(&stored_name(name)))
        .unwrap_or_default();
    taken.insert(stored_name(&name));
    name
}

fn is_valid_field(name: &str) -> bool {
    name.starts_with(|c: char| c.is_ascii_lowercase())
        && !NO_FIELDS.split_whitespace().any(|word| word == name)
}

pub(crate) fn variant(field: &str) -> String {
    field.to_upper_camel_case()
}

/// The name that a variant is stored under.
pub(crate) fn stored_name(field: &str) -> String {
    variant(field).to_snake_case()
}

/// Gives out distinct names of types.
pub(crate) struct Types {
    taken: BTreeSet<String>,
}

impl Types {
    /// `own` is the name of the plugin's struct.
    pub(crate) fn beside(own: &str) -> Self {
        Self {
            taken: NO_TYPES.split(' ').chain([own]).map(Into::into).collect(),
        }
    }

    /// The name of a field's type. If that is taken, `kind` follows it, and then a number too.
    pub(crate) fn name(&mut self, field: &str, kind: &str) -> String {
        let plain = field.to_upper_camel_case();
        let numbered = (2..).map(|number| format!("{plain}{kind}{number}"));
        let name = [plain.clone(), format!("{plain}{kind}")]
            .into_iter()
            .chain(numbered)
            .find(|name| !self.taken.contains(name))
            .unwrap_or_default();
        self.taken.insert(name.clone());
        name
    }
}
