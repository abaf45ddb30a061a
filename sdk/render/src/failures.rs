//! [`Failures`]: what went wrong during a render without stopping it. Any thread may add to them.

use std::{
    collections::BTreeMap,
    fmt::Display,
    sync::{Mutex, MutexGuard, PoisonError},
};

use maquette::NodeId;
use maquette_host::{Diagnostic, Severity, Snapshot};

/// The last error and the last warning of each node.
#[derive(Default)]
pub(crate) struct Failures(Mutex<BTreeMap<Key, String>>);

/// Orders the messages by node, so that they do not depend on which thread came first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Key {
    node: NodeId,
    is_error: bool,
}

impl Failures {
    fn messages(&self) -> MutexGuard<'_, BTreeMap<Key, String>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn fail(&self, node: NodeId, cause: impl Display) {
        let key = Key {
            node,
            is_error: true,
        };
        self.messages().insert(key, cause.to_string());
    }

    pub(crate) fn warn(&self, node: NodeId, message: impl Display) {
        let key = Key {
            node,
            is_error: false,
        };
        self.messages().insert(key, message.to_string());
    }

    pub(crate) fn has_failed(&self, node: NodeId) -> bool {
        self.messages().contains_key(&Key {
            node,
            is_error: true,
        })
    }

    /// The errors of the scene's evaluation, then those of the render, then the number of dropped
    /// samples.
    pub(crate) fn diagnostics(&self, scene: &Snapshot, dropped: u64) -> Vec<Diagnostic> {
        let mut all = scene.diagnostics();
        all.retain(|found| found.severity == Severity::Error);
        for (key, message) in self.messages().iter() {
            let severity = if key.is_error {
                Severity::Error
            } else {
                Severity::Warning
            };
            let mut diagnostic = Diagnostic::new(severity, message);
            diagnostic.node = scene.name(key.node).map(|name| (key.node, name.into()));
            all.push(diagnostic);
        }
        if dropped > 0 {
            all.push(Diagnostic::new(
                Severity::Warning,
                format_args!("samples dropped for being infinite or not a number: {dropped}"),
            ));
        }
        all
    }
}
