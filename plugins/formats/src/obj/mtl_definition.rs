//! A [`Definition`] holds the statements of one material until something takes them.
//!
//! A statement is used by taking it out, and whatever is left at the end is named in a warning.
//! So none can be lost in silence.

use std::fmt::{self, Display};

use maquette::prelude::*;

use super::words::{number, words};
use crate::omissions::Omissions;

/// A line of a library.
#[derive(Clone, Copy)]
pub(super) struct Location<'a> {
    /// Empty for the file that is being opened, whose name each warning has anyway.
    pub library: &'a str,
    pub line: usize,
}

impl Display for Location<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if !self.library.is_empty() {
            write!(f, "{}: ", self.library)?;
        }
        write!(f, "line {}", self.line)
    }
}

pub(super) struct Statement<'a> {
    /// As it is written.
    pub keyword: String,
    pub arguments: String,
    pub place: Location<'a>,
}

/// The value of a statement.
#[derive(Clone, Copy)]
pub(super) struct Given<'a, T> {
    pub value: T,
    pub place: Location<'a>,
}

pub(super) struct Definition<'a> {
    pub name: String,
    /// That of its `newmtl`.
    pub place: Location<'a>,
    /// Blender gives some of the old statements other meanings.
    pub is_by_blender: bool,
    /// Those that nothing has taken yet.
    pub statements: Vec<Statement<'a>>,
    pub omissions: &'a Omissions,
}

impl<'a> Definition<'a> {
    /// What follows a keyword, to compare it with another statement. It stays to be taken.
    pub(super) fn arguments_of(&self, keyword: &str) -> Option<&str> {
        let found = self.statements.iter().rfind(|own| own.is(&[keyword]))?;
        Some(&found.arguments)
    }

    /// Takes the statements with any of `keywords`, and returns the last.
    pub(super) fn take(&mut self, keywords: &[&str]) -> Option<Statement<'a>> {
        let mut taken: Vec<_> = self
            .statements
            .extract_if(.., |statement| statement.is(keywords))
            .collect();
        let last = taken.pop()?;
        if taken.iter().any(|other| other.arguments != last.arguments) {
            let outcome = "where a material gives a value twice, the last counts";
            self.omissions.note(last.place, outcome);
        }
        Some(last)
    }

    /// Takes the statements with this keyword that lose nothing, as their numbers all pass `is_neutral`.
    pub(super) fn take_neutral(&mut self, keyword: &str, is_neutral: impl Fn(Vec3) -> bool) {
        self.statements.retain(|statement| {
            !(statement.is(&[keyword]) && statement.levels().is_ok_and(&is_neutral))
        });
    }

    /// Takes a statement with a colour, each level of which is zero to `max`.
    pub(super) fn color(&mut self, keywords: &[&str], max: f32) -> Option<Given<'a, Vec3>> {
        let statement = self.take(keywords)?;
        let place = statement.place;
        let form = words(&statement.arguments).next().unwrap_or_default();
        if form.eq_ignore_ascii_case("spectral") || form.eq_ignore_ascii_case("xyz") {
            self.omissions.leave_out(place, "spectral and XYZ colours");
            return None;
        }
        if words(&statement.arguments).any(is_halo) {
            self.omissions.leave_out(place, "`-halo` options");
        }
        if words(&statement.arguments)
            .skip(3)
            .any(|word| word.parse() != Ok(1.0))
        {
            self.omissions.leave_out(place, "numbers after a colour");
        }
        match statement.levels() {
            Ok(levels) => {
                let value = levels.clamp(Vec3::ZERO, Vec3::splat(max));
                if value != levels {
                    let outcome = "values beyond what is physically possible are clamped";
                    self.omissions.note(place, outcome);
                }
                Some(Given { value, place })
            }
            Err(cause) => {
                let place = format_args!("{place}: {cause}");
                self.omissions
                    .leave_out(place, "values that cannot be read");
                None
            }
        }
    }

    /// Takes a statement with a number from zero to `max`.
    pub(super) fn number(&mut self, keyword: &str, max: f32) -> Option<Given<'a, f32>> {
        let Given { value, place } = self.color(&[keyword], max)?;
        if !is_gray(value) {
            self.omissions.note(
                place,
                "of three numbers where one belongs, the first counts",
            );
        }
        Some(Given {
            value: value.x,
            place,
        })
    }
}

impl Statement<'_> {
    fn is(&self, keywords: &[&str]) -> bool {
        keywords
            .iter()
            .any(|keyword| self.keyword.eq_ignore_ascii_case(keyword))
    }

    /// Its colour, or its one number three times.
    fn levels(&self) -> Result<Vec3> {
        let numbers = words(&self.arguments)
            .filter(|word| !is_halo(word))
            .take(3)
            .map(number)
            .collect::<Result<Vec<_>>>()?;
        match numbers[..] {
            [r, g, b] => Ok(DVec3::new(r, g, b).as_vec3()),
            [level] => Ok(Vec3::splat(level as f32)),
            _ => bail!(
                "`{}` needs one number or three, and has {}",
                self.keyword,
                numbers.len()
            ),
        }
    }
}

fn is_halo(word: &str) -> bool {
    word.eq_ignore_ascii_case("-halo")
}

/// Whether the levels of a colour are too close for a tint to be seen.
pub(super) fn is_gray(color: Vec3) -> bool {
    color.max_element() - color.min_element() <= 0.01
}
