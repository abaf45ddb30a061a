//! The numbers that a header gives to symbols.

use std::collections::BTreeMap;

use maquette::Result;

use crate::syntax::{Token, tokens};

/// `None` for a symbol whose expression is more than a sum.
pub(crate) type Symbols = BTreeMap<String, Option<i32>>;

/// Adds the symbols of the `enum`s and `#define`s in a header.
pub(crate) fn read(text: &str, symbols: &mut Symbols) -> Result<()> {
    let all = tokens(text)?;
    let (mut body, mut is_enum) = (None::<String>, false);
    for line in all.chunk_by(|a, b| a.1 == b.1) {
        match line {
            [
                (Token::Word(first), _),
                (Token::Word(name), _),
                (Token::Word(value), _),
            ] if first == "#define" => {
                symbols.insert(name.clone(), sum(value, symbols));
                continue;
            }
            [(Token::Word(first), _), ..] if first.starts_with('#') => continue,
            _ => {}
        }
        for (token, _) in line {
            match (token, &mut body) {
                (Token::Word(word), Some(body)) => body.push_str(word),
                (Token::Word(word), None) => is_enum |= word == "enum",
                (Token::Mark('{'), _) => body = std::mem::take(&mut is_enum).then(String::new),
                (Token::Mark('}'), _) => body
                    .take()
                    .into_iter()
                    .for_each(|body| read_enum(&body, symbols)),
                _ => is_enum = false,
            }
        }
    }
    Ok(())
}

fn read_enum(body: &str, symbols: &mut Symbols) {
    let mut next = Some(0);
    for entry in body.split(',').filter(|entry| !entry.is_empty()) {
        let (name, value) = entry
            .split_once('=')
            .map_or((entry, next), |(name, value)| (name, sum(value, symbols)));
        symbols.insert(name.into(), value);
        next = value.and_then(|value| value.checked_add(1));
    }
}

fn sum(expression: &str, symbols: &Symbols) -> Option<i32> {
    let term = |term: &str| {
        let (sign, term) = term.strip_prefix('-').map_or((1, term), |rest| (-1, rest));
        let number = term
            .strip_prefix("0x")
            .map_or_else(|| term.parse(), |hex| i32::from_str_radix(hex, 16));
        number
            .ok()
            .or_else(|| *symbols.get(term)?)?
            .checked_mul(sign)
    };
    let terms = expression.trim_matches(['(', ')']).replace('-', "+-");
    terms
        .split('+')
        .filter(|term| !term.is_empty())
        .try_fold(0i32, |sum, next| sum.checked_add(term(next)?))
}
