//! Hot reload: the [`Reloader`] watches plugin libraries and the files that the scene reads.

use std::{path::PathBuf, time::Duration};

use maquette_host::{Diagnostic, Severity, Watcher};

use crate::Editor;

/// Swaps in plugin libraries when they are rebuilt, and has the scene evaluated again when an asset changes.
pub struct Reloader {
    watcher: Watcher,
}

impl Reloader {
    /// Watches these libraries, or the folders that they are in.
    pub fn new(libraries: &[PathBuf]) -> Self {
        let mut watcher = Watcher::new();
        for path in libraries {
            watcher.watch(path);
        }
        Self { watcher }
    }

    /// Call it in each frame. A build that is refused goes to the log, and the old one keeps running.
    pub fn poll(&mut self, context: &egui::Context, editor: &mut Editor) {
        context.request_repaint_after(Duration::from_millis(500));
        for error in editor
            .doc
            .reload_changed(&mut self.watcher, &mut editor.evaluator)
        {
            editor.report(Diagnostic::new(Severity::Error, error));
        }
    }
}
