//! Reads the statements of a `.res` file as a [`Description`]: the parameters that its elements stand for.

use std::path::Path;

use maquette::{Result, bail};

use crate::{
    resources::{Resources, find, folder_of},
    syntax::Statement,
};

/// Descriptions that hold only what every node has here.
const BASES: &str = "obase tbase xbase mbase fbase mpreview";
/// Flags that only arrange the panel.
const LAYOUT: &str = "COLUMNS LAYOUTGROUP DEFAULT OPEN SCALE_H SCALE_V FIT_H FIT_V JOINEND JOINENDSCALE NEWLINE ALIGN_LEFT DUMMY";
/// Each type of element, and its type in Rust.
const TYPES: [(&str, &str); 15] = [
    ("BOOL", "bool"),
    ("LONG", "i32"),
    ("REAL", "f64"),
    ("VECTOR", "DVec3"),
    ("COLOR", "Color"),
    ("COLORA", "Color"),
    ("STRING", "String"),
    ("FILENAME", "FilePath"),
    ("TEXTURE", "FilePath"),
    ("BASETIME", "BaseTime"),
    ("LINK", "Link"),
    ("IN_EXCLUDE", "Vec<Link>"),
    ("SHADERLINK", "SubShader"),
    ("BUTTON", "Button"),
    ("POPUP", "Popup"),
];
/// The most descriptions that one may include, itself counted.
const MOST_INCLUDED: usize = 32;

pub(crate) struct Description {
    /// The symbol of its name.
    pub name: String,
    pub elements: Vec<Element>,
}

pub(crate) struct Element {
    pub symbol: String,
    pub kind: Kind,
}

pub(crate) enum Kind {
    Plain(Plain),
    /// The symbol of each choice.
    Cycle(Vec<String>),
    Group(Vec<Element>),
}

#[derive(Default)]
pub(crate) struct Plain {
    pub rust_type: &'static str,
    pub unit: Option<&'static str>,
    pub accepts: Option<&'static str>,
    pub numbers: Vec<Number>,
}

/// A flag such as `MIN 0`.
pub(crate) struct Number {
    /// Its key in the `param` attribute.
    pub key: &'static str,
    /// In the units of the description.
    pub value: f64,
}

impl Plain {
    fn number(&self, key: &str) -> Option<f64> {
        let found = self.numbers.iter().find(|number| number.key == key);
        found.map(|number| number.value)
    }
}

pub(crate) fn read(res: &Path, resources: &mut Resources) -> Result<Description> {
    let container = resources.load(res)?;
    let mut elements = Vec::new();
    Reader { res, resources }.block(&container, &mut elements)?;
    let name = container
        .block
        .iter()
        .find(|statement| statement.word(0) == "NAME")
        .unwrap_or(&container)
        .word(1);
    Ok(Description {
        name: name.into(),
        elements,
    })
}

struct Reader<'a> {
    res: &'a Path,
    resources: &'a mut Resources,
}

/// Whether a list of words with spaces between them has `word`, in any case.
fn has(list: &str, word: &str) -> bool {
    list.split(' ')
        .any(|known| known.eq_ignore_ascii_case(word))
}

/// Removes the element with a symbol, at any depth. Returns whether there was one.
fn remove(elements: &mut Vec<Element>, symbol: &str) -> bool {
    let count = elements.len();
    elements.retain(|element| element.symbol != symbol);
    if elements.len() < count {
        return true;
    }
    for element in elements {
        if let Kind::Group(inner) = &mut element.kind
            && remove(inner, symbol)
        {
            return true;
        }
    }
    false
}

/// The key in the `param` attribute for a flag that has a number.
fn number_key(flag: &str) -> Option<&'static str> {
    match flag {
        "MIN" => Some("min"),
        "MAX" => Some("max"),
        "MINSLIDER" => Some("slider_min"),
        "MAXSLIDER" => Some("slider_max"),
        "STEP" => Some("step"),
        _ => None,
    }
}

/// The branch that an `ACCEPT` flag stands for, if it names just one base class.
fn accepted_branch(flag: &Statement) -> Option<&'static str> {
    let [only] = &flag.block[..] else { return None };
    match only.word(0) {
        "Obase" => Some("Objects"),
        "Tbase" => Some("Tags"),
        "Mbase" => Some("Materials"),
        "Xbase" => Some("Shaders"),
        _ => None,
    }
}

