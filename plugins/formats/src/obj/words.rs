//! The lines and words that OBJ and MTL have in common.

use std::{borrow::Cow, str::SplitAsciiWhitespace};

use maquette::prelude::*;

/// Takes the next statement from `text`, and adds its lines to `number`. A backslash continues a line.
pub(super) fn take_statement<'a>(text: &mut &'a str, number: &mut usize) -> Cow<'a, str> {
    let mut take = || {
        let (line, rest) = text.split_once('\n').unwrap_or((text, ""));
        *text = rest;
        *number += 1;
        line.trim()
    };
    let mut line = Cow::from(take());
    while line.ends_with('\\') && !line.starts_with('#') {
        line.to_mut().pop();
        line.to_mut().extend([" ", take()]);
    }
    line
}

/// A statement's keyword, and all that follows it.
pub(super) fn split_keyword(line: &str) -> (&str, &str) {
    line.split_once(|c: char| c.is_ascii_whitespace())
        .map_or((line, ""), |(key, rest)| (key, rest.trim()))
}

/// The words before any comment.
pub(super) fn words(text: &str) -> SplitAsciiWhitespace<'_> {
    text.split('#')
        .next()
        .unwrap_or(text)
        .split_ascii_whitespace()
}

/// A number that is finite even as an `f32`.
pub(super) fn number(word: &str) -> Result<f64> {
    match word.parse::<f64>() {
        Ok(number) if (number as f32).is_finite() => Ok(number),
        _ if word.contains(',') => bail!("`{word}` has a comma; numbers need decimal points"),
        _ => bail!("`{word}` is not a finite number"),
    }
}

/// `N` numbers, of which those after the first `required` are zero if absent.
pub(super) fn numbers<const N: usize>(
    words: &mut SplitAsciiWhitespace,
    required: usize,
) -> Result<[f32; N]> {
    let mut numbers = [0.0; N];
    for (found, slot) in numbers.iter_mut().enumerate() {
        *slot = match words.next() {
            Some(word) => {
                number(word)?;
                // It is read again, since rounding to `f64` and then to `f32` can miss the nearest.
                word.parse()?
            }
            None if found < required => bail!("expected {required} numbers, found {found}"),
            None => break,
        };
    }
    Ok(numbers)
}

/// A name that stays on its line: a break would start a statement, and a backslash at the end swallow one.
pub(super) fn on_one_line(name: &str) -> String {
    name.replace(char::is_control, " ")
        .trim_start()
        .trim_end_matches(|c: char| c == '\\' || c.is_whitespace())
        .into()
}
