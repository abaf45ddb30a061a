//! What went wrong during a render without stopping it.

use std::{
    collections::BTreeMap,
    fmt::Display,
    sync::{Mutex, MutexGuard, PoisonError},
};

use maquette::NodeId;
use maquette_host::{Diagnostic, Severity, Snapshot};

/// The last error and the last warning of each node.
#[derive(Default)]
pub(crate) struct Failures(Mutex<BTreeMap<(NodeId, bool), String>>);

impl Failures {
    fn all(&self) -> MutexGuard<'_, BTreeMap<(NodeId, bool), String>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn fail(&self, node: NodeId, cause: impl Display) {
        self.all().insert((node, true), cause.to_string());
    }

    pub(crate) fn warn(&self, node: NodeId, message: impl Display) {
        self.all().insert((node, false), message.to_string());
    }

    pub(crate) fn has_failed(&self, node: NodeId) -> bool {
        self.all().contains_key(&(node, true))
    }

    pub(crate) fn diagnostics(&self, scene: &Snapshot, dropped: u64) -> Vec<Diagnostic> {
        let describe = |(&(id, is_error), message): (&(NodeId, bool), &String)| {
            let mut diagnostic = Diagnostic::new(
                if is_error {
                    Severity::Error
                } else {
                    Severity::Warning
                },
                message,
            );
            diagnostic.node = scene.name(id).map(|name| (id, name.into()));
            diagnostic
        };
        let count = Diagnostic::new(
            Severity::Warning,
            format_args!("samples dropped for being infinite or not a number: {dropped}"),
        );
        let errors = scene
            .diagnostics()
            .into_iter()
            .filter(|found| found.severity == Severity::Error);
        errors
            .chain(self.all().iter().map(describe))
            .chain((dropped > 0).then_some(count))
            .collect()
    }
}
