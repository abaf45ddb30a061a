//! [`Json`] is a value in the file together with its path, such as `nodes[3].mesh`, which errors name.

use std::fmt;

use maquette::{Error, Result, bail};
use serde_json::Value;

#[derive(Clone)]
pub(super) struct Json<'a> {
    value: &'a Value,
    path: String,
}

impl fmt::Display for Json<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.path.trim_start_matches('.'))
    }
}

impl<'a> Json<'a> {
    pub(super) fn root(value: &'a Value) -> Self {
        Self {
            value,
            path: String::new(),
        }
    }

    /// The member `key`, which is null if it is absent.
    pub(super) fn get(&self, key: &str) -> Self {
        Self {
            value: self.value.get(key).unwrap_or(&Value::Null),
            path: format!("{}.{key}", self.path),
        }
    }

    /// The member `key`, unless it is absent or null.
    pub(super) fn find(&self, key: &str) -> Option<Self> {
        self.value
            .get(key)
            .filter(|value| !value.is_null())
            .map(|_| self.get(key))
    }

    pub(super) fn extension(&self, name: &str) -> Option<Self> {
        self.find("extensions")?.find(name)
    }

    pub(super) fn is(&self, word: &str) -> bool {
        self.value == word
    }

    pub(super) fn is_true(&self) -> bool {
        self.value == true
    }

    pub(super) fn name_or(&self, otherwise: &'a str) -> &'a str {
        self.value
            .get("name")
            .and_then(Value::as_str)
            .filter(|name| !name.is_empty())
            .unwrap_or(otherwise)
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
        Some(Self {
            value: self.value.get(index)?,
            path: format!("{}[{index}]", self.path),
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
        self.value.as_str().ok_or_else(|| self.expected("text"))
    }

    /// A whole number that is small enough that a product of two does not overflow.
    pub(super) fn whole(&self) -> Result<usize> {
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

    /// A factor, clamped to the range from 0 to 1.
    pub(super) fn share_or(&self, otherwise: f64) -> Result<f32> {
        Ok(self.number_or(otherwise)?.clamp(0.0, 1.0) as f32)
    }

    pub(super) fn number_or(&self, otherwise: f64) -> Result<f64> {
        let number = if self.value.is_null() {
            Some(otherwise)
        } else {
            self.value.as_f64()
        };
        number
            .filter(|&x| (x as f32).is_finite())
            .ok_or_else(|| self.expected("a finite number"))
    }

    pub(super) fn numbers_or<const N: usize>(&self, otherwise: [f64; N]) -> Result<[f64; N]> {
        if self.value.is_null() {
            return Ok(otherwise);
        }
        let numbers = self
            .items()?
            .iter()
            .map(|item| item.number_or(f64::NAN))
            .collect::<Result<Vec<_>>>()?;
        let hint = if numbers.len() > N {
            "; decimal commas must be points"
        } else {
            ""
        };
        numbers
            .try_into()
            .map_err(|_| self.expected(&format!("{N} numbers, found {}{hint}", self.len())))
    }
}
