//! The syntax of MTL's map statements: a file name, which may have spaces, with options before or after it.
//!
//! As with statements, an option is read by taking it out, and those that are left are named in a warning.

use super::words::{is_among, lowercase, number, split_keyword};

const OPTIONS: &str =
    "-blendu -blendv -bm -boost -cc -clamp -colorspace -imfchan -mm -o -s -t -texres -type";

/// What follows a keyword such as `map_Kd`.
#[derive(Default)]
pub(super) struct MapStatement<'a> {
    /// The file's name as written, or empty.
    pub name: &'a str,
    /// Those that nothing has taken yet.
    pub options: Vec<MapOption<'a>>,
}

pub(super) struct MapOption<'a> {
    pub name: &'a str,
    values: Vec<&'a str>,
}

fn starts_with_option(text: &str) -> bool {
    text.starts_with('-') && is_among(&lowercase(split_keyword(text).0), OPTIONS)
}

/// Whether a word is meant as a number, even if with a decimal comma.
fn is_numeric(word: &str) -> bool {
    word.replace(',', ".").parse::<f64>().is_ok()
}

impl<'a> MapStatement<'a> {
    pub(super) fn parse(mut text: &'a str) -> Self {
        let mut map = Self::default();
        // A comment may follow the options that follow the name.
        while !text.is_empty() && (map.name.is_empty() || !text.starts_with('#')) {
            text = if starts_with_option(text) {
                map.read_option(text)
            } else {
                map.read_name(text)
            };
        }
        map
    }

    /// Reads up to the next option, and returns the rest.
    fn read_name(&mut self, text: &'a str) -> &'a str {
        let end = text
            .match_indices([' ', '\t'])
            .map(|(at, _)| at)
            .find(|&at| starts_with_option(&text[at + 1..]));
        let (name, rest) = text.split_at(end.unwrap_or(text.len()));
        // What was taken for the name before must be an option that MTL does not have.
        if !self.name.is_empty() {
            self.options.push(MapOption {
                name: split_keyword(self.name).0,
                values: Vec::new(),
            });
        }
        self.name = name.trim();
        rest.trim()
    }

    /// Reads one option with its values, and returns the rest.
    fn read_option(&mut self, text: &'a str) -> &'a str {
        let (name, text) = split_keyword(text);
        let (first, mut text) = split_keyword(text);
        let mut values = vec![first];
        let optional_numbers = match &*lowercase(name) {
            "-o" | "-s" | "-t" => 2,
            "-mm" => 1,
            _ => 0,
        };
        for _ in 0..optional_numbers {
            let (next, rest) = split_keyword(text);
            // While the file has no name, the last word is its name even if it looks like a number.
            let is_name = rest.is_empty() && self.name.is_empty();
            if !is_name && is_numeric(next) {
                values.push(next);
                text = rest;
            }
        }
        self.options.push(MapOption { name, values });
        text
    }

    /// Takes the last option with this name, if `read` makes something of its values.
    fn take<T>(&mut self, name: &str, read: impl Fn(&[&str]) -> Option<T>) -> Option<T> {
        let is_named = |option: &MapOption| option.name.eq_ignore_ascii_case(name);
        let at = self.options.iter().rposition(is_named)?;
        let value = read(&self.options[at].values)?;
        self.options.remove(at);
        Some(value)
    }

    /// Takes an option whose word is among `choices`, and returns what that word stands for.
    pub(super) fn choice<T: Copy>(&mut self, name: &str, choices: &[(&str, T)]) -> Option<T> {
        self.take(name, |values| {
            let word = values.first()?;
            let (_, meaning) = choices
                .iter()
                .find(|(choice, _)| choice.eq_ignore_ascii_case(word))?;
            Some(*meaning)
        })
    }

    /// Takes an option with numbers, and returns the first `N`. For any that are absent, `defaults` count.
    pub(super) fn numbers<const N: usize>(&mut self, name: &str, defaults: [f32; N]) -> [f32; N] {
        self.take(name, |values| numbers_of(values, defaults))
            .unwrap_or(defaults)
    }

    /// Takes an option if it has the numbers at which it changes nothing.
    pub(super) fn take_neutral<const N: usize>(&mut self, name: &str, neutral: [f32; N]) {
        self.take(name, |values| {
            numbers_of(values, neutral).filter(|numbers| *numbers == neutral)
        });
    }

    /// Takes an option if it has the word with which it changes nothing.
    pub(super) fn take_neutral_word(&mut self, name: &str, neutral: &str) {
        self.choice(name, &[(neutral, ())]);
    }
}

fn numbers_of<const N: usize>(words: &[&str], mut numbers: [f32; N]) -> Option<[f32; N]> {
    for (slot, word) in numbers.iter_mut().zip(words) {
        *slot = number(word).ok()? as f32;
    }
    Some(numbers)
}
