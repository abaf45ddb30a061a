//! Light path expressions. Each event of a path is one byte, so an expression is a regular one, and
//! all of a render's become one automaton that a path steps through as it goes.

use maquette::{__private::unknown, Result, bail};
use regex_automata::{
    Anchored, MatchKind,
    dfa::{Automaton, StartKind, dense},
    util::{primitives::StateID, start, syntax},
};

use crate::bsdf::Event;

/// Where light comes from.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Source {
    Light,
    Object,
    /// An environment that the camera sees.
    Background,
}

/// The end of a path.
#[derive(Clone, Copy)]
pub(crate) struct Terminal {
    pub kind: Source,
    pub group: u32,
}

/// The events with their type, scattering and label, in the order of their bytes.
const EVENTS: [(Event, char, char, &str); 8] = [
    (Event::Diffuse, 'R', 'D', "diffuse"),
    (Event::Specular, 'R', 'S', "specular"),
    (Event::Coat, 'R', 'S', "coat"),
    (Event::Sheen, 'R', 'S', "sheen"),
    (Event::Transmission, 'T', 'S', "transmission"),
    (Event::Translucency, 'T', 'D', "translucency"),
    (Event::Subsurface, 'T', 'D', "sss"),
    (Event::Volume, 'V', 'V', "volume"),
];
const CAMERA: u8 = 8;
const ALBEDO: u8 = 9;
const FIRST_TERMINAL: u8 = 10;
/// The light groups that bytes can tell apart. All further ones share the last byte.
const GROUPS: u32 = 80;

impl Terminal {
    fn byte(self) -> u8 {
        FIRST_TERMINAL + (self.group.min(GROUPS) * 3) as u8 + self.kind as u8
    }
}

/// For each byte, whether an item matches it.
type Set = [bool; 256];

struct Parser<'a> {
    rest: &'a str,
    groups: &'a [&'a str],
    depth: u32,
}

fn set(has: impl Fn(u8) -> bool) -> Set {
    std::array::from_fn(|byte| has(byte as u8))
}

/// What `.` matches: any scattering, and any light.
fn is_ordinary(byte: u8) -> bool {
    byte != CAMERA && byte != ALBEDO
}

/// The regular expression for a light path expression.
pub(super) fn translate(expression: &str, groups: &[&str]) -> Result<String> {
    let (mut parser, mut pattern) = (
        Parser {
            rest: expression,
            groups,
            depth: 0,
        },
        String::new(),
    );
    if !expression
        .trim_start_matches(|c: char| c == '(' || c.is_whitespace())
        .starts_with('C')
    {
        bail!("it must start at the camera, `C`");
    }
    while let Some(next) = parser.peek() {
        match next {
            '(' | ')' | '|' | '*' | '+' | '?' => {
                pattern += if next == '(' {
                    "(?:"
                } else {
                    &parser.rest[..1]
                };
                parser.rest = &parser.rest[1..];
            }
            '{' => {
                let counts = parser.rest[1..]
                    .split_once('}')
                    .filter(|(counts, _)| counts.chars().all(|c| c.is_ascii_digit() || c == ','));
                let Some((counts, rest)) = counts else {
                    bail!(
                        "expected a count such as `{{2}}` or `{{1,3}}` at `{}`",
                        parser.rest
                    )
                };
                (pattern, parser.rest) = (format!("{pattern}{{{counts}}}"), rest);
            }
            _ => {
                let (from, set) = (parser.rest, parser.item()?);
                let bytes = String::from_iter(
                    (0..256)
                        .filter(|&byte| set[byte])
                        .map(|byte| format!("\\x{byte:02X}")),
                );
                if bytes.is_empty() {
                    bail!(
                        "no event is `{}`",
                        from[..from.len() - parser.rest.len()].trim()
                    );
                }
                pattern += &format!("[{bytes}]");
            }
        }
    }
    // Alone first, so that a stray bracket cannot pair with one of those around it.
    if syntax::parse_with(&pattern, &bytes_syntax()).is_err() {
        bail!("its brackets or its repeats do not fit together");
    }
    Ok(format!("(?:{pattern})\\z"))
}

