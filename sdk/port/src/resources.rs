//! [`Resources`] finds and reads the files of a description: its `.res`, its header and its string tables.

use std::{
    collections::{BTreeMap, BTreeSet},
    ffi::OsStr,
    path::{Path, PathBuf},
};

use maquette::{Error, Limits, Result, bail, decode_text};

use crate::{
    symbols::{self, Symbols},
    syntax::{Statement, statements},
};

/// The folder names of old versions, where they are not the language's code.
const OLD_CODES: [(&str, &str); 5] = [
    ("us", "en"),
    ("jp", "ja"),
    ("cz", "cs"),
    ("cn", "zh"),
    ("kr", "ko"),
];

#[derive(Default)]
pub(crate) struct Resources {
    pub symbols: Symbols,
    /// By language, then by symbol.
    pub strings: BTreeMap<String, BTreeMap<String, String>>,
    pub warnings: Vec<String>,
    /// The names of the descriptions that are loaded, in lower case.
    pub seen: BTreeSet<String>,
}

/// The file of a string table.
struct Table {
    /// The code of its language, such as `de` or `de-de`.
    code: String,
    path: PathBuf,
}

/// What is in a folder, in order; nothing if it cannot be read.
fn entries(folder: &Path) -> BTreeSet<PathBuf> {
    folder
        .read_dir()
        .into_iter()
        .flatten()
        .flatten()
        .map(|entry| entry.path())
        .collect()
}

fn lower(name: Option<&OsStr>) -> String {
    name.unwrap_or_default().to_string_lossy().to_lowercase()
}

/// The entry of `folder` that has `name` in any case.
pub(crate) fn find(folder: &Path, name: &str) -> Option<PathBuf> {
    entries(folder)
        .into_iter()
        .find(|path| lower(path.file_name()) == name.to_lowercase())
}

pub(crate) fn folder_of(file: &Path) -> &Path {
    file.parent()
        .filter(|folder| *folder != Path::new(""))
        .unwrap_or(Path::new("."))
}

/// What `parse` makes of the text of a file.
fn read<T>(path: &Path, parse: impl FnOnce(&str) -> Result<T>) -> Result<T> {
    let run = || {
        let metadata = path.metadata()?;
        if !metadata.is_file() {
            bail!("this is not a file");
        }
        Limits::check(metadata.len(), Limits::default().file_bytes, "bytes")?;
        parse(&decode_text(&std::fs::read(path)?)?)
    };
    run().map_err(|cause| cause.context(path.display()))
}

/// The block of the statement that starts with `keyword`.
fn top_block(text: &str, keyword: &str) -> Result<Statement> {
    let all = statements(text)?;
    let hint = if all.iter().any(|top| top.word(0).starts_with("DIALOG")) {
        "; this is part of a dialog"
    } else {
        ""
    };
    let found = all
        .into_iter()
        .find(|top| top.word(0).eq_ignore_ascii_case(keyword));
    found.ok_or_else(|| Error::new(format_args!("the file has no {keyword}{hint}")))
}

/// The table called `name` in a folder such as `strings_de-DE`.
fn table_in(folder: &Path, name: &str) -> Option<Table> {
    let code = lower(folder.file_name())
        .strip_prefix("strings_")?
        .replace('_', "-");
    let is_allowed = |byte: u8| byte.is_ascii_alphanumeric() || byte == b'-';
    if code.is_empty() || !code.bytes().all(is_allowed) {
        return None;
    }
    let path = find(&find(folder, "description")?, name)?;
    Some(Table { code, path })
}

/// The string tables of the description `stem` in `folder`. Where two have a string, the later one counts.
fn tables(folder: &Path, stem: &str) -> Vec<Table> {
    let name = format!("{stem}.str");
    let mut tables: Vec<_> = entries(&folder.join(".."))
        .iter()
        .filter_map(|sibling| table_in(sibling, &name))
        .collect();
    // The new name of a language has a region, and goes after the old one.
    tables.sort_by_key(|table| table.code.contains('-'));
    if let Some(path) = find(folder, &name) {
        tables.push(Table {
            code: "en".into(),
            path,
        });
    }
    tables
}

/// The code that a table's strings are kept under. It keeps its region only if its language has several in `all`.
fn short_code<'a>(code: &'a str, all: &[Table]) -> &'a str {
    if let Some((_, new)) = OLD_CODES.iter().find(|(old, _)| *old == code) {
        return new;
    }
    let language = code.split('-').next().unwrap_or_default();
    let regional = format!("{language}-");
    let regions = all
        .iter()
        .filter(|table| table.code.starts_with(&regional))
        .count();
    if code == "en-us" || regions < 2 {
        language
    } else {
        code
    }
}

impl Resources {
    /// Reads the header and the string tables of a description, and returns its container.
    pub(crate) fn load(&mut self, res: &Path) -> Result<Statement> {
        let container = read(res, |text| top_block(text, "CONTAINER"))?;
        let stem = lower(res.file_stem());
        let folder = folder_of(res);
        self.seen.insert(stem.clone());
        if let Some(header) = find(folder, &format!("{stem}.h")) {
            read(&header, |text| symbols::read(text, &mut self.symbols))?;
        }
        let tables = tables(folder, &stem);
        for table in &tables {
            self.load_strings(&table.path, short_code(&table.code, &tables))?;
        }
        Ok(container)
    }

    fn load_strings(&mut self, path: &Path, code: &str) -> Result<()> {
        for entry in read(path, |text| top_block(text, "STRINGTABLE"))?.block {
            let symbol = self.symbol(entry.word(0));
            match entry.texts.first().map(|text| text.trim()) {
                Some("") => {}
                Some(text) => {
                    let strings = self.strings.entry(code.into()).or_default();
                    strings.insert(symbol, text.into());
                }
                None => self.warnings.push(format!(
                    "{}: line {}: `{symbol}` has no string",
                    path.display(),
                    entry.line
                )),
            }
        }
        Ok(())
    }

    /// The symbol that a word is, or that the header has for its number.
    pub(crate) fn symbol(&self, word: &str) -> String {
        let named = word.parse().ok().and_then(|number| {
            self.symbols
                .iter()
                .find(|(_, value)| **value == Some(number))
        });
        named.map_or(word, |(name, _)| name).into()
    }

    pub(crate) fn number(&self, symbol: &str) -> Option<i32> {
        symbol.parse().ok().or_else(|| *self.symbols.get(symbol)?)
    }

    pub(crate) fn english(&self, symbol: &str) -> Option<&str> {
        Some(self.strings.get("en")?.get(symbol)?)
    }
}
