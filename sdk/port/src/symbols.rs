//! The numbers that a header gives to symbols.

use std::collections::BTreeMap;

use maquette::Result;

use crate::syntax::{Token, tokens};

/// `None` for a symbol whose expression is more than a sum.
pub(crate) type Symbols = BTreeMap<String, Option<i32>>;

/// Adds the symbols of the `enum`s and `#define`s in a header.
pub(crate) fn read(text: &str, symbols: &mut Symbols) -> Result<()> {
    let all = tokens(text)?;
    // Whether `enum` has come and its block has not, and then the words of that block without spaces.
    let mut is_enum = false;
    let mut body = None::<String>;
    for line in all.chunk_by(|a, b| a.line == b.line) {
        let line: Vec<_> = line.iter().map(|located| &located.token).collect();
        match line[..] {
            [Token::Word(first), Token::Word(name), Token::Word(value)] if first == "#define" => {
                symbols.insert(name.clone(), sum(value, symbols));
                continue;
            }
            [Token::Word(first), ..] if first.starts_with('#') => continue,
            _ => {}
        }
        for token in line {
            match (token, &mut body) {
                (Token::Word(word), Some(body)) => body.push_str(word),
                (Token::Word(word), None) => is_enum |= word == "enum",
                (Token::Mark('{'), _) => {
                    body = is_enum.then(String::new);
                    is_enum = false;
                }
                (Token::Mark('}'), _) => {
                    if let Some(body) = body.take() {
                        read_enum(&body, symbols);
                    }
                }
                _ => is_enum = false,
            }
        }
    }
    Ok(())
}

fn read_enum(body: &str, symbols: &mut Symbols) {
    let mut next = Some(0);
    for entry in body.split(',').filter(|entry| !entry.is_empty()) {
        let (name, value) = match entry.split_once('=') {
            Some((name, expression)) => (name, sum(expression, symbols)),
            None => (entry, next),
        };
        symbols.insert(name.into(), value);
        next = value.and_then(|value| value.checked_add(1));
    }
}

/// The value of numbers and symbols with `+` and `-` between them.
fn sum(expression: &str, symbols: &Symbols) -> Option<i32> {
    let terms = expression.trim_matches(['(', ')']).replace('-', "+-");
    let mut total = 0i32;
    for term in terms.split('+').filter(|term| !term.is_empty()) {
        let value = match term.strip_prefix('-') {
            Some(word) => value_of(word, symbols)?.checked_neg()?,
            None => value_of(term, symbols)?,
        };
        total = total.checked_add(value)?;
    }
    Some(total)
}

fn value_of(word: &str, symbols: &Symbols) -> Option<i32> {
    let number = match word.strip_prefix("0x") {
        Some(hex) => i32::from_str_radix(hex, 16),
        None => word.parse(),
    };
    number.ok().or_else(|| *symbols.get(word)?)
}
