//! The syntax that descriptions, string tables and headers share.

use std::{iter::Peekable, str::Chars};

use maquette::{Result, bail};

const MAX_DEPTH: usize = 64;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Token {
    Word(String),
    Text(String),
    /// One of `{`, `}` and `;`.
    Mark(char),
}

/// Words and strings up to a semicolon or a block.
#[derive(Debug, Default)]
pub(crate) struct Statement {
    pub line: usize,
    pub words: Vec<String>,
    pub texts: Vec<String>,
    pub block: Vec<Statement>,
}

impl Statement {
    /// Empty if there is none.
    pub(crate) fn word(&self, index: usize) -> &str {
        self.words.get(index).map_or("", String::as_str)
    }
}

/// Each token with its line.
pub(crate) fn tokens(text: &str) -> Result<Vec<(Token, usize)>> {
    let (mut tokens, mut rest, mut line) = (Vec::new(), text, 1);
    while let Some(first) = rest.chars().next() {
        let ends_word = |at: &usize| {
            let rest = &rest[*at..];
            rest.starts_with(|c: char| c.is_whitespace() || "{};\"".contains(c))
                || rest.starts_with("//")
                || rest.starts_with("/*")
        };
        let length = match first {
            '/' if rest.starts_with("//") => rest.find('\n').unwrap_or(rest.len()),
            '/' if rest.starts_with("/*") => match rest[2..].find("*/") {
                Some(end) => end + 4,
                None => bail!("line {line}: the file ends within this comment"),
            },
            '"' => {
                let mut is_escaped = false;
                let is_end = |c| {
                    (
                        c == '"' && !is_escaped,
                        is_escaped = c == '\\' && !is_escaped,
                    )
                        .0
                };
                let Some(end) = rest[1..].find(is_end) else {
                    bail!("line {line}: the file ends within this string")
                };
                tokens.push((Token::Text(unescape(&rest[1..=end])), line));
                end + 2
            }
            '{' | '}' | ';' => {
                tokens.push((Token::Mark(first), line));
                1
            }
            _ if first.is_whitespace() || first == '\u{FEFF}' => first.len_utf8(),
            _ => {
                let end = rest
                    .char_indices()
                    .map(|(at, _)| at)
                    .find(ends_word)
                    .unwrap_or(rest.len());
                tokens.push((Token::Word(rest[..end].into()), line));
                end
            }
        };
        line += rest[..length].matches('\n').count();
        rest = &rest[length..];
    }
    Ok(tokens)
}

fn unescape(text: &str) -> String {
    fn code(chars: &mut Peekable<Chars>) -> Option<u16> {
        let digits = String::from_iter(
            chars
                .clone()
                .skip(1)
                .take(4)
                .filter(char::is_ascii_hexdigit),
        );
        let code = u16::from_str_radix(&digits, 16)
            .ok()
            .filter(|_| digits.len() == 4 && chars.peek() == Some(&'u'))?;
        chars.nth(4).map(|_| code)
    }
    let (mut units, mut chars) = (Vec::new(), text.chars().peekable());
    while let Some(mut next) = chars.next() {
        if next == '\\' {
            if let Some(unit) = code(&mut chars) {
                units.push(unit);
                continue;
            }
            next = match chars.next_if(|&c| "nt\"\\".contains(c)) {
                Some('n') => '\n',
                Some('t') => '\t',
                other => other.unwrap_or('\\'),
            };
        }
        units.extend_from_slice(next.encode_utf16(&mut [0; 2]));
    }
    String::from_utf16_lossy(&units)
}

/// The statements of a file. Semicolons that end nothing are skipped, and one may be missing before `}`.
pub(crate) fn statements(text: &str) -> Result<Vec<Statement>> {
    let (mut open, mut current) = (vec![Statement::default()], None::<Statement>);
    for (token, line) in tokens(text)? {
        let new = || Statement {
            line,
            ..Statement::default()
        };
        match token {
            Token::Word(word) => {
                // In a string table, a word after a string starts the next entry.
                let ended = current.take_if(|current| !current.texts.is_empty());
                open.last_mut()
                    .into_iter()
                    .zip(ended)
                    .for_each(|(outer, ended)| outer.block.push(ended));
                current.get_or_insert_with(new).words.push(word);
            }
            Token::Text(text) => current.get_or_insert_with(new).texts.push(text),
            Token::Mark('{') if open.len() > MAX_DEPTH => {
                bail!("line {line}: blocks are nested more than {MAX_DEPTH} deep")
            }
            Token::Mark('{') => open.push(current.take().unwrap_or_else(new)),
            Token::Mark(mark) => {
                let depth = open.len() - 1;
                open[depth].block.extend(current.take());
                if mark == '}' && depth > 0 {
                    let closed = open.remove(depth);
                    open[depth - 1].block.push(closed);
                }
            }
        }
    }
    match (open.pop(), current) {
        (Some(inner), _) if !open.is_empty() => {
            bail!("line {}: the file ends within this block", inner.line)
        }
        (_, Some(last)) => bail!("line {}: the file ends within this statement", last.line),
        (top, None) => Ok(top.unwrap_or_default().block),
    }
}
