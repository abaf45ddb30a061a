//! [`Json`] is a value in the file together with its path, such as `nodes[3].mesh`, which messages name.
//! Reading a value marks it in the [`Ledger`]. Merely finding it does not.

use std::{fmt, ops::RangeInclusive};

use maquette::{Error, Result, bail};
use serde_json::Value;

use super::ledger::{Ledger, Mark};

#[derive(Clone)]
pub(super) struct Json<'a> {
    value: &'a Value,
    path: String,
    ledger: &'a Ledger,
}

impl fmt::Display for Json<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.path.trim_start_matches('.'))
    }
}

impl<'a> Json<'a> {
    pub(super) fn root(value: &'a Value, ledger: &'a Ledger) -> Self {
        Self {
            value,
            path: String::new(),
            ledger,
        }
    }

    /// The member `key`, which is null if it is absent.
    pub(super) fn get(&self, key: &str) -> Self {
        if self.value.is_object() {
            self.ledger.mark(self.value, Mark::Entered);
        }
        Self {
            value: self.value.get(key).unwrap_or(&Value::Null),
            path: format!("{}.{key}", self.path),
            ledger: self.ledger,
        }
    }

    /// The member `key`, unless it is absent or null.
    pub(super) fn find(&self, key: &str) -> Option<Self> {
        Some(self.get(key)).filter(|member| !member.value.is_null())
    }

    pub(super) fn extension(&self, name: &str) -> Option<Self> {
        self.find("extensions")?.find(name)
    }

    /// Accounts for all of this value, which then needs no warning.
    pub(super) fn accept(&self) {
        self.ledger.mark(self.value, Mark::Whole);
    }

    /// Accounts for members that make no difference to the scene.
    pub(super) fn ignore(&self, keys: &[&str]) {
        for key in keys {
            self.get(key).accept();
        }
    }

    /// Warns once of each distinct message, with the first place that it was said of.
    pub(super) fn note(&self, message: impl fmt::Display) {
        self.ledger.omissions.note(self, message);
    }

    /// Accounts for all of this value with a warning. `what` is a plural, such as "skins".
    pub(super) fn leave_out(&self, what: impl fmt::Display) {
        self.accept();
        self.ledger.omissions.leave_out(self, what);
    }

    /// Turns a failure to read this value into a warning, with its cause, that it is left out.
    pub(super) fn or_leave_out<T>(&self, what: &str, read: Result<T>) -> Option<T> {
        if let Err(cause) = &read {
            self.accept();
            let omissions = &self.ledger.omissions;
            omissions.leave_out(cause, format_args!("{what} that cannot be read"));
        }
        read.ok()
    }

    pub(super) fn is_same_as(&self, other: &Self) -> bool {
        self.value == other.value
    }

    pub(super) fn name_or(&self, otherwise: &'a str) -> &'a str {
        let name = self.get("name").text().ok();
        name.filter(|name| !name.is_empty()).unwrap_or(otherwise)
    }

    fn expected(&self, what: &str) -> Error {
        let verb = if self.value.is_null() {
            "it is missing, and must be"
        } else {
            "expected"
        };
        Error::new(format_args!("{self}: {verb} {what}"))
    }

    /// The items of a list. An absent list is empty.
    pub(super) fn items(&self) -> Result<Vec<Self>> {
        match self.value {
            Value::Null => Ok(Vec::new()),
            Value::Array(all) => Ok((0..all.len()).filter_map(|index| self.at(index)).collect()),
            _ => Err(self.expected("a list")),
        }
    }

    fn at(&self, index: usize) -> Option<Self> {
        let value = self.value.get(index)?;
        self.ledger.mark(self.value, Mark::Entered);
        Some(Self {
            value,
            path: format!("{}[{index}]", self.path),
            ledger: self.ledger,
        })
    }

    pub(super) fn len(&self) -> usize {
        self.value.as_array().map_or(0, Vec::len)
    }

    pub(super) fn keys(&self) -> impl Iterator<Item = &'a str> + use<'a> {
        self.value
            .as_object()
            .into_iter()
            .flatten()
            .map(|(key, _)| key.as_str())
    }

    /// The item of `list` that this is the index of.
    pub(super) fn follow(&self, list: &Self) -> Result<Self> {
        let index = self.whole()?;
        let Some(item) = list.at(index) else {
            bail!("{self}: it is {index}, but `{list}` has {}", list.len())
        };
        Ok(item)
    }

    pub(super) fn text(&self) -> Result<&'a str> {
        let text = self.value.as_str().ok_or_else(|| self.expected("text"))?;
        self.accept();
        Ok(text)
    }

