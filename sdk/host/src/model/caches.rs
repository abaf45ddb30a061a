//! [`Caches`]: what the layers above work out from a document and keep with it.
//!
//! The types are erased, since this layer must not know them. Anything here can be dropped and made again.

use std::{
    any::Any,
    sync::{Arc, Mutex, OnceLock},
};

use maquette::NodeId;
use rustc_hash::FxHashMap;

use super::index::Indexes;
use crate::base::lock;

/// One cache that a document shares with its forks and mirrors.
#[derive(Clone, Default)]
pub(crate) struct SharedCache(Arc<OnceLock<Box<dyn Any + Send + Sync>>>);

impl SharedCache {
    /// It is made on first use. `None` if it was first used as another type.
    pub(crate) fn get<C: Any + Send + Sync + Default>(&self) -> Option<&C> {
        self.0.get_or_init(|| Box::new(C::default())).downcast_ref()
    }
}

#[derive(Default)]
pub(crate) struct Caches {
    /// The evaluator.
    of_document: Mutex<Option<Box<dyn Any + Send>>>,
    /// The last plan of each graph.
    of_nodes: Mutex<FxHashMap<NodeId, Arc<dyn Any + Send + Sync>>>,
    pub(super) indexes: Indexes,
}

impl Caches {
    /// Lets `work` use the cache of the whole document. That is taken out, not locked, so a second
    /// caller gets a new one and never waits.
    pub(crate) fn with<C: Any + Send + Default, T>(&self, work: impl FnOnce(&mut C) -> T) -> T {
        let taken = lock(&self.of_document).take();
        let mut cache: Box<C> = taken
            .and_then(|cache| cache.downcast().ok())
            .unwrap_or_default();
        let result = work(&mut cache);
        *lock(&self.of_document) = Some(cache);
        result
    }

    pub(crate) fn of_node<C: Any + Send + Sync>(&self, node: NodeId) -> Option<Arc<C>> {
        lock(&self.of_nodes).get(&node)?.clone().downcast().ok()
    }

    pub(crate) fn keep<C: Any + Send + Sync>(&self, node: NodeId, cache: Arc<C>) {
        lock(&self.of_nodes).insert(node, cache);
    }

    pub(super) fn forget(&self, node: NodeId) {
        lock(&self.of_nodes).remove(&node);
    }
}
