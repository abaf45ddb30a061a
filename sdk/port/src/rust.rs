//! Writing the parameters as Rust, and their translations as TOML.

use std::collections::BTreeSet;

use crate::{
    description::{Description, Element, Kind, Plain},
    naming::{self, Types},
    resources::Resources,
};

const HEAD: &str = "//! The parameters. A description holds no defaults: take them from the `Init` of the old plugin.\n\
                    //! Lengths are metres, angles radians, and percentages fractions.\n\n\
                    use maquette::prelude::*;\n";

/// The source, and the string table of each language but English.
pub(crate) fn write(
    description: &Description,
    resources: &Resources,
    id: &str,
    type_name: &str,
) -> (String, Vec<(String, String)>) {
    let mut writer = Writer {
        resources,
        types: Types::beside(type_name),
        items: Vec::new(),
        paths: Vec::new(),
    };
    let label = resources
        .english(&description.name)
        .map_or(String::new(), |label| format!(", label = {label:?}"));
    let head = format!("#[derive(Plugin)]\n#[plugin(id = {id:?}{label})]\npub struct {type_name}");
    writer.group(&head, &description.elements, "");

    let table = |(code, strings): (&String, &std::collections::BTreeMap<String, String>)| {
        let label = strings
            .get(&description.name)
            .map(|label| format!("label = {}\n", quoted(label)));
        let line = |(path, symbol): &(String, String)| {
            Some(format!(
                "params.{}.label = {}\n",
                quoted(path),
                quoted(strings.get(symbol)?)
            ))
        };
        (
            code.clone(),
            format!(
                "[{}]\n{}",
                quoted(id),
                String::from_iter(
                    label
                        .into_iter()
                        .chain(writer.paths.iter().filter_map(line))
                )
            ),
        )
    };
    let tables = resources
        .strings
        .iter()
        .filter(|(code, _)| *code != "en")
        .map(table)
        .collect();
    (format!("{HEAD}\n{}", writer.items.join("\n")), tables)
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
    format!("\"{}\"", String::from_iter(text.chars().map(escaped)))
}

struct Writer<'a> {
    resources: &'a Resources,
    types: Types,
    items: Vec<String>,
    /// The path of each parameter and choice, with its symbol.
    paths: Vec<(String, String)>,
}

impl Writer<'_> {
    /// The lines before a field or a variant. The comment is what to search the old code for.
    fn preamble(&self, symbol: &str, settings: Vec<String>) -> String {
        let label = self
            .resources
            .english(symbol)
            .map(|label| format!("label = {label:?}"));
        let settings = Vec::from_iter(label.into_iter().chain(settings));
        let attribute = if settings.is_empty() {
            String::new()
        } else {
            format!("    #[param({})]\n", settings.join(", "))
        };
        let number = self
            .resources
            .symbols
            .get(symbol)
            .copied()
            .flatten()
            .map_or(String::new(), |number| format!(" = {number}"));
        format!("    // {}{number}\n{attribute}", symbol.escape_default())
    }

    fn group(&mut self, head: &str, elements: &[Element], prefix: &str) {
        let (place, mut body) = (self.items.len(), String::new());
        self.items.push(String::new());
        let names = naming::fields(&Vec::from_iter(
            elements.iter().map(|element| &*element.symbol),
        ));
        for (Element { symbol, kind }, name) in elements.iter().zip(names) {
            let path = format!("{prefix}{name}");
            self.paths.push((path.clone(), symbol.clone()));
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

    /// Returns the name of the enum. Where the header has the numbers of its choices, it has them too.
    fn choice(&mut self, field: &str, symbols: &[String], path: &str) -> String {
        let (rust_type, mut body) = (self.types.name(field, "Choice"), String::new());
        let numbers = BTreeSet::from_iter(
            symbols
                .iter()
                .filter_map(|symbol| self.resources.number(symbol)),
        );
        for (symbol, name) in symbols.iter().zip(naming::fields(&Vec::from_iter(
            symbols.iter().map(String::as_str),
        ))) {
            let (variant, stored) = naming::variant(&name);
            let number = self
                .resources
                .number(symbol)
                .filter(|_| numbers.len() == symbols.len());
            let (number, default) = (
                number.map_or(String::new(), |number| format!(" = {number}")),
                if body.is_empty() {
                    "    #[default]\n"
                } else {
                    ""
                },
            );
            body += &format!(
                "{}{default}    {variant}{number},\n",
                self.preamble(symbol, Vec::new())
            );
            self.paths
                .push((format!("{path}.{stored}"), symbol.clone()));
        }
        self.items.push(format!("#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Param)]\npub enum {rust_type} {{\n{body}}}\n"));
        rust_type
    }
}

fn settings(plain: &Plain) -> Vec<String> {
    let literal = |number: f64| match (plain.rust_type, plain.unit) {
        ("i32", _) => (number as i32).to_string(),
        (_, Some("Angle")) if number != 0.0 => format!("f64::to_radians({number:?})"),
        // Cinema 4D counts in centimetres and in hundredths. Moving the point in the text keeps its digits.
        (_, Some("Length" | "Percent")) => {
            format!(
                "{:?}",
                format!("{number}e-2").parse().unwrap_or(number / 100.0)
            )
        }
        _ => format!("{number:?}"),
    };
    let bound = plain
        .numbers
        .iter()
        .find(|&&(key, number)| (key == "min" && number > 0.0) || (key == "max" && number < 0.0));
    let default = bound.map(|&(_, number)| match plain.rust_type {
        "DVec3" => format!("default = DVec3::splat({})", literal(number)),
        _ => format!("default = {}", literal(number)),
    });
    let numbers = plain
        .numbers
        .iter()
        .map(|(key, number)| format!("{key} = {}", literal(*number)));
    let (unit, accepts) = (
        plain.unit.map(|unit| format!("unit = {unit}")),
        plain.accepts.map(|branch| format!("accepts = {branch}")),
    );
    default
        .into_iter()
        .chain(numbers)
        .chain(unit)
        .chain(accepts)
        .collect()
}
