//! Light path expressions (LPEs), in the notation of Open Shading Language. Each event of a path is
//! one byte, so an expression is a regular one, and all of a render's become one deterministic
//! finite automaton (DFA) that a path steps through as it goes.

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

/// How expressions name one kind of scattering.
struct Naming {
    event: Event,
    /// `R` for reflection, `T` for transmission or `V` for volume.
    kind: char,
    /// `D` for diffuse, `S` for specular or `V` for volume.
    scattering: char,
    label: &'static str,
}

impl Naming {
    const fn new(event: Event, kind: char, scattering: char, label: &'static str) -> Self {
        Self {
            event,
            kind,
            scattering,
            label,
        }
    }

    /// `None` if the byte is no scattering.
    fn of(byte: u8) -> Option<&'static Self> {
        EVENTS.iter().find(|naming| naming.event as u8 == byte)
    }
}

/// In the order of their bytes.
static EVENTS: [Naming; 8] = [
    Naming::new(Event::Diffuse, 'R', 'D', "diffuse"),
    Naming::new(Event::Specular, 'R', 'S', "specular"),
    Naming::new(Event::Coat, 'R', 'S', "coat"),
    Naming::new(Event::Sheen, 'R', 'S', "sheen"),
    Naming::new(Event::Transmission, 'T', 'S', "transmission"),
    Naming::new(Event::Translucency, 'T', 'D', "translucency"),
    Naming::new(Event::Subsurface, 'T', 'D', "sss"),
    Naming::new(Event::Volume, 'V', 'V', "volume"),
];
const CAMERA: u8 = 8;
const ALBEDO: u8 = 9;
/// From here on, each light group has a byte for each [`Source`].
const FIRST_TERMINAL: u8 = 10;
/// The letter of each [`Source`].
const SOURCES: [char; 3] = ['L', 'O', 'B'];
/// How deeply `<` and `[` may nest.
const MAX_NESTING: u32 = 16;
/// The light groups that bytes can tell apart. All further ones share the last byte.
const GROUPS: u32 = 80;

impl Terminal {
    fn byte(self) -> u8 {
        FIRST_TERMINAL + (self.group.min(GROUPS) * 3) as u8 + self.kind as u8
    }
}

/// The letter of the source, if a byte is the end of a path.
fn source_of(byte: u8) -> Option<char> {
    let index = usize::from(byte.checked_sub(FIRST_TERMINAL)?);
    Some(SOURCES[index % SOURCES.len()])
}

/// The light group, if a byte is the end of a path.
fn group_of(byte: u8) -> Option<usize> {
    let index = usize::from(byte.checked_sub(FIRST_TERMINAL)?);
    Some(index / SOURCES.len())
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
    if !expression
        .trim_start_matches(|c: char| c == '(' || c.is_whitespace())
        .starts_with('C')
    {
        bail!("it must start at the camera, `C`");
    }
    let mut parser = Parser {
        rest: expression,
        groups,
        depth: 0,
    };
    let mut pattern = String::new();
    while let Some(next) = parser.peek() {
        match next {
            '(' => {
                parser.skip(next);
                pattern += "(?:";
            }
            ')' | '|' | '*' | '+' | '?' => {
                parser.skip(next);
                pattern.push(next);
            }
            '{' => pattern += &parser.repetition()?,
            _ => pattern += &parser.byte_class()?,
        }
    }
    // It is parsed alone first, so that a stray bracket cannot pair with one of those around it.
    if syntax::parse_with(&pattern, &bytes_syntax()).is_err() {
        bail!("its brackets or its repeats do not fit together");
    }
    Ok(format!("(?:{pattern})\\z"))
}

fn bytes_syntax() -> syntax::Config {
    syntax::Config::new().unicode(false).utf8(false)
}

