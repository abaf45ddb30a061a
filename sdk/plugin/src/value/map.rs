//! [`Map`]: values by name, as a sorted copy-on-write list.

use std::{fmt, sync::Arc};

use smol_str::SmolStr;

use super::Value;

/// Values by name, kept in order of name. Clones share the entries until one is changed.
#[derive(Clone, Default)]
#[doc(alias = "BaseContainer")]
pub struct Map(Option<Arc<Vec<Entry>>>);

#[derive(Clone, PartialEq)]
struct Entry {
    name: SmolStr,
    value: Value,
}

impl Map {
    /// A map with no entries. It allocates nothing.
    pub const fn new() -> Self {
        Self(None)
    }

    /// The value called `name`.
    pub fn get(&self, name: &str) -> Option<&Value> {
        let index = self.position(name).ok()?;
        Some(&self.entries()[index].value)
    }

    /// The value called `name`, for changing.
    pub fn get_mut(&mut self, name: &str) -> Option<&mut Value> {
        let index = self.position(name).ok()?;
        Some(&mut self.entries_mut()[index].value)
    }

    /// Adds or replaces a value.
    pub fn insert(&mut self, name: &str, value: Value) {
        match self.position(name) {
            Ok(index) => self.entries_mut()[index].value = value,
            Err(index) => {
                let name = name.into();
                self.entries_mut().insert(index, Entry { name, value });
            }
        }
    }

    /// Removes a value and returns it.
    pub fn remove(&mut self, name: &str) -> Option<Value> {
        let index = self.position(name).ok()?;
        Some(self.entries_mut().remove(index).value)
    }

    /// The entries, in order of name.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (&str, &Value)> + ExactSizeIterator {
        self.entries()
            .iter()
            .map(|entry| (entry.name.as_str(), &entry.value))
    }

    /// The number of entries.
    pub fn len(&self) -> usize {
        self.entries().len()
    }

    /// Whether there are no entries.
    pub fn is_empty(&self) -> bool {
        self.entries().is_empty()
    }

    fn entries(&self) -> &[Entry] {
        self.0.as_deref().map_or(&[], Vec::as_slice)
    }

    fn entries_mut(&mut self) -> &mut Vec<Entry> {
        Arc::make_mut(self.0.get_or_insert_default())
    }

    /// The index of the entry called `name`, or else the index at which it belongs.
    fn position(&self, name: &str) -> Result<usize, usize> {
        self.entries()
            .binary_search_by(|entry| entry.name.as_str().cmp(name))
    }
}

/// Of several entries with one name, the last stays.
impl<K: AsRef<str>> FromIterator<(K, Value)> for Map {
    fn from_iter<I: IntoIterator<Item = (K, Value)>>(entries: I) -> Self {
        let mut entries: Vec<Entry> = entries
            .into_iter()
            .map(|(name, value)| Entry {
                name: SmolStr::new(name),
                value,
            })
            .collect();
        // The sort is stable and `dedup_by` keeps the first of a run, so the last entry must come first.
        entries.reverse();
        entries.sort_by(|a, b| a.name.cmp(&b.name));
        entries.dedup_by(|a, b| a.name == b.name);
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
