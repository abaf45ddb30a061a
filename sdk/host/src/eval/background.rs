//! Evaluation on a thread of its own.

use std::{
    path::PathBuf,
    sync::{
        Arc,
        atomic::{AtomicBool, AtomicU32, Ordering::Relaxed},
        mpsc::{Receiver, Sender, channel},
    },
    time::{Duration, Instant},
};

use maquette::math::BaseTime;

use super::{EvalOptions, Snapshot};
use crate::{
    base::Diagnostic,
    model::{Change, Document, Revision},
};

/// Work that is out of date may run this long. Stopping it at once would show nothing during a drag.
const PATIENCE: Duration = Duration::from_millis(250);

/// Evaluates a copy of a document on another thread, so that no edit waits for a plugin.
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
    results: Receiver<Finished>,
    signals: Arc<Signals>,
    /// The copy, while the thread does not have it.
    copy: Option<Document>,
    sent: Option<Sent>,
    is_busy: bool,
    is_stale: bool,
    is_unwanted: bool,
    latest: Evaluated,
}

struct Job {
    copy: Document,
    time: BaseTime,
}

struct Finished {
    copy: Document,
    /// `None` if it was cancelled.
    result: Option<Evaluated>,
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
            .cancel(&signals.cancel)
            .progress(&report);
        let result = self.copy.evaluate_with(options).map(|snapshot| Evaluated {
            diagnostics: snapshot.diagnostics(),
            files: self.copy.files_in_use(),
            snapshot,
        });
        Finished {
            copy: self.copy,
            result,
        }
    }
}

impl Sent {
    /// Whether evaluating `doc` at `time` would give the same.
    fn is_current(&self, doc: &Document, time: BaseTime) -> bool {
        let Some(mut changes) = doc.changes_since(&self.revision) else {
            return false;
        };
        self.time == time && changes.all(|change| change == Change::Selection)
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
    diagnostics: Vec<Diagnostic>,
    files: Vec<PathBuf>,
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
            results,
            signals,
            copy: None,
            sent: None,
            is_busy: false,
            is_stale: false,
            is_unwanted: false,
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
        } else if sent
            .is_some_and(|sent| sent.revision != doc.revision() && sent.start.elapsed() > PATIENCE)
        {
            // Only an edit stops it, so that slow playback still shows frames. Undo may restore what was sent.
            self.is_stale = true;
            self.cancel();
        }
        is_new
    }

    /// Takes the copy back if the thread is done with it, and returns whether a result came with it.
    fn take_result(&mut self) -> bool {
        let Ok(Finished { copy, result }) = self.results.try_recv() else {
            return false;
        };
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
        self.is_busy = self.jobs.send(Job { copy, time }).is_ok();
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

    /// Has the next update evaluate even if the document is the same, as when a file has changed.
    pub fn invalidate(&mut self) {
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
        &self.latest.diagnostics
    }

    /// The files that it read, or tried to.
    pub fn files_in_use(&self) -> &[PathBuf] {
        &self.latest.files
    }
}

impl Drop for BackgroundEvaluator {
    fn drop(&mut self) {
        self.cancel();
    }
}
