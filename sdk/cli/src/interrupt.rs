//! Ending on an interrupt without leaving a temporary file, or half of an output.

use std::sync::{
    Arc, LazyLock, Mutex, MutexGuard, PoisonError,
    atomic::{AtomicBool, Ordering},
};

use maquette_host::FileWriter;

use crate::report;

/// What shells report for a program that an interrupt ended: 128 + SIGINT.
const INTERRUPTED: i32 = 130;

/// Every writer of the program is a clone of this one, so that stopping it stops them all.
static WRITER: LazyLock<FileWriter> = LazyLock::new(FileWriter::default);

static ENDING: Mutex<()> = Mutex::new(());

/// Whether a write has gone past the system's limit on the size of a file.
static IS_PAST_SIZE_LIMIT: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

/// How an interrupt ends the program.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Ending {
    /// With a message and the status 130.
    Status,
    /// By the signal itself, so that a shell also leaves the loop that the program was run in.
    Signal,
}

/// A writer that an interrupt cleans up after.
pub(crate) fn writer() -> FileWriter {
    WRITER.clone()
}

/// Whichever thread holds this decides how the program ends.
pub(crate) fn right_to_end() -> MutexGuard<'static, ()> {
    ENDING.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Ends by the signal that a write past the limit on size raised, now that the write is cleaned up.
pub(crate) fn deliver_deferred() {
    if IS_PAST_SIZE_LIMIT.load(Ordering::SeqCst) {
        #[cfg(unix)]
        let _ = signal_hook::low_level::emulate_default_handler(signal_hook::consts::SIGXFSZ);
    }
}

fn exit() -> ! {
    report::say("\nerror: interrupted");
    std::process::exit(INTERRUPTED)
}

/// From now on, an interrupt or a request to end first removes what is half written.
///
/// If the handler cannot be set, a file is still whole or absent; only its temporary twin may stay behind.
#[cfg(unix)]
pub(crate) fn handle(ending: Ending) {
    use signal_hook::{
        consts::{SIGHUP, SIGINT, SIGTERM, SIGXFSZ},
        iterator::Signals,
        low_level::emulate_default_handler,
    };

    // What the caller ignores must stay ignored: `nohup` relies on that. So where there is no telling,
    // SIGHUP is left alone.
    let bit = |signal: i32| 1u64 << (signal - 1);
    let ignored = ignored_signals().unwrap_or(bit(SIGHUP));
    if ignored & bit(SIGXFSZ) == 0 {
        // While this signal is caught, the write fails as on a full disk.
        let _ = signal_hook::flag::register(SIGXFSZ, IS_PAST_SIZE_LIMIT.clone());
    }
    let wanted = [SIGHUP, SIGINT, SIGTERM]
        .into_iter()
        .filter(|&signal| ignored & bit(signal) == 0);
    let Ok(mut signals) = Signals::new(wanted) else {
        return;
    };
    std::thread::spawn(move || {
        if let Some(signal) = signals.forever().next() {
            let _held = right_to_end();
            WRITER.stop();
            if ending == Ending::Signal {
                let _ = emulate_default_handler(signal);
            }
            exit();
        }
    });
}

/// The signals that the process ignores, as a mask whose lowest bit is signal 1. Only Linux tells.
#[cfg(unix)]
fn ignored_signals() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let mask = status
        .lines()
        .find_map(|line| line.strip_prefix("SigIgn:"))?;
    u64::from_str_radix(mask.trim(), 16).ok()
}

/// The same where there are no signals, and so only one way to end.
#[cfg(not(unix))]
pub(crate) fn handle(_: Ending) {
    let _ = ctrlc::set_handler(|| {
        let _held = right_to_end();
        WRITER.stop();
        exit();
    });
}
