//! Ending on an interrupt without leaving a file half written.

use std::sync::{Mutex, PoisonError};

/// What shells report for a program that an interrupt ended: 128 + SIGINT.
const INTERRUPTED: i32 = 130;

static WRITING: Mutex<()> = Mutex::new(());

/// From now on, an interrupt or a request to end waits for what [`shielded`] is writing.
pub(crate) fn handle() {
    // Without the handler, a file is still whole or absent; only its temporary twin may stay behind.
    let _ = ctrlc::set_handler(|| {
        shielded(|| {
            eprintln!("\nerror: interrupted");
            std::process::exit(INTERRUPTED)
        });
    });
}

/// Runs `write` to its end even if an interrupt comes.
pub(crate) fn shielded<T>(write: impl FnOnce() -> T) -> T {
    let _held = WRITING.lock().unwrap_or_else(PoisonError::into_inner);
    write()
}