impl Parser<'_> {
    /// The next character that is not white space.
    fn peek(&mut self) -> Option<char> {
        self.rest = self.rest.trim_start();
        self.rest.chars().next()
    }

    fn skip(&mut self, peeked: char) {
        self.rest = &self.rest[peeked.len_utf8()..];
    }

    /// A count such as `{1,3}`, which a regular expression writes in the same way.
    fn repetition(&mut self) -> Result<String> {
        let is_counts = |text: &str| text.chars().all(|c| c.is_ascii_digit() || c == ',');
        match self.rest[1..].split_once('}') {
            Some((counts, rest)) if is_counts(counts) => {
                self.rest = rest;
                Ok(format!("{{{counts}}}"))
            }
            _ => bail!(
                "expected a count such as `{{2}}` or `{{1,3}}` at `{}`",
                self.rest
            ),
        }
    }

    /// The next item, as a class of bytes in a regular expression.
    fn byte_class(&mut self) -> Result<String> {
        let start = self.rest;
        let set = self.item()?;
        let bytes: String = (0..256)
            .filter(|&byte| set[byte])
            .map(|byte| format!("\\x{byte:02X}"))
            .collect();
        if bytes.is_empty() {
            let item = &start[..start.len() - self.rest.len()];
            bail!("no event is `{}`", item.trim());
        }
        Ok(format!("[{bytes}]"))
    }

    /// What matches one event of a path.
    fn item(&mut self) -> Result<Set> {
        let Some(first) = self.peek() else {
            bail!("a bracket is not closed")
        };
        self.skip(first);
        Ok(match first {
            '.' => set(is_ordinary),
            'C' => set(|byte| byte == CAMERA),
            'A' => set(|byte| byte == ALBEDO),
            'R' | 'T' | 'V' | 'D' | 'S' => set(|byte| {
                Naming::of(byte)
                    .is_some_and(|event| event.kind == first || event.scattering == first)
            }),
            'L' | 'O' | 'B' => set(|byte| source_of(byte) == Some(first)),
            '\'' => self.label()?,
            '<' => self.intersection()?,
            '[' => self.union()?,
            other => bail!(
                "`{other}` is no event; \
                 expected one of C R T V D S L O B A, a 'label', `.`, `<` or `[`"
            ),
        })
    }

    /// The rest of `'label'`, which names a kind of scattering or a light group.
    fn label(&mut self) -> Result<Set> {
        let Some((label, rest)) = self.rest.split_once('\'') else {
            bail!("a label is not closed")
        };
        let group = self.groups.iter().position(|&group| group == label);
        if group.is_none() && !EVENTS.iter().any(|event| event.label == label) {
            let events = EVENTS.iter().map(|event| event.label);
            let known = events.chain(self.groups.iter().copied());
            return Err(unknown("label", label, known));
        }
        if group.is_some_and(|group| group >= GROUPS as usize) {
            bail!("only the first {GROUPS} light groups can be labels");
        }
        self.rest = rest;
        Ok(set(|byte| {
            Naming::of(byte).is_some_and(|event| event.label == label)
                || (group.is_some() && group_of(byte) == group)
        }))
    }

    /// The rest of `<…>`, which matches what all its items match.
    fn intersection(&mut self) -> Result<Set> {
        let items = self.items_until('>')?;
        Ok(set(|byte| items.iter().all(|item| item[usize::from(byte)])))
    }

    /// The rest of `[…]`, which matches what any of its items matches, or with `^` what none does.
    fn union(&mut self) -> Result<Set> {
        let is_negated = self.peek() == Some('^');
        if is_negated {
            self.skip('^');
        }
        let items = self.items_until(']')?;
        let has = |byte: u8| items.iter().any(|item| item[usize::from(byte)]);
        Ok(if is_negated {
            set(|byte| is_ordinary(byte) && !has(byte))
        } else {
            set(has)
        })
    }

    /// One item or more, and then the closing bracket `end`.
    fn items_until(&mut self, end: char) -> Result<Vec<Set>> {
        self.depth += 1;
        let mut items = Vec::new();
        while self.peek() != Some(end) || items.is_empty() {
            if self.depth > MAX_NESTING {
                bail!("its brackets nest too deeply");
            }
            items.push(self.item()?);
        }
        self.skip(end);
        self.depth -= 1;
        Ok(items)
    }
}

/// What the expressions know of a path so far.
pub(crate) type State = StateID;

/// All light path expressions of a pass, as one DFA.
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
        let last = end.map_or(ALBEDO, Terminal::byte);
        let state = self.automaton.next_state(state, last);
        let state = self.automaton.next_eoi_state(state);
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

    /// Checks that an expression matches one path to a light, and not another.
    #[track_caller]
    fn check(expression: &str, matching: &[Event], other: &[Event]) {
        assert!(
            matches(expression, matching, Source::Light, 0),
            "{expression} misses {matching:?}"
        );
        assert!(
            !matches(expression, other, Source::Light, 0),
            "{expression} matches {other:?}"
        );
    }

    #[test]
    fn an_expression_matches_whole_paths() {
        for (naming, byte) in EVENTS.iter().zip(0..) {
            assert_eq!(naming.event as u8, byte, "{}", naming.label);
        }
        check("C<RD>L", &[Diffuse], &[Diffuse, Diffuse]);
        check("C D .+ L", &[Subsurface, Exit, Coat], &[Subsurface, Exit]);
        check("C<RS[^'coat']>L", &[Sheen], &[Coat]);
        check(
            "C<T.>{2,3}L",
            &[Transmission, Translucency],
            &[Transmission],
        );
        check(
            "C(V|'sss')*L",
            &[Volume, Subsurface, Volume],
            &[Volume, Translucency],
        );
        check("C[^R]?L", &[], &[Specular]);
        check("CDS+L|CL", &[Diffuse, Transmission, Specular], &[Diffuse]);
        check("C<.S>.", &[Transmission], &[Volume]);

        let ends_at_key_light = |kind, group| matches("C.*<L.'key'>", &[Diffuse], kind, group);
        assert!(ends_at_key_light(Source::Light, 1));
        assert!(!ends_at_key_light(Source::Light, 0));
        assert!(!ends_at_key_light(Source::Object, 1));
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
