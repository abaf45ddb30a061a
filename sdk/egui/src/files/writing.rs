//! Saving and exporting, with a question before a file that the scene has read is overwritten.

use std::path::{Path, PathBuf};

use maquette_host::{ErrorKind, prelude::*};

use super::{Files, is_scene};
use crate::{Editor, modal};

/// A file to write, with the options of its format.
pub(super) struct Destination {
    pub path: PathBuf,
    pub args: Vec<(String, Value)>,
    /// Whether the user has agreed to overwrite inputs.
    pub is_forced: bool,
}

/// A write that was refused, and waits for the user's decision.
pub(super) struct Refused {
    destination: Destination,
    reason: String,
}

impl Files {
    pub(super) fn save(&mut self, context: &egui::Context, editor: &mut Editor, path: &Path) {
        let destination = Destination {
            path: path.into(),
            args: Vec::new(),
            is_forced: false,
        };
        self.write(context, editor, destination);
    }

    /// Saves or exports, and then goes on with the task that waited for that.
    pub(super) fn write(
        &mut self,
        context: &egui::Context,
        editor: &mut Editor,
        destination: Destination,
    ) {
        let args: Vec<_> = destination
            .args
            .iter()
            .map(|(name, value)| (name.as_str(), value.clone()))
            .collect();
        let writer = self.writer.clone().force(destination.is_forced);
        let result = editor.doc.save_with(&destination.path, &args, &writer);
        if let Err(error) = &result
            && error.kind() == ErrorKind::Overwrite
        {
            self.refused = Some(Refused {
                destination,
                reason: error.to_string(),
            });
            return;
        }
        let waiting = self.waiting.take();
        let Some(warnings) = editor.or_report(result) else {
            return;
        };
        for warning in warnings {
            editor.report(warning);
        }
        if is_scene(&destination.path) {
            self.recovered = None;
        }
        if let Some(task) = waiting {
            self.start(context, editor, task);
        }
    }

    pub(super) fn ask_to_overwrite(
        &mut self,
        context: &egui::Context,
        editor: &mut Editor,
        refused: Refused,
    ) {
        let shown = modal::show(context, "overwrite", "Overwrite an input", 380.0, |ui| {
            ui.label(format!("{}.", refused.reason));
            modal::choices(ui, &["Cancel", "Overwrite"])
        });
        match shown.inner {
            Some("Overwrite") => {
                let destination = Destination {
                    is_forced: true,
                    ..refused.destination
                };
                self.write(context, editor, destination);
            }
            None if !shown.is_escaped => self.refused = Some(refused),
            _ => self.waiting = None,
        }
    }
}
