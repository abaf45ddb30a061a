//! A [`Numbering`] gives equal keys one number. It is how corners come to share a point or a value.

use std::hash::Hash;

use rustc_hash::FxHashMap;

/// Numbers for the distinct keys of a list, in the order in which they first come.
pub(crate) struct Numbering {
    /// For each place in the list, the number of its key.
    pub numbers: Vec<u32>,
    /// For each number, the first place that has it.
    pub firsts: Vec<u32>,
}

impl Numbering {
    pub(crate) fn of<K: Hash + Eq>(keys: impl Iterator<Item = K>) -> Self {
        let mut known = FxHashMap::default();
        let mut numbers = Vec::with_capacity(keys.size_hint().0);
        let mut firsts = Vec::new();
        for (key, place) in keys.zip(0..) {
            let number = known.entry(key).or_insert_with(|| {
                firsts.push(place);
                firsts.len() as u32 - 1
            });
            numbers.push(*number);
        }
        Self { numbers, firsts }
    }
}
