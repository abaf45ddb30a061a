//! Evaluation on a thread of its own.

use std::{
    path::PathBuf,
    sync::{
        Arc, Mutex, OnceLock,
        atomic::{AtomicBool, AtomicU32, Ordering::Relaxed},
        mpsc::{Receiver, Sender, channel},
    },
    time::{Duration, Instant},
};

use maquette::math::BaseTime;

use super::{EvalOptions, Snapshot};
use crate::{
    base::{Diagnostic, lock},
    model::{Change, Document, Revision},
};

/// Work that is out of date is stopped only once the edits have paused for this long, or for longer if
/// that work is known to be slow. Stopping it during a drag would show nothing until the drag ends.
const MIN_PATIENCE: Duration = Duration::from_millis(250);

/// Evaluates a copy of a document on another thread, so that no edit waits for a plugin.
///
/// While edits keep coming, it delivers a snapshot as often as the plugins allow. The document finds the
/// results too, so a command that reads them runs no plugin again.
///
/// ```
/// # use maquette_host::{BackgroundEvaluator, prelude::*};
/// let doc = Document::new(Registry::new());
/// let mut evaluator = BackgroundEvaluator::new(|| println!("time to repaint"));
/// // In each frame:
/// evaluator.update(&doc, doc.time());
/// let newest: &Snapshot = evaluator.snapshot();
/// ```
pub struct BackgroundEvaluator {
    jobs: Sender<Job>,
    /// The mutex only makes the evaluator `Sync`.
    results: Mutex<Receiver<Finished>>,
    signals: Arc<Signals>,
    /// The copy, while the thread does not have it.
    copy: Option<Document>,
    sent: Option<Sent>,
    is_busy: bool,
    is_stale: bool,
    is_unwanted: bool,
    doubts_files: bool,
    /// The newest edit that the present work knows nothing of, and when it was first seen.
    overtaken: Option<(Revision, Instant)>,
    patience: Duration,
    /// The list of files that a watcher was last given.
    watched: Arc<[PathBuf]>,
    latest: Evaluated,
}

struct Job {
    copy: Document,
    time: BaseTime,
    checks_all_files: bool,
}

struct Finished {
    copy: Document,
    /// `None` if it was cancelled.
    result: Option<Evaluated>,
    duration: Duration,
}

/// What the copy was last made like, for which time, and when.
struct Sent {
    revision: Revision,
    time: BaseTime,
    start: Instant,
}

impl Job {
    fn run(self, signals: &Signals) -> Finished {
        let report = |share: f32| signals.progress.store(share.to_bits(), Relaxed);
        let options = EvalOptions::default()
            .time(self.time)
            .check_all_files(self.checks_all_files)
            .cancel(&signals.cancel)
            .progress(&report);
        let start = Instant::now();
        let result = self.copy.with_evaluator(|evaluator| {
            Some(Evaluated {
                snapshot: evaluator.evaluate_with(&self.copy, options)?,
                diagnostics: OnceLock::new(),
                files: evaluator.assets.files(),
            })
        });
        Finished {
            copy: self.copy,
            result,
            duration: start.elapsed(),
        }
    }
}

impl Sent {
    /// Whether evaluating `doc` at `time` would give the same.
    fn is_current(&self, doc: &Document, time: BaseTime) -> bool {
        self.time == time && self.has_edits_of(doc)
    }

    /// Whether `doc` has had no edit since, other than of its selection.
    fn has_edits_of(&self, doc: &Document) -> bool {
        let changes = doc.changes_since(&self.revision);
        changes.is_some_and(|mut changes| changes.all(|change| change == Change::Selection))
    }
}

#[derive(Default)]
struct Signals {
    cancel: AtomicBool,
    progress: AtomicU32,
}

#[derive(Default)]
struct Evaluated {
    snapshot: Snapshot,
    diagnostics: OnceLock<Vec<Diagnostic>>,
    files: Arc<[PathBuf]>,
}

impl BackgroundEvaluator {
    /// `wake` is called, from the other thread, whenever [`update`](Self::update) has news.
    pub fn new(wake: impl Fn() + Send + 'static) -> Self {
        let (jobs, inbox) = channel::<Job>();
        let (outbox, results) = channel();
        let signals = Arc::<Signals>::default();
        let shared = signals.clone();
        std::thread::spawn(move || {
            for job in inbox {
                if outbox.send(job.run(&shared)).is_ok() {
                    wake();
                }
            }
        });
        Self {
            jobs,
            results: Mutex::new(results),
            signals,
            copy: None,
            sent: None,
            is_busy: false,
            is_stale: false,
            is_unwanted: false,
            doubts_files: false,
            overtaken: None,
            patience: MIN_PATIENCE,
            watched: Arc::default(),
            latest: Evaluated::default(),
        }
    }

