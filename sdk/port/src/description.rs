//! The parameters that a description's elements stand for.

use std::path::Path;

use maquette::{Error, Result, bail};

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
    /// Keys of the `param` attribute, with their numbers as the description has them.
    pub numbers: Vec<(&'static str, f64)>,
}

pub(crate) fn read(res: &Path, resources: &mut Resources) -> Result<Description> {
    let (container, mut elements) = (resources.load(res)?, Vec::new());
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

fn has(list: &str, word: &str) -> bool {
    list.split(' ')
        .any(|known| known.eq_ignore_ascii_case(word))
}

/// Removes the element with a symbol, at any depth. Returns whether there was one.
fn remove(elements: &mut Vec<Element>, symbol: &str) -> bool {
    elements
        .extract_if(.., |element| element.symbol == symbol)
        .count()
        > 0
        || elements.iter_mut().any(|element| {
            if let Kind::Group(inner) = &mut element.kind {
                remove(inner, symbol)
            } else {
                false
            }
        })
}

impl Reader<'_> {
    fn warn(&mut self, at: &Statement, message: impl std::fmt::Display) {
        self.resources.warnings.push(format!(
            "{}: line {}: {message}",
            self.res.display(),
            at.line
        ));
    }

    fn block(&mut self, outer: &Statement, elements: &mut Vec<Element>) -> Result<()> {
        for statement in &outer.block {
            let (keyword, symbol) = (
                statement.word(0).to_ascii_uppercase(),
                self.resources.symbol(statement.word(1)),
            );
            match &*keyword {
                "NAME" => {}
                _ if has(LAYOUT, &keyword) => {}
                "INCLUDE" => self.include(statement, elements)?,
                "HIDE" if remove(elements, &symbol) => {}
                "HIDE" | "SHOW" => self.warn(
                    statement,
                    format_args!("{keyword} has no counterpart, as `{symbol}` is built in"),
                ),
                "GROUP" if self.is_own_group(&symbol) => {
                    let old = elements
                        .iter()
                        .position(|old| old.symbol == symbol)
                        .map(|at| (at, elements.remove(at).kind));
                    let (at, mut inner) = if let Some((at, Kind::Group(inner))) = old {
                        (at, inner)
                    } else {
                        (elements.len(), Vec::new())
                    };
                    self.block(statement, &mut inner)?;
                    elements.insert(
                        at,
                        Element {
                            symbol,
                            kind: Kind::Group(inner),
                        },
                    );
                }
                "GROUP" => self.block(statement, elements)?,
                _ => match TYPES.iter().find(|known| known.0 == keyword) {
                    Some(_) if symbol.is_empty() => self.warn(
                        statement,
                        format_args!("this {keyword} has no id, and is left out"),
                    ),
                    Some(&(_, rust_type)) => {
                        if !self.resources.symbols.is_empty()
                            && !self.resources.symbols.contains_key(&symbol)
                        {
                            self.warn(statement, format_args!("the header has no `{symbol}`"));
                        }
                        let kind = self
                            .parameter(statement, rust_type)
                            .map_err(|cause| cause.context(self.res.display()))?;
                        remove(elements, &symbol);
                        elements.push(Element { symbol, kind });
                    }
                    None => self.warn(
                        statement,
                        format_args!(
                            "`{}` has no counterpart, and is left out",
                            statement.words.join(" ")
                        ),
                    ),
                },
            }
        }
        Ok(())
    }

    /// A group without an id only arranges its elements, and a built-in one is where a plugin's own go.
    fn is_own_group(&self, symbol: &str) -> bool {
        let Resources {
            strings, symbols, ..
        } = &*self.resources;
        strings.values().any(|table| table.contains_key(symbol))
            || symbols.contains_key(symbol)
            || (strings.is_empty()
                && symbols.is_empty()
                && !symbol.is_empty()
                && !symbol.ends_with("PROPERTIES"))
    }

    fn include(&mut self, statement: &Statement, elements: &mut Vec<Element>) -> Result<()> {
        let name = statement.word(1);
        match find(folder_of(self.res), &format!("{name}.res")) {
            Some(_) if self.resources.seen.contains(&name.to_lowercase()) => {}
            Some(_) if self.resources.seen.len() >= 32 => bail!(
                "{}: line {}: more than 32 descriptions are included",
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

    fn parameter(&mut self, element: &Statement, rust_type: &'static str) -> Result<Kind> {
        let (mut plain, mut choices, mut lost) = (
            Plain {
                rust_type,
                ..Plain::default()
            },
            Vec::new(),
            Vec::new(),
        );
        let (is_fractional, is_numeric) = (
            ["f64", "DVec3"].contains(&rust_type),
            ["i32", "f64", "DVec3"].contains(&rust_type),
        );
        let keys = [
            ("MIN", "min"),
            ("MAX", "max"),
            ("MINSLIDER", "slider_min"),
            ("MAXSLIDER", "slider_max"),
            ("STEP", "step"),
        ];
        for flag in &element.block {
            let key = keys
                .iter()
                .find(|key| key.0 == flag.word(0))
                .filter(|_| is_numeric);
            match (flag.word(0), flag.word(1), key) {
                (.., Some(&(_, key))) => {
                    let numbers = numbers(flag)?;
                    if numbers.iter().any(|&number| number != numbers[0]) {
                        self.warn(
                            flag,
                            format_args!("one {} holds for all three axes here", flag.word(0)),
                        );
                    }
                    plain.numbers.retain(|old| old.0 != key);
                    plain.numbers.extend(
                        numbers
                            .into_iter()
                            .reduce(if key.ends_with("max") {
                                f64::max
                            } else {
                                f64::min
                            })
                            .map(|number| (key, number)),
                    );
                }
                ("UNIT", "METER", _) if is_fractional => plain.unit = Some("Length"),
                ("UNIT", "DEGREE", _) if is_fractional => plain.unit = Some("Angle"),
                ("UNIT", "PERCENT", _) if is_fractional => plain.unit = Some("Percent"),
                ("UNIT", "REAL" | "LONG", _) | ("CUSTOMGUI", "REALSLIDER" | "LONGSLIDER", _) => {}
                ("CYCLE", ..) if rust_type == "i32" => {
                    // An icon may follow a tilde, and −1 is a separator.
                    let symbols = flag.block.iter().map(|entry| {
                        self.resources
                            .symbol(entry.word(0).split('~').next().unwrap_or_default())
                    });
                    choices = symbols
                        .filter(|symbol| !["", "-1"].contains(&symbol.as_str()))
                        .collect();
                    if choices.is_empty() {
                        self.warn(flag, "this CYCLE is filled by code; it becomes a number");
                    }
                }
                ("ACCEPT", ..) if rust_type == "Link" => {
                    let branches = [
                        ("Obase", "Objects"),
                        ("Tbase", "Tags"),
                        ("Mbase", "Materials"),
                        ("Xbase", "Shaders"),
                    ];
                    plain.accepts = branches
                        .iter()
                        .find(
                            |branch| matches!(&flag.block[..], [only] if only.word(0) == branch.0),
                        )
                        .map(|branch| branch.1);
                    lost.extend(plain.accepts.is_none().then(|| "ACCEPT".into()));
                }
                (word, ..) if has(LAYOUT, word) => {}
                _ => lost.push(flag.words.join(" ")),
            }
        }
        let number = |key| {
            plain
                .numbers
                .iter()
                .find(|number| number.0 == key)
                .map(|number| number.1)
        };
        if number("min")
            .zip(number("max"))
            .is_some_and(|(min, max)| min > max)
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
}

fn numbers(flag: &Statement) -> Result<Vec<f64>> {
    let number = |word: &String| match word.trim_end_matches([',', 'f']).parse::<f64>() {
        Ok(number) if number.is_finite() => Ok(number),
        _ if word.trim_end_matches(',').contains(',') => {
            bail!("`{word}` has a comma; numbers need decimal points")
        }
        _ => bail!("`{word}` is not a number"),
    };
    let numbers = flag.words[1..]
        .iter()
        .map(number)
        .collect::<Result<Vec<_>>>();
    let needed = |numbers: Vec<f64>| {
        if numbers.is_empty() {
            Err(Error::new(format_args!("{} needs a number", flag.word(0))))
        } else {
            Ok(numbers)
        }
    };
    numbers
        .and_then(needed)
        .map_err(|cause| cause.context(format_args!("line {}", flag.line)))
}