    /// Which of `words` it is, in any letter case.
    pub(super) fn choice(&self, words: &[&'static str]) -> Result<&'static str> {
        let text = self.text()?;
        match words.iter().find(|word| word.eq_ignore_ascii_case(text)) {
            Some(word) => Ok(word),
            None => bail!("{self}: it is {text:?}, and must be one of {words:?}"),
        }
    }

    /// The same, where the first word is the default, and stands in for an unknown one with a warning.
    pub(super) fn choice_or_first(&self, words: &[&'static str]) -> &'static str {
        if self.value.is_null() {
            return words[0];
        }
        let choice = self.or_leave_out("modes", self.choice(words));
        choice.unwrap_or(words[0])
    }

    /// An absent flag is false.
    pub(super) fn flag(&self) -> Result<bool> {
        self.accept();
        match self.value {
            Value::Null => Ok(false),
            Value::Bool(flag) => Ok(*flag),
            _ => Err(self.expected("true or false")),
        }
    }

    /// A whole number that is small enough that a product of two does not overflow.
    pub(super) fn whole(&self) -> Result<usize> {
        self.accept();
        let number = self
            .value
            .as_f64()
            .filter(|&x| x.fract() == 0.0 && (0.0..=f64::from(u32::MAX)).contains(&x));
        number
            .map(|x| x as usize)
            .ok_or_else(|| self.expected("a whole number from 0 to 2³² − 1"))
    }

    pub(super) fn whole_or(&self, otherwise: usize) -> Result<usize> {
        if self.value.is_null() {
            Ok(otherwise)
        } else {
            self.whole()
        }
    }

    pub(super) fn number_or(&self, otherwise: f64) -> Result<f64> {
        self.accept();
        let number = if self.value.is_null() {
            Some(otherwise)
        } else {
            self.value.as_f64()
        };
        number
            .filter(|&x| (x as f32).is_finite())
            .ok_or_else(|| self.expected("a finite number"))
    }

    /// A number that is clamped to `range`, with a warning if that changes it by more than rounding would.
    pub(super) fn clamped_or(&self, otherwise: f64, range: RangeInclusive<f64>) -> Result<f64> {
        let number = self.number_or(otherwise)?;
        let clamped = number.clamp(*range.start(), *range.end());
        if (number - clamped).abs() > 1e-5 {
            self.note("values that are out of range become the nearest within it");
        }
        Ok(clamped)
    }

    /// A factor from 0 to 1.
    pub(super) fn share_or(&self, otherwise: f64) -> Result<f32> {
        Ok(self.clamped_or(otherwise, 0.0..=1.0)? as f32)
    }

    fn wrong_count(&self, count: usize) -> Error {
        let hint = if self.len() > count {
            "; decimal commas must be points"
        } else {
            ""
        };
        self.expected(&format!("{count} numbers, found {}{hint}", self.len()))
    }

    pub(super) fn numbers(&self) -> Result<Vec<f64>> {
        let items = self.items()?;
        items.iter().map(|item| item.number_or(f64::NAN)).collect()
    }

    pub(super) fn numbers_or<const N: usize>(&self, otherwise: [f64; N]) -> Result<[f64; N]> {
        if self.value.is_null() {
            return Ok(otherwise);
        }
        self.numbers()?.try_into().map_err(|_| self.wrong_count(N))
    }

    /// A colour with channels from zero to `most`. One that is missing or no number costs only a warning.
    pub(super) fn color_or<const N: usize>(&self, otherwise: f32, most: f64) -> Result<[f32; N]> {
        // One too many is an alpha. More are the halves of numbers with decimal commas.
        if self.len() > 4 {
            return Err(self.wrong_count(N));
        }
        let channels: [_; N] = std::array::from_fn(|index| {
            let channel = self.at(index)?;
            channel.clamped_or(f64::NAN, 0.0..=most).ok()
        });
        if !self.value.is_null() && (self.len() != N || channels.contains(&None)) {
            self.note("colours with a bad or missing channel get its default");
        }
        self.accept();
        Ok(channels.map(|channel| channel.map_or(otherwise, |channel| channel as f32)))
    }
}