    /// Takes a finished result, and starts on `doc` at `time` unless that is done already. It never waits.
    /// Returns whether there is a new [`snapshot`](Self::snapshot).
    pub fn update(&mut self, doc: &Document, time: BaseTime) -> bool {
        let is_new = self.take_result();
        let sent = self.sent.as_ref();
        if !self.is_stale && sent.is_some_and(|sent| sent.is_current(doc, time)) {
            return is_new;
        }
        if !self.is_busy {
            self.start(doc, time);
        } else if sent.is_some_and(|sent| !sent.has_edits_of(doc)) && self.has_been_still(doc) {
            // Only an edit stops it, so that slow playback still shows frames. Undo may restore what was sent.
            self.is_stale = true;
            self.cancel();
        }
        is_new
    }

    /// Whether `doc` has gone without an edit for longer than it is worth waiting for stale work.
    fn has_been_still(&mut self, doc: &Document) -> bool {
        match &self.overtaken {
            Some((revision, since)) if *revision == doc.revision() => {
                since.elapsed() > self.patience
            }
            _ => {
                self.overtaken = Some((doc.revision(), Instant::now()));
                false
            }
        }
    }

    /// Takes the copy back if the thread is done with it, and returns whether a result came with it.
    fn take_result(&mut self) -> bool {
        let Ok(Finished {
            copy,
            result,
            duration,
        }) = lock(&self.results).try_recv()
        else {
            return false;
        };
        // Each stop in a row doubles the patience, so that edits at any pace lead to a result.
        self.patience = MIN_PATIENCE.max(
            2 * if result.is_some() {
                duration
            } else {
                self.patience
            },
        );
        self.copy = Some(copy);
        self.is_busy = false;
        let is_unwanted = std::mem::take(&mut self.is_unwanted);
        match result {
            Some(result) if !is_unwanted => {
                self.latest = result;
                true
            }
            _ => false,
        }
    }

    fn start(&mut self, doc: &Document, time: BaseTime) {
        let mut copy = self.copy.take().unwrap_or_else(|| doc.blank());
        copy.mirror(doc, self.sent.as_ref().map(|sent| &sent.revision));
        self.signals.cancel.store(false, Relaxed);
        self.signals.progress.store(0, Relaxed);
        self.sent = Some(Sent {
            revision: doc.revision(),
            time,
            start: Instant::now(),
        });
        self.is_stale = false;
        self.overtaken = None;
        let checks_all_files = std::mem::take(&mut self.doubts_files);
        self.is_busy = self
            .jobs
            .send(Job {
                copy,
                time,
                checks_all_files,
            })
            .is_ok();
    }

    /// Stops the present evaluation. The next change starts another.
    pub fn cancel(&self) {
        self.signals.cancel.store(true, Relaxed);
    }

    /// Forgets the newest result and any on its way, as when another document is opened.
    pub fn reset(&mut self) {
        self.cancel();
        self.latest = Evaluated::default();
        self.is_stale = true;
        self.is_unwanted = self.is_busy;
    }

    /// Has the next update evaluate even if the document is the same, and look at every file for changes.
    pub fn invalidate(&mut self) {
        self.doubts_files = true;
        self.is_stale = true;
    }

    /// While it works: how much is done, from 0 to 1, and for how long it has worked.
    pub fn progress(&self) -> Option<(f32, Duration)> {
        let sent = self.sent.as_ref().filter(|_| self.is_busy)?;
        Some((
            f32::from_bits(self.signals.progress.load(Relaxed)),
            sent.start.elapsed(),
        ))
    }

    /// The newest result.
    pub fn snapshot(&self) -> &Snapshot {
        &self.latest.snapshot
    }

    /// Its warnings and errors.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        self.latest
            .diagnostics
            .get_or_init(|| self.latest.snapshot.diagnostics())
    }

    /// The files that it read, or tried to.
    pub fn files_in_use(&self) -> &[PathBuf] {
        &self.latest.files
    }

    /// The same, if that list is new since the last call, and else none.
    pub(crate) fn take_files_to_watch(&mut self) -> &[PathBuf] {
        let known = std::mem::replace(&mut self.watched, self.latest.files.clone());
        if Arc::ptr_eq(&known, &self.watched) {
            &[]
        } else {
            &self.watched
        }
    }
}

impl Drop for BackgroundEvaluator {
    fn drop(&mut self) {
        self.cancel();
    }
}