fn bytes_syntax() -> syntax::Config {
    syntax::Config::new().unicode(false).utf8(false)
}

impl Parser<'_> {
    fn peek(&mut self) -> Option<char> {
        self.rest = self.rest.trim_start();
        self.rest.chars().next()
    }

    fn item(&mut self) -> Result<Set> {
        let Some(first) = self.peek() else {
            bail!("a bracket is not closed")
        };
        self.rest = &self.rest[first.len_utf8()..];
        let event = |byte: u8| EVENTS.get(usize::from(byte));
        let terminal = |byte: u8| byte.checked_sub(FIRST_TERMINAL);
        Ok(match first {
            '.' => set(is_ordinary),
            'C' => set(|byte| byte == CAMERA),
            'A' => set(|byte| byte == ALBEDO),
            'R' | 'T' | 'V' | 'D' | 'S' => {
                set(|byte| event(byte).is_some_and(|event| event.1 == first || event.2 == first))
            }
            'L' | 'O' | 'B' => set(|byte| {
                terminal(byte).is_some_and(|index| ['L', 'O', 'B'][usize::from(index % 3)] == first)
            }),
            '\'' => {
                let Some((label, rest)) = self.rest.split_once('\'') else {
                    bail!("a label is not closed")
                };
                let group = self.groups.iter().position(|&group| group == label);
                if group.is_none() && !EVENTS.iter().any(|event| event.3 == label) {
                    return Err(unknown(
                        "label",
                        label,
                        EVENTS
                            .iter()
                            .map(|event| event.3)
                            .chain(self.groups.iter().copied()),
                    ));
                } else if group >= Some(GROUPS as usize) {
                    bail!("only the first {GROUPS} light groups can be labels");
                }
                self.rest = rest;
                set(|byte| {
                    event(byte).is_some_and(|event| event.3 == label)
                        || terminal(byte).is_some_and(|index| Some(usize::from(index / 3)) == group)
                })
            }
            '<' => {
                let items = self.items_until('>')?;
                set(|byte| items.iter().all(|item| item[usize::from(byte)]))
            }
            '[' => {
                let is_negated = self.peek() == Some('^');
                self.rest = &self.rest[usize::from(is_negated)..];
                let items = self.items_until(']')?;
                let has = |byte: u8| items.iter().any(|item| item[usize::from(byte)]);
                set(|byte| {
                    if is_negated {
                        is_ordinary(byte) && !has(byte)
                    } else {
                        has(byte)
                    }
                })
            }
            other => bail!(
                "`{other}` is no event; expected one of C R T V D S L O B A, a 'label', `.`, `<` or `[`"
            ),
        })
    }

    fn items_until(&mut self, end: char) -> Result<Vec<Set>> {
        self.depth += 1;
        let mut items = Vec::new();
        while self.peek() != Some(end) || items.is_empty() {
            if self.depth > 16 {
                bail!("its brackets nest too deeply");
            }
            items.push(self.item()?);
        }
        (self.rest, self.depth) = (&self.rest[1..], self.depth - 1);
        Ok(items)
    }
}

/// What the expressions know of a path so far.
pub(crate) type State = StateID;

pub(crate) struct Expressions {
    automaton: dense::DFA<Vec<u32>>,
    pub at_camera: State,
}

impl Expressions {
    pub(super) fn new(patterns: &[&str]) -> Result<Self> {
        const LIMIT: Option<usize> = Some(16 << 20);
        let config = dense::Config::new()
            .match_kind(MatchKind::All)
            .start_kind(StartKind::Anchored)
            .dfa_size_limit(LIMIT)
            .determinize_size_limit(LIMIT);
        let nfa = regex_automata::nfa::thompson::Config::new()
            .utf8(false)
            .nfa_size_limit(LIMIT);
        let Ok(automaton) = dense::Builder::new()
            .configure(config)
            .syntax(bytes_syntax())
            .thompson(nfa)
            .build_many(patterns)
        else {
            bail!("the light path expressions are too complex; use smaller counts");
        };
        let start = automaton.start_state(&start::Config::new().anchored(Anchored::Yes))?;
        Ok(Self {
            at_camera: automaton.next_state(start, CAMERA),
            automaton,
        })
    }

