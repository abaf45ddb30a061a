use std::{fmt, sync::Arc};

use smol_str::SmolStr;

use super::Value;

/// Values by name, kept in order of name. Clones share the entries until one is changed.
#[derive(Clone, Default)]
#[doc(alias = "BaseContainer")]
pub struct Map(Option<Arc<Vec<(SmolStr, Value)>>>);

impl Map {
    /// A map with no entries. It allocates nothing.
    pub const fn new() -> Self {
        Self(None)
    }

    /// The value called `name`.
    pub fn get(&self, name: &str) -> Option<&Value> {
        self.position(name).ok().map(|at| &self.entries()[at].1)
    }

    /// The value called `name`, for changing.
    pub fn get_mut(&mut self, name: &str) -> Option<&mut Value> {
        self.position(name)
            .ok()
            .map(|at| &mut self.entries_mut()[at].1)
    }

    /// Adds or replaces a value.
    pub fn insert(&mut self, name: &str, value: Value) {
        match self.position(name) {
            Ok(at) => self.entries_mut()[at].1 = value,
            Err(at) => self.entries_mut().insert(at, (name.into(), value)),
        }
    }

    /// Removes a value and returns it.
    pub fn remove(&mut self, name: &str) -> Option<Value> {
        self.position(name)
            .ok()
            .map(|at| self.entries_mut().remove(at).1)
    }

    /// The entries, in order of name.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (&str, &Value)> + ExactSizeIterator {
        self.entries()
            .iter()
            .map(|(name, value)| (name.as_str(), value))
    }

    /// The number of entries.
    pub fn len(&self) -> usize {
        self.entries().len()
    }

    /// Whether there are no entries.
    pub fn is_empty(&self) -> bool {
        self.entries().is_empty()
    }

    fn entries(&self) -> &[(SmolStr, Value)] {
        self.0.as_deref().map_or(&[], Vec::as_slice)
    }

    fn entries_mut(&mut self) -> &mut Vec<(SmolStr, Value)> {
        Arc::make_mut(self.0.get_or_insert_default())
    }

    fn position(&self, name: &str) -> Result<usize, usize> {
        self.entries()
            .binary_search_by(|(key, _)| key.as_str().cmp(name))
    }
}

/// Of several entries with one name, the last stays.
impl<K: AsRef<str>> FromIterator<(K, Value)> for Map {
    fn from_iter<I: IntoIterator<Item = (K, Value)>>(entries: I) -> Self {
        let mut entries: Vec<(SmolStr, Value)> = entries
            .into_iter()
            .map(|(name, value)| (SmolStr::new(name), value))
            .collect();
        entries.reverse();
        entries.sort_by(|a, b| a.0.cmp(&b.0));
        entries.dedup_by(|a, b| a.0 == b.0);
        entries.shrink_to_fit();
        Self((!entries.is_empty()).then(|| Arc::new(entries)))
    }
}

impl PartialEq for Map {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.entries(), other.entries()) || self.entries() == other.entries()
    }
}

impl fmt::Debug for Map {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_map().entries(self.iter()).finish()
    }
}
