//! Hot reload: the [`Reloader`] watches plugin libraries and the files that the scene reads.

use std::{path::PathBuf, time::Duration};

use maquette_host::Watcher;

use crate::Editor;

/// Swaps in plugin libraries when they are rebuilt, and has the scene evaluated again when an asset changes.
pub struct Reloader {
    watcher: Watcher,
    assets: Vec<PathBuf>,
}

impl Reloader {
    /// Watches these libraries, or the folders that they are in.
    pub fn new(libraries: &[PathBuf]) -> Self {
        let mut watcher = Watcher::new();
        for path in libraries {
            watcher.watch(path);
        }
        Self {
            watcher,
            assets: Vec::new(),
        }
    }

    /// Call it in each frame. A build that is refused goes to the log, and the old one keeps running.
    pub fn poll(&mut self, context: &egui::Context, editor: &mut Editor) {
        context.request_repaint_after(Duration::from_millis(500));
        if self.assets != editor.evaluator.files_in_use() {
            self.assets = editor.evaluator.files_in_use().into();
            for path in &self.assets {
                self.watcher.watch(path);
            }
        }
        let mut registry = editor.doc.registry().clone();
        let changed = self.watcher.reload(&mut registry, Duration::ZERO);
        if !changed.is_empty() {
            editor.doc.set_registry(registry);
            editor.evaluator.invalidate();
            for (_, result) in changed {
                editor.or_report(result);
            }
        }
    }
}
