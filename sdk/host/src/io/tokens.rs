//! The text of a scene file as tokens, and which brackets and fields are open at one of them.
//!
//! The parser only says where it stopped. This reads the text again, and accepts anything, so that a
//! message can say what is there and what it is a part of.

/// A bracket or other mark, a text in quotes, or a word such as a name or a number.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Token<'a> {
    /// Its first byte in the file.
    pub start: usize,
    /// It is empty at the end of the file.
    pub text: &'a str,
}

const MARKS: [char; 8] = ['(', ')', '[', ']', '{', '}', ',', ':'];

impl Token<'_> {
    pub(super) fn end(&self) -> usize {
        self.start + self.text.len()
    }

    pub(super) fn is_quoted(&self) -> bool {
        self.text.starts_with('"')
    }

    pub(super) fn is_number(&self) -> bool {
        let digits = self.text.trim_start_matches(['-', '+', '.']);
        digits.starts_with(|first: char| first.is_ascii_digit())
    }

    pub(super) fn is_name(&self) -> bool {
        self.text
            .starts_with(|first: char| first.is_alphabetic() || first == '_')
    }

    pub(super) fn is_closing(&self) -> bool {
        matches!(self.text, ")" | "]" | "}")
    }
}

/// The tokens of a file, without its comments. The last is the empty one at its end.
pub(super) fn tokens(text: &str) -> impl Iterator<Item = Token<'_>> {
    let after = move |end: usize| {
        let rest = without_blanks(&text[end..]);
        Token {
            start: text.len() - rest.len(),
            text: &rest[..token_len(rest)],
        }
    };
    std::iter::successors(Some(after(0)), move |last| {
        (!last.text.is_empty()).then(|| after(last.end()))
    })
}

/// `text` from its first token on.
fn without_blanks(mut text: &str) -> &str {
    loop {
        text = text.trim_start();
        let end = if text.starts_with("//") {
            "\n"
        } else if text.starts_with("/*") {
            "*/"
        } else {
            return text;
        };
        text = text[2..].split_once(end).map_or("", |(_, rest)| rest);
    }
}

/// The length of the token that `text` starts with.
fn token_len(text: &str) -> usize {
    if text.starts_with(MARKS) {
        return 1;
    }
    if text.starts_with('"') {
        return quoted_len(text).unwrap_or(text.len());
    }
    let ends_word = |c: char| c.is_whitespace() || c == '"' || MARKS.contains(&c);
    text.find(ends_word).unwrap_or(text.len())
}

/// The length of the text in quotes that `text` starts with; `None` if it never ends.
pub(super) fn quoted_len(text: &str) -> Option<usize> {
    let mut is_escaped = false;
    for (index, byte) in text.bytes().enumerate().skip(1) {
        if byte == b'"' && !is_escaped {
            return Some(index + 1);
        }
        is_escaped = byte == b'\\' && !is_escaped;
    }
    None
}

/// A bracket that is open.
pub(super) struct Bracket<'a> {
    pub opening: Token<'a>,
    /// The name before it, such as `Float`; empty if there is none.
    pub name: &'a str,
    /// The field or the key whose value is being read in it.
    pub field: Option<&'a str>,
    /// Whether two of its numbers have only a comma between them.
    pub has_tight_comma: bool,
}

impl Bracket<'_> {
    pub(super) fn closing(&self) -> &'static str {
        match self.opening.text {
            "(" => ")",
            "[" => "]",
            _ => "}",
        }
    }
}

/// One token, with all that leads up to it.
pub(super) struct Place<'a> {
    pub token: Token<'a>,
    pub before: Token<'a>,
    /// The outermost first.
    pub open: Vec<Bracket<'a>>,
}

impl<'a> Place<'a> {
    /// The first token that ends at or after the byte `end`, or else the end of the file.
    pub(super) fn at(text: &'a str, end: usize) -> Self {
        let start = Token { start: 0, text: "" };
        let mut place = Self {
            token: start,
            before: start,
            open: Vec::new(),
        };
        for token in tokens(text) {
            place.advance(token);
            if token.end() >= end {
                break;
            }
        }
        place
    }

    fn advance(&mut self, next: Token<'a>) {
        let Self { token, before, .. } = *self;
        match (token.text, self.open.last_mut()) {
            ("(" | "[" | "{", _) => {
                let name = if before.is_name() { before.text } else { "" };
                self.open.push(Bracket {
                    opening: token,
                    name,
                    field: None,
                    has_tight_comma: false,
                });
            }
            (")" | "]" | "}", _) => {
                self.open.pop();
            }
            (":", Some(bracket)) => bracket.field = Some(before.text.trim_matches('"')),
            (",", Some(bracket)) => {
                let is_tight = before.end() + 1 == next.start;
                bracket.has_tight_comma |= is_tight && before.is_number() && next.is_number();
                // After a decimal comma, the rest of the number still belongs to its field.
                if !(is_tight && next.is_number()) {
                    bracket.field = None;
                }
            }
            _ => {}
        }
        self.before = token;
        self.token = next;
    }

    /// The innermost field that the token is a part of.
    pub(super) fn field(&self) -> Option<&'a str> {
        self.open.iter().rev().find_map(|bracket| bracket.field)
    }
}
