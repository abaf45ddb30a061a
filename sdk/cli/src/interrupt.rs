//! Ending on an interrupt without leaving a file half written.

use std::sync::{Mutex, PoisonError};

static WRITING: Mutex<()> = Mutex::new(());

/// From now on, an interrupt or a request to end waits for what [`shielded`] is writing.
pub(crate) fn handle() {
    // Without the handler, a file is still whole or absent; only its temporary twin may stay behind.
    let _ = ctrlc::set_handler(|| {
        shielded(|| {
            eprintln!("\nerror: interrupted");
            std::process::exit(130)
        })
    });
}

pub(crate) fn shielded<T>(write: impl FnOnce() -> T) -> T {
    let _held = WRITING.lock().unwrap_or_else(PoisonError::into_inner);
    write()
}
