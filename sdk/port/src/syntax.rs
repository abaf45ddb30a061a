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

/// A token and its line.
pub(crate) struct Located {
    pub token: Token,
    pub line: usize,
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

/// The tokens of a file, without its comments.
pub(crate) fn tokens(text: &str) -> Result<Vec<Located>> {
    let mut tokens = Vec::new();
    let mut rest = text;
    let mut line = 1;
    while let Some(first) = rest.chars().next() {
        let mut push = |token| tokens.push(Located { token, line });
        let length = match first {
            '/' if rest.starts_with("//") => rest.find('\n').unwrap_or(rest.len()),
            '/' if rest.starts_with("/*") => match rest[2..].find("*/") {
                Some(end) => end + 4,
                None => bail!("line {line}: the file ends within this comment"),
            },
            '"' => {
                let Some(length) = string_length(&rest[1..]) else {
                    bail!("line {line}: the file ends within this string")
                };
                push(Token::Text(unescape(&rest[1..=length])));
                length + 2
            }
            '{' | '}' | ';' => {
                push(Token::Mark(first));
                1
            }
            _ if first.is_whitespace() || first == '\u{FEFF}' => first.len_utf8(),
            _ => {
                let length = word_length(rest);
                push(Token::Word(rest[..length].into()));
                length
            }
        };
        line += rest[..length].matches('\n').count();
        rest = &rest[length..];
    }
    Ok(tokens)
}

/// The bytes before the first quote that is not escaped.
fn string_length(text: &str) -> Option<usize> {
    let mut is_escaped = false;
    for (at, c) in text.char_indices() {
        if c == '"' && !is_escaped {
            return Some(at);
        }
        is_escaped = c == '\\' && !is_escaped;
    }
    None
}

/// The bytes before the first space, mark, string or comment.
fn word_length(text: &str) -> usize {
    for (at, c) in text.char_indices() {
        let starts_comment = text[at..].starts_with("//") || text[at..].starts_with("/*");
        if c.is_whitespace() || "{};\"".contains(c) || starts_comment {
            return at;
        }
    }
    text.len()
}

/// Takes `uXXXX` from `chars`, if that comes next, and returns its UTF-16 code unit.
fn take_code_unit(chars: &mut Peekable<Chars>) -> Option<u16> {
    let mut ahead = chars.clone();
    ahead.next_if_eq(&'u')?;
    let mut unit = 0;
    for _ in 0..4 {
        unit = unit * 16 + ahead.next()?.to_digit(16)? as u16;
    }
    *chars = ahead;
    Some(unit)
}

/// Goes through UTF-16, since two escapes may be a surrogate pair.
fn unescape(text: &str) -> String {
    let mut units = Vec::new();
    let mut chars = text.chars().peekable();
    while let Some(mut next) = chars.next() {
        if next == '\\' {
            if let Some(unit) = take_code_unit(&mut chars) {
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
    // The blocks that are open, from the file itself inwards.
    let mut open = vec![Statement::default()];
    let mut current = None::<Statement>;
    for Located { token, line } in tokens(text)? {
        let depth = open.len() - 1;
        let new = || Statement {
            line,
            ..Statement::default()
        };
        match token {
            Token::Word(word) => {
                // In a string table, a word after a string starts the next entry.
                if let Some(ended) = current.take_if(|current| !current.texts.is_empty()) {
                    open[depth].block.push(ended);
                }
                current.get_or_insert_with(new).words.push(word);
            }
            Token::Text(text) => current.get_or_insert_with(new).texts.push(text),
            Token::Mark('{') if open.len() > MAX_DEPTH => {
                bail!("line {line}: blocks are nested more than {MAX_DEPTH} deep")
            }
            Token::Mark('{') => open.push(current.take().unwrap_or_else(new)),
            Token::Mark(mark) => {
                if let Some(ended) = current.take() {
                    open[depth].block.push(ended);
                }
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
