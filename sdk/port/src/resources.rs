//! Finding and reading the files of a description.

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
    pub seen: BTreeSet<String>,
}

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

impl Resources {
    /// Reads the header and the string tables of a description, and returns its container.
    pub(crate) fn load(&mut self, res: &Path) -> Result<Statement> {
        let (container, stem, folder) = (
            read(res, |text| top_block(text, "CONTAINER"))?,
            lower(res.file_stem()),
            folder_of(res),
        );
        self.seen.insert(stem.clone());
        if let Some(header) = find(folder, &format!("{stem}.h")) {
            read(&header, |text| symbols::read(text, &mut self.symbols))?;
        }
        let table = format!("{stem}.str");
        let in_language = |folder: PathBuf| {
            let code = lower(folder.file_name())
                .strip_prefix("strings_")?
                .replace('_', "-");
            let is_code = !code.is_empty()
                && code
                    .bytes()
                    .all(|byte| byte.is_ascii_alphanumeric() || byte == b'-');
            Some((code, find(&find(&folder, "description")?, &table)?)).filter(|_| is_code)
        };
        let mut tables = Vec::from_iter(
            entries(&folder.join(".."))
                .into_iter()
                .filter_map(in_language),
        );
        // Where the old and the new name of a language both have a string, the new one's counts.
        tables.sort_by_key(|(code, _)| code.contains('-'));
        let regional = Vec::from_iter(
            tables
                .iter()
                .filter_map(|(code, _)| Some(code.split_once('-')?.0.to_owned())),
        );
        for (code, path) in tables
            .into_iter()
            .chain(find(folder, &table).map(|path| ("en".into(), path)))
        {
            let language = code.split('-').next().unwrap_or_default();
            let is_alone =
                code == "en-us" || regional.iter().filter(|other| *other == language).count() < 2;
            let code = OLD_CODES
                .iter()
                .find(|old| old.0 == code)
                .map_or(if is_alone { language } else { &code }, |old| old.1);
            for entry in read(&path, |text| top_block(text, "STRINGTABLE"))?.block {
                let symbol = self.symbol(entry.word(0));
                match entry.texts.first().map(|text| text.trim()) {
                    Some("") => {}
                    Some(text) => {
                        _ = self
                            .strings
                            .entry(code.into())
                            .or_default()
                            .insert(symbol, text.into())
                    }
                    None => self.warnings.push(format!(
                        "{}: line {}: `{symbol}` has no string",
                        path.display(),
                        entry.line
                    )),
                }
            }
        }
        Ok(container)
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
