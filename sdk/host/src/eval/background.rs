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

use crate::{Diagnostic, Document, EvalOptions, Revision, Snapshot};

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
    jobs: Sender<(Document, BaseTime)>,
    results: Receiver<(Document, Option<Evaluated>)>,
    signals: Arc<Signals>,
    /// The copy, while the thread does not have it.
    copy: Option<Document>,
    /// What the copy was last made like, for which time, and when.
    sent: Option<(Revision, BaseTime, Instant)>,
    is_busy: bool,
    is_stale: bool,
    is_unwanted: bool,
    latest: Evaluated,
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
        let ((jobs, inbox), (outbox, results)) = (channel::<(Document, BaseTime)>(), channel());
        let signals = Arc::<Signals>::default();
        let shared = signals.clone();
        std::thread::spawn(move || {
            for (copy, time) in inbox {
                let report = |share: f32| shared.progress.store(share.to_bits(), Relaxed);
                let snapshot = copy.evaluate_with(
                    EvalOptions::default()
                        .time(time)
                        .cancel(&shared.cancel)
                        .progress(&report),
                );
                let result = snapshot.map(|snapshot| Evaluated {
                    diagnostics: snapshot.diagnostics(),
                    files: copy.files_in_use(),
                    snapshot,
                });
                if outbox.send((copy, result)).is_ok() {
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
        let mut is_new = false;
        if let Ok((copy, result)) = self.results.try_recv() {
            let is_wanted = !std::mem::take(&mut self.is_unwanted);
            let result = result.filter(|_| is_wanted);
            (self.copy, self.is_busy, is_new) = (Some(copy), false, result.is_some());
            result.into_iter().for_each(|result| self.latest = result);
        }
        let is_current = |(revision, at, _): &(Revision, BaseTime, _)| {
            *at == time
                && doc.changes_since(revision).is_some_and(|mut changes| {
                    changes.all(|change| change == crate::Change::Selection)
                })
        };
        if !self.is_stale && self.sent.as_ref().is_some_and(is_current) {
            return is_new;
        }
        if !self.is_busy {
            let mut copy = self
                .copy
                .take()
                .unwrap_or_else(|| Document::new(doc.registry().clone()));
            copy.mirror(doc, self.sent.as_ref().map(|sent| &sent.0));
            self.signals.cancel.store(false, Relaxed);
            self.signals.progress.store(0, Relaxed);
            (self.sent, self.is_stale) = (Some((doc.revision(), time, Instant::now())), false);
            self.is_busy = self.jobs.send((copy, time)).is_ok();
        } else if self.sent.as_ref().is_some_and(|(revision, _, start)| {
            *revision != doc.revision() && start.elapsed() > PATIENCE
        }) {
            // Only an edit stops it, so that slow playback still shows frames. Undo may restore what was sent.
            self.is_stale = true;
            self.cancel();
        }
        is_new
    }

    /// Stops the present evaluation. The next change starts another.
    pub fn cancel(&self) {
        self.signals.cancel.store(true, Relaxed);
    }

    /// Forgets the newest result and any on its way, as when another document is opened.
    pub fn reset(&mut self) {
        self.cancel();
        (self.latest, self.is_stale, self.is_unwanted) = (Evaluated::default(), true, self.is_busy);
    }

    /// Has the next update evaluate even if the document is the same, as when a file has changed.
    pub fn invalidate(&mut self) {
        self.is_stale = true;
    }

    /// While it works: how much is done, from 0 to 1, and for how long it has worked.
    pub fn progress(&self) -> Option<(f32, Duration)> {
        let (_, _, start) = self.sent.as_ref().filter(|_| self.is_busy)?;
        Some((
            f32::from_bits(self.signals.progress.load(Relaxed)),
            start.elapsed(),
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
