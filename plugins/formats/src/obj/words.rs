//! The lines and words that OBJ and MTL have in common.

use std::{borrow::Cow, str::SplitAsciiWhitespace};

use maquette::prelude::*;

/// Takes the next statement from `text`, and adds its lines to `number`.
///
/// A backslash continues a line, unless a comment or a statement follows, as `is_keyword` tells from a word in
/// lower case. Then the backslash is the end of a path, or half of a character in an Asian encoding.
pub(super) fn take_statement<'a>(
    text: &mut &'a str,
    number: &mut usize,
    is_keyword: fn(&str) -> bool,
) -> Cow<'a, str> {
    let mut line = Cow::from(take_line(text, number));
    while line.ends_with('\\') && !line.starts_with('#') {
        line.to_mut().pop();
        let next_word = text.split_ascii_whitespace().next().unwrap_or("#");
        if next_word.starts_with('#') || is_keyword(&lowercase(next_word)) {
            break;
        }
        let mut next = "";
        while next.is_empty() && !text.is_empty() {
            next = take_line(text, number);
        }
        line.to_mut().extend([" ", next]);
    }
    line
}

fn take_line<'a>(text: &mut &'a str, number: &mut usize) -> &'a str {
    let (line, rest) = text.split_once('\n').unwrap_or((text, ""));
    *text = rest;
    *number += 1;
    // Files that were joined have byte-order marks in their middle.
    line.trim_start_matches('\u{FEFF}').trim()
}

/// A keyword in lower case. It is copied only if that changes it.
pub(super) fn lowercase(word: &str) -> Cow<'_, str> {
    if word.bytes().any(|byte| byte.is_ascii_uppercase()) {
        word.to_ascii_lowercase().into()
    } else {
        word.into()
    }
}

/// Whether `word` is one of the words of `list`.
pub(super) fn is_among(word: &str, list: &str) -> bool {
    list.split(' ').any(|known| known == word)
}

/// A statement's keyword, and all that follows it.
pub(super) fn split_keyword(line: &str) -> (&str, &str) {
    line.split_once(char::is_whitespace)
        .map_or((line, ""), |(key, rest)| (key, rest.trim()))
}

/// The words before any comment.
pub(super) fn words(text: &str) -> SplitAsciiWhitespace<'_> {
    // Old programs for Windows write what is not a number as `-1.#IND` or `1.#QNAN`.
    let is_in_number =
        |at: usize| text[..at].ends_with("1.") && text[at + 1..].starts_with(['I', 'Q', 'S', 'J']);
    let mut marks = text.match_indices('#').map(|(at, _)| at);
    let end = marks.find(|&at| !is_in_number(at));
    text[..end.unwrap_or(text.len())].split_ascii_whitespace()
}

/// A name without what may be a comment after it. Names such as `Material #25` are common, so the whole
/// text is to be tried first.
pub(super) fn before_comment(text: &str) -> &str {
    let mut marks = text.match_indices('#').map(|(at, _)| at);
    let end = marks.find(|&at| {
        text[..at].ends_with(char::is_whitespace)
            && !text[at + 1..].starts_with(|c: char| c.is_ascii_digit())
    });
    text[..end.unwrap_or(text.len())].trim_end()
}

/// The rest of each line after its keyword, as the bytes that the file has.
pub(super) fn undecoded_arguments(file: &[u8]) -> Vec<&[u8]> {
    let lines = file
        .split(|&byte| byte == b'\n')
        .map(|line| line.strip_suffix(b"\r").unwrap_or(line))
        .flat_map(|line| line.split(|&byte| byte == b'\r'));
    lines
        .map(|line| {
            let mut parts = line.trim_ascii().splitn(2, u8::is_ascii_whitespace);
            parts.nth(1).unwrap_or_default().trim_ascii()
        })
        .collect()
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
) -> Result<[f64; N]> {
    let mut numbers = [0.0; N];
    for (found, slot) in numbers.iter_mut().enumerate() {
        let word = match words.next() {
            Some(word) => word,
            None if found < required => bail!("expected {required} numbers, found {found}"),
            None => break,
        };
        *slot = number(word)?;
        if is_tiny(*slot) {
            *slot = word.parse::<f32>()?.into();
        }
    }
    Ok(numbers)
}

/// Whether a number is to be read as an `f32` at once. Among the tiny ones is 7.038531e-26, the only `f32`
/// whose shortest text gives its neighbour if it is rounded to an `f64` first.
#[inline(always)]
pub(super) fn is_tiny(number: f64) -> bool {
    number.abs() < 1e-25 && number != 0.0
}

/// A name that stays on its line: a break would start a statement, and a backslash at the end swallow one.
pub(super) fn on_one_line(name: &str) -> String {
    name.replace(char::is_control, " ")
        .trim_start()
        .trim_end_matches(|c: char| c == '\\' || c.is_whitespace())
        .into()
}
