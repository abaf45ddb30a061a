//! [`PrivatePool`]: threads for parallel work that is started while a lock is held.
//!
//! Such work must stay out of the caller's thread pool. The threads of that may all be waiting for the
//! lock, and a thread that waits for its own work takes on other tasks, which may want the lock too.

use std::sync::OnceLock;

use rayon::{ThreadPool, ThreadPoolBuilder};

/// A thread pool that runs only what it is given here. Its threads start on first use.
#[derive(Default)]
pub(crate) struct PrivatePool(OnceLock<Option<ThreadPool>>);

impl PrivatePool {
    /// Runs `work` in the pool. The calling thread does nothing else until that is done.
    pub(crate) fn run<T: Send>(&self, work: impl FnOnce() -> T + Send) -> T {
        let start = || {
            let builder = ThreadPoolBuilder::new().num_threads(rayon::current_num_threads());
            builder
                .thread_name(|index| format!("maquette-{index}"))
                .build()
                .ok()
        };
        let Some(pool) = self.0.get_or_init(start) else {
            return work();
        };
        let is_in_other_pool =
            rayon::current_thread_index().is_some() && pool.current_thread_index().is_none();
        if !is_in_other_pool {
            return pool.install(work);
        }
        // In `install`, a thread of another pool would go on with that pool's tasks. In `join` it only waits.
        std::thread::scope(|scope| {
            let result = scope.spawn(|| pool.install(work)).join();
            result.unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        })
    }
}
