//! [`Shelf`]: where the evaluators of a document, its forks and its mirrors find each other's results.
//!
//! It keeps nothing alive. Whoever takes a result checks it as it would one of its own.

use std::{
    hash::Hash,
    mem::Discriminant,
    sync::{Arc, Mutex, Weak},
};

use maquette::NodeId;
use rustc_hash::FxHashMap;

use super::{
    assets::{Asset, AssetKey},
    output::Product,
    step::Outcome,
};
use crate::base::lock;

#[derive(Default)]
pub(super) struct Shelf {
    /// The latest call of each node's plugin, for each sort of input.
    pub outcomes: WeakMap<(NodeId, Discriminant<Product>), Outcome>,
    pub assets: WeakMap<AssetKey, Asset>,
}

pub(super) struct WeakMap<K, V>(Mutex<FxHashMap<K, Weak<V>>>);

impl<K, V> Default for WeakMap<K, V> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<K: Eq + Hash, V> WeakMap<K, V> {
    pub(super) fn get(&self, key: &K) -> Option<Arc<V>> {
        lock(&self.0).get(key)?.upgrade()
    }

    pub(super) fn insert(&self, key: K, value: &Arc<V>) {
        let mut entries = lock(&self.0);
        if entries.len() == entries.capacity() {
            // Before it grows, it makes room. What it reserves then keeps this from happening often.
            entries.retain(|_, value| value.strong_count() > 0);
            let kept = entries.len();
            entries.reserve(kept);
        }
        entries.insert(key, Arc::downgrade(value));
    }
}
