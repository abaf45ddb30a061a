//! Progress and cancellation.

use std::sync::{
    Mutex,
    atomic::{AtomicBool, Ordering::Relaxed},
};

use maquette::math::BaseTime;

use crate::base::lock;

/// How to evaluate. The default is the document's time, to the end, in silence.
#[derive(Clone, Copy, Default)]
pub struct EvalOptions<'a> {
    pub(super) time: Option<BaseTime>,
    /// Whether to look at every file for changes. By default that is done if nothing else has changed.
    pub(super) checks_all_files: Option<bool>,
    progress: Option<&'a (dyn Fn(f32) + Sync)>,
    cancel: Option<&'a AtomicBool>,
}

impl<'a> EvalOptions<'a> {
    /// Another time than the document's. The document does not change.
    #[must_use]
    pub fn time(self, time: BaseTime) -> Self {
        Self {
            time: Some(time),
            ..self
        }
    }

    /// Whether to look at every file that plugins have read, to see if it has changed.
    ///
    /// By default an evaluation does so only if the document and the time are as they were. Otherwise it
    /// looks at 16 files in turn, so that an edit costs little in a scene that names thousands.
    #[must_use]
    pub fn check_all_files(self, all: bool) -> Self {
        Self {
            checks_all_files: Some(all),
            ..self
        }
    }

    /// Is told the fraction that is done, which only rises, from the evaluation's threads.
    #[must_use]
    pub fn progress(self, report: &'a (dyn Fn(f32) + Sync)) -> Self {
        Self {
            progress: Some(report),
            ..self
        }
    }

    /// Setting this flag stops the evaluation: no further plugin starts, and those that are running
    /// get an error from their context. What was finished stays cached.
    #[must_use]
    pub fn cancel(self, flag: &'a AtomicBool) -> Self {
        Self {
            cancel: Some(flag),
            ..self
        }
    }
}

/// One evaluation's options, and how far it is.
#[derive(Default)]
pub(super) struct Control<'a> {
    options: EvalOptions<'a>,
    /// Stays set even if the host clears its own flag.
    cancelled: AtomicBool,
    tasks: usize,
    progress: Mutex<Progress>,
}

#[derive(Default)]
struct Progress {
    /// The tasks that are done, in fractions.
    done: f64,
    /// The highest share of all tasks that was reported.
    reported: f32,
}

impl<'a> Control<'a> {
    pub(super) fn new(options: EvalOptions<'a>, tasks: usize) -> Self {
        Self {
            options,
            tasks,
            ..Self::default()
        }
    }

    pub(super) fn is_cancelled(&self) -> bool {
        if self.options.cancel.is_some_and(|flag| flag.load(Relaxed)) {
            self.cancelled.store(true, Relaxed);
        }
        self.cancelled.load(Relaxed)
    }

    /// Counts a part of a task as done, or with a negative number takes that back.
    pub(super) fn advance(&self, tasks: f64) {
        let Some(report) = self.options.progress else {
            return;
        };
        let Progress { done, reported } = &mut *lock(&self.progress);
        *done += tasks;
        let fraction = (*done / self.tasks as f64).min(1.0) as f32;
        if fraction > *reported {
            *reported = fraction;
            report(fraction);
        }
    }
}
