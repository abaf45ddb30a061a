//! [`Scratch`]: data that a plugin keeps between calls, but that is not part of its state.

use std::sync::{Arc, Mutex, PoisonError};

use crate::Result;

/// A cache for a `#[scratch]` field: something costly that outlives a change of parameters.
///
/// The host may drop it at any time, so a result must not depend on whether it was filled.
///
/// ```
/// # use maquette::prelude::*;
/// let squares: Scratch<Vec<usize>> = Scratch::default();
/// let make = |n| squares.get(|old| old.len() == n, || Ok((0..n).map(|i| i * i).collect()));
/// assert!(std::sync::Arc::ptr_eq(&make(4)?, &make(4)?));
/// assert_eq!(*make(3)?, [0, 1, 4]);
/// # Ok::<(), Error>(())
/// ```
#[derive(Debug)]
pub struct Scratch<T>(Mutex<Option<Arc<T>>>);

impl<T> Scratch<T> {
    /// The cached value if it still `fits`, or else a new one from `make`.
    pub fn get(
        &self,
        fits: impl FnOnce(&T) -> bool,
        make: impl FnOnce() -> Result<T>,
    ) -> Result<Arc<T>> {
        // `make` runs unlocked: it may use a thread pool, whose threads may come here too.
        let slot = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let cached = slot().clone();
        if let Some(cached) = cached.filter(|cached| fits(cached)) {
            return Ok(cached);
        }
        *slot() = None;
        let made = Arc::new(make()?);
        *slot() = Some(made.clone());
        Ok(made)
    }
}

impl<T> Default for Scratch<T> {
    fn default() -> Self {
        Self(Mutex::new(None))
    }
}