impl Reader<'_> {
    fn warn(&mut self, at: &Statement, message: impl std::fmt::Display) {
        self.resources.warnings.push(format!(
            "{}: line {}: {message}",
            self.res.display(),
            at.line
        ));
    }

    /// Applies the statements within `outer` to `elements`.
    fn block(&mut self, outer: &Statement, elements: &mut Vec<Element>) -> Result<()> {
        for statement in &outer.block {
            let keyword = statement.word(0).to_ascii_uppercase();
            let symbol = self.resources.symbol(statement.word(1));
            match &*keyword {
                "NAME" => {}
                _ if has(LAYOUT, &keyword) => {}
                "INCLUDE" => self.include(statement, elements)?,
                "HIDE" if remove(elements, &symbol) => {}
                "HIDE" | "SHOW" => self.warn(
                    statement,
                    format_args!("{keyword} has no counterpart, as `{symbol}` is built in"),
                ),
                "GROUP" if self.is_own_group(&symbol) => self.group(statement, symbol, elements)?,
                "GROUP" => self.block(statement, elements)?,
                _ => self.element(statement, &keyword, symbol, elements)?,
            }
        }
        Ok(())
    }

    /// Adds a group. If there is one with its symbol already, that gets the new elements and stays in its place.
    fn group(
        &mut self,
        statement: &Statement,
        symbol: String,
        elements: &mut Vec<Element>,
    ) -> Result<()> {
        let mut place = None;
        let mut inner = Vec::new();
        if let Some(at) = elements.iter().position(|old| old.symbol == symbol) {
            let old = elements.remove(at);
            if let Kind::Group(known) = old.kind {
                place = Some(at);
                inner = known;
            }
        }
        self.block(statement, &mut inner)?;
        let kind = Kind::Group(inner);
        elements.insert(place.unwrap_or(elements.len()), Element { symbol, kind });
        Ok(())
    }

    /// Adds a parameter, and removes any earlier one with its symbol.
    fn element(
        &mut self,
        statement: &Statement,
        keyword: &str,
        symbol: String,
        elements: &mut Vec<Element>,
    ) -> Result<()> {
        let Some(&(_, rust_type)) = TYPES.iter().find(|(known, _)| *known == keyword) else {
            let words = statement.words.join(" ");
            self.warn(
                statement,
                format_args!("`{words}` has no counterpart, and is left out"),
            );
            return Ok(());
        };
        if symbol.is_empty() {
            self.warn(
                statement,
                format_args!("this {keyword} has no id, and is left out"),
            );
            return Ok(());
        }
        if !self.resources.symbols.is_empty() && !self.resources.symbols.contains_key(&symbol) {
            self.warn(statement, format_args!("the header has no `{symbol}`"));
        }
        let kind = self
            .parameter(statement, rust_type)
            .map_err(|cause| cause.context(self.res.display()))?;
        remove(elements, &symbol);
        elements.push(Element { symbol, kind });
        Ok(())
    }

    /// A group without an id only arranges its elements, and a built-in one is where a plugin's own go.
    fn is_own_group(&self, symbol: &str) -> bool {
        let Resources {
            strings, symbols, ..
        } = &*self.resources;
        if strings.is_empty() && symbols.is_empty() {
            // With no other files to go by, the name has to tell.
            return !symbol.is_empty() && !symbol.ends_with("PROPERTIES");
        }
        symbols.contains_key(symbol) || strings.values().any(|table| table.contains_key(symbol))
    }

    fn include(&mut self, statement: &Statement, elements: &mut Vec<Element>) -> Result<()> {
        let name = statement.word(1);
        match find(folder_of(self.res), &format!("{name}.res")) {
            Some(_) if self.resources.seen.contains(&name.to_lowercase()) => {}
            Some(_) if self.resources.seen.len() >= MOST_INCLUDED => bail!(
                "{}: line {}: more than {MOST_INCLUDED} descriptions are included",
                self.res.display(),
                statement.line
            ),
            Some(res) => {
                let container = self.resources.load(&res)?;
                Reader {
                    res: &res,
                    resources: self.resources,
                }
                .block(&container, elements)?;
            }
            None if has(BASES, name) => {}
            None => self.warn(
                statement,
                format_args!("`{name}` is built in, and its parameters are left out"),
            ),
        }
        Ok(())
    }

    /// Reads the flags of an element, and warns of those that have no counterpart.
    fn parameter(&mut self, element: &Statement, rust_type: &'static str) -> Result<Kind> {
        let mut plain = Plain {
            rust_type,
            ..Plain::default()
        };
        let mut choices = Vec::new();
        let mut lost = Vec::new();
        let is_fractional = ["f64", "DVec3"].contains(&rust_type);
        let is_numeric = ["i32", "f64", "DVec3"].contains(&rust_type);
        for flag in &element.block {
            if is_numeric && let Some(key) = number_key(flag.word(0)) {
                let value = self.one_number(flag, key)?;
                plain.numbers.retain(|old| old.key != key);
                plain.numbers.push(Number { key, value });
                continue;
            }
            match (flag.word(0), flag.word(1)) {
                ("UNIT", "METER") if is_fractional => plain.unit = Some("Length"),
                ("UNIT", "DEGREE") if is_fractional => plain.unit = Some("Angle"),
                ("UNIT", "PERCENT") if is_fractional => plain.unit = Some("Percent"),
                ("UNIT", "REAL" | "LONG") | ("CUSTOMGUI", "REALSLIDER" | "LONGSLIDER") => {}
                ("CYCLE", _) if rust_type == "i32" => choices = self.choices(flag),
                ("ACCEPT", _) if rust_type == "Link" => {
                    plain.accepts = accepted_branch(flag);
                    if plain.accepts.is_none() {
                        lost.push("ACCEPT".into());
                    }
                }
                (word, _) if has(LAYOUT, word) => {}
                _ => lost.push(flag.words.join(" ")),
            }
        }
        if let Some(min) = plain.number("min")
            && let Some(max) = plain.number("max")
            && min > max
        {
            bail!("line {}: MIN is more than MAX", element.line);
        }
        if !lost.is_empty() {
            self.warn(
                element,
                format_args!(
                    "`{}` is ported without {}",
                    element.word(1),
                    lost.join(", ")
                ),
            );
        }
        Ok(if choices.is_empty() {
            Kind::Plain(plain)
        } else {
            Kind::Cycle(choices)
        })
    }

    /// The number of a flag. Of one for each axis, it is the one that allows the most.
    fn one_number(&mut self, flag: &Statement, key: &str) -> Result<f64> {
        let numbers =
            numbers(flag).map_err(|cause| cause.context(format_args!("line {}", flag.line)))?;
        if numbers.iter().any(|&number| number != numbers[0]) {
            self.warn(
                flag,
                format_args!("one {} holds for all three axes here", flag.word(0)),
            );
        }
        let widest = if key.ends_with("max") {
            f64::max
        } else {
            f64::min
        };
        Ok(numbers[1..].iter().copied().fold(numbers[0], widest))
    }

    /// The symbols within a `CYCLE`.
    fn choices(&mut self, cycle: &Statement) -> Vec<String> {
        let mut choices = Vec::new();
        for entry in &cycle.block {
            // An icon may follow a tilde, and −1 is a separator.
            let word = entry.word(0).split('~').next().unwrap_or_default();
            let symbol = self.resources.symbol(word);
            if !symbol.is_empty() && symbol != "-1" {
                choices.push(symbol);
            }
        }
        if choices.is_empty() {
            self.warn(cycle, "this CYCLE is filled by code; it becomes a number");
        }
        choices
    }
}

/// The numbers of a flag, of which there is at least one.
fn numbers(flag: &Statement) -> Result<Vec<f64>> {
    let words = &flag.words[1..];
    if words.is_empty() {
        bail!("{} needs a number", flag.word(0));
    }
    words.iter().map(|word| number(word)).collect()
}

fn number(word: &str) -> Result<f64> {
    match word.trim_end_matches([',', 'f']).parse::<f64>() {
        Ok(number) if number.is_finite() => Ok(number),
        _ if word.trim_end_matches(',').contains(',') => {
            bail!("`{word}` has a comma; numbers need decimal points")
        }
        _ => bail!("`{word}` is not a number"),
    }
}