    #[inline]
    pub(crate) fn after(&self, state: State, event: Event) -> State {
        if event == Event::Exit {
            state
        } else {
            self.automaton.next_state(state, event as u8)
        }
    }

    /// The numbers of those that match a path which ends at a light, or without one at an albedo.
    #[inline]
    pub(super) fn matches(
        &self,
        state: State,
        end: Option<Terminal>,
    ) -> impl Iterator<Item = usize> {
        let state = self.automaton.next_eoi_state(
            self.automaton
                .next_state(state, end.map_or(ALBEDO, Terminal::byte)),
        );
        let count = if self.automaton.is_match_state(state) {
            self.automaton.match_len(state)
        } else {
            0
        };
        (0..count).map(move |index| self.automaton.match_pattern(state, index).as_usize())
    }
}

#[cfg(test)]
mod tests {
    use super::{Event::*, *};

    const GROUPS: [&str; 2] = ["default", "key"];

    fn matches(expression: &str, events: &[Event], kind: Source, group: u32) -> bool {
        let all = Expressions::new(&[&translate(expression, &GROUPS).unwrap()]).unwrap();
        let state = events
            .iter()
            .fold(all.at_camera, |state, &event| all.after(state, event));
        all.matches(state, Some(Terminal { kind, group })).count() == 1
    }

    #[test]
    fn an_expression_matches_whole_paths() {
        assert!(
            EVENTS
                .iter()
                .zip(0..)
                .all(|(event, byte)| event.0 as u8 == byte)
        );
        let cases: [(&str, &[Event], &[Event]); 8] = [
            ("C<RD>L", &[Diffuse], &[Diffuse, Diffuse]),
            ("C D .+ L", &[Subsurface, Exit, Coat], &[Subsurface, Exit]),
            ("C<RS[^'coat']>L", &[Sheen], &[Coat]),
            (
                "C<T.>{2,3}L",
                &[Transmission, Translucency],
                &[Transmission],
            ),
            (
                "C(V|'sss')*L",
                &[Volume, Subsurface, Volume],
                &[Volume, Translucency],
            ),
            ("C[^R]?L", &[], &[Specular]),
            ("CDS+L|CL", &[Diffuse, Transmission, Specular], &[Diffuse]),
            ("C<.S>.", &[Transmission], &[Volume]),
        ];
        for (expression, yes, no) in cases {
            assert!(
                matches(expression, yes, Source::Light, 0)
                    && !matches(expression, no, Source::Light, 0),
                "{expression}"
            );
        }
        let ends = [(Source::Light, 1), (Source::Light, 0), (Source::Object, 1)];
        assert_eq!(
            ends.map(|(kind, group)| matches("C.*<L.'key'>", &[Diffuse], kind, group)),
            [true, false, false]
        );
    }

    #[test]
    fn a_mistake_is_named() {
        let deep = format!("C{}", "[".repeat(100_000));
        for (expression, message) in [
            ("DL", "start at the camera"),
            ("C<RD", "not closed"),
            ("CXL", "`X` is no event"),
            ("C<RT>L", "no event is `<RT>`"),
            ("C'kye'", "did you mean `key`"),
            ("CD)|(L", "do not fit"),
            ("CD{x}", "expected a count"),
            (&deep, "too deeply"),
        ] {
            let error = translate(expression, &GROUPS).unwrap_err().to_string();
            assert!(error.contains(message), "{error}");
        }
        assert!(Expressions::new(&[&translate("C.*D.{40}L", &GROUPS).unwrap()]).is_err());
    }
}
