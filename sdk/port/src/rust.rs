//! Writing the parameters as Rust, and their translations as TOML.

use std::collections::{BTreeMap, BTreeSet};

use crate::{
    description::{Description, Element, Kind, Number, Plain},
    naming::{self, Types},
    resources::Resources,
};

const HEAD: &str = "//! The parameters. A description holds no defaults: take them from the `Init` of the old plugin.\n\
                    //! Lengths are metres, angles radians, and percentages fractions.\n\n\
                    use maquette::prelude::*;\n";

pub(crate) struct Written {
    pub source: String,
    /// The code and the string table of each language but English.
    pub tables: Vec<(String, String)>,
}

pub(crate) fn write(
    description: &Description,
    resources: &Resources,
    id: &str,
    type_name: &str,
) -> Written {
    let mut writer = Writer {
        resources,
        types: Types::beside(type_name),
        items: Vec::new(),
        labels: Vec::new(),
    };
    let label = resources
        .english(&description.name)
        .map_or(String::new(), |label| format!(", label = {label:?}"));
    let head = format!("#[derive(Plugin)]\n#[plugin(id = {id:?}{label})]\npub struct {type_name}");
    writer.group(&head, &description.elements, "");

    let mut tables = Vec::new();
    for (code, strings) in &resources.strings {
        if code != "en" {
            let table = string_table(id, &description.name, &writer.labels, strings);
            tables.push((code.clone(), table));
        }
    }
    Written {
        source: format!("{HEAD}\n{}", writer.items.join("\n")),
        tables,
    }
}

/// The labels of a plugin in one language, as TOML. `name` is the symbol of the plugin's own label.
fn string_table(
    id: &str,
    name: &str,
    labels: &[Label],
    strings: &BTreeMap<String, String>,
) -> String {
    let mut table = format!("[{}]\n", quoted(id));
    if let Some(text) = strings.get(name) {
        table += &format!("label = {}\n", quoted(text));
    }
    for Label { path, symbol } in labels {
        if let Some(text) = strings.get(symbol) {
            table += &format!("params.{}.label = {}\n", quoted(path), quoted(text));
        }
    }
    table
}

/// A TOML string.
fn quoted(text: &str) -> String {
    let escaped = |c: char| {
        if c.is_control() || "\"\\".contains(c) {
            format!("\\u{:04X}", c as u32)
        } else {
            c.into()
        }
    };
    format!("\"{}\"", text.chars().map(escaped).collect::<String>())
}

/// The path of a parameter or a choice, and the symbol by which string tables know it.
struct Label {
    path: String,
    symbol: String,
}

struct Writer<'a> {
    resources: &'a Resources,
    types: Types,
    /// The source of each struct and enum.
    items: Vec<String>,
    labels: Vec<Label>,
}

impl Writer<'_> {
    /// The lines before a field or a variant. The comment is what to search the old code for.
    fn preamble(&self, symbol: &str, mut settings: Vec<String>) -> String {
        if let Some(label) = self.resources.english(symbol) {
            settings.insert(0, format!("label = {label:?}"));
        }
        let attribute = if settings.is_empty() {
            String::new()
        } else {
            format!("    #[param({})]\n", settings.join(", "))
        };
        let number = match self.resources.symbols.get(symbol) {
            Some(Some(number)) => format!(" = {number}"),
            _ => String::new(),
        };
        format!("    // {}{number}\n{attribute}", symbol.escape_default())
    }

    /// Writes a struct, followed by the types of its fields. `head` is all that comes before its braces.
    fn group(&mut self, head: &str, elements: &[Element], prefix: &str) {
        let place = self.items.len();
        self.items.push(String::new());
        let symbols: Vec<_> = elements.iter().map(|element| &*element.symbol).collect();
        let names = naming::fields(&symbols);
        let mut body = String::new();
        for (Element { symbol, kind }, name) in elements.iter().zip(names) {
            let path = format!("{prefix}{name}");
            self.labels.push(Label {
                path: path.clone(),
                symbol: symbol.clone(),
            });
            let (rust_type, settings) = match kind {
                Kind::Plain(plain) => (plain.rust_type.into(), settings(plain)),
                Kind::Cycle(symbols) => (self.choice(&name, symbols, &path), Vec::new()),
                Kind::Group(inner) => {
                    let rust_type = self.types.name(&name, "Group");
                    self.group(
                        &format!("#[derive(Clone, Debug, Param)]\npub struct {rust_type}"),
                        inner,
                        &format!("{path}."),
                    );
                    (rust_type, Vec::new())
                }
            };
            body += &format!(
                "{}    pub {name}: {rust_type},\n",
                self.preamble(symbol, settings)
            );
        }
        self.items[place] = if body.is_empty() {
            format!("{head} {{}}\n")
        } else {
            format!("{head} {{\n{body}}}\n")
        };
    }

    /// Writes an enum, and returns its name. If the header has distinct numbers for all choices, it has them too.
    fn choice(&mut self, field: &str, symbols: &[String], path: &str) -> String {
        let rust_type = self.types.name(field, "Choice");
        let mut body = String::new();
        let numbers: BTreeSet<_> = symbols
            .iter()
            .filter_map(|symbol| self.resources.number(symbol))
            .collect();
        let is_numbered = numbers.len() == symbols.len();
        let names = naming::fields(&symbols.iter().map(String::as_str).collect::<Vec<_>>());
        for (index, (symbol, name)) in symbols.iter().zip(names).enumerate() {
            body += &self.preamble(symbol, Vec::new());
            if index == 0 {
                body += "    #[default]\n";
            }
            body += &format!("    {}", naming::variant(&name));
            if is_numbered && let Some(number) = self.resources.number(symbol) {
                body += &format!(" = {number}");
            }
            body += ",\n";
            self.labels.push(Label {
                path: format!("{path}.{}", naming::stored_name(&name)),
                symbol: symbol.clone(),
            });
        }
        let derive = "#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Param)]";
        self.items
            .push(format!("{derive}\npub enum {rust_type} {{\n{body}}}\n"));
        rust_type
    }
}

/// A number of the description as Rust, in our units.
fn literal(plain: &Plain, number: f64) -> String {
    match (plain.rust_type, plain.unit) {
        ("i32", _) => (number as i32).to_string(),
        (_, Some("Angle")) if number != 0.0 => format!("f64::to_radians({number:?})"),
        // Cinema 4D counts in centimetres and in hundredths. Moving the point in the text keeps its digits.
        (_, Some("Length" | "Percent")) => {
            let scaled = format!("{number}e-2").parse().unwrap_or(number / 100.0);
            format!("{scaled:?}")
        }
        _ => format!("{number:?}"),
    }
}

/// The contents of a field's `param` attribute, but for its label.
fn settings(plain: &Plain) -> Vec<String> {
    let mut settings = Vec::new();
    // The default is zero, unless the range leaves that out.
    let excludes_zero = |&&Number { key, value }: &&Number| {
        (key == "min" && value > 0.0) || (key == "max" && value < 0.0)
    };
    if let Some(bound) = plain.numbers.iter().find(excludes_zero) {
        let default = literal(plain, bound.value);
        settings.push(match plain.rust_type {
            "DVec3" => format!("default = DVec3::splat({default})"),
            _ => format!("default = {default}"),
        });
    }
    for Number { key, value } in &plain.numbers {
        settings.push(format!("{key} = {}", literal(plain, *value)));
    }
    if let Some(unit) = plain.unit {
        settings.push(format!("unit = {unit}"));
    }
    if let Some(branch) = plain.accepts {
        settings.push(format!("accepts = {branch}"));
    }
    settings
}
