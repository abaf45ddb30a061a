//! Where problems are shown: the [`Console`] panel and the [`status_bar`].

use std::time::Duration;

use egui::{Label, RichText, Ui};
use maquette_host::Diagnostic;

use crate::{Editor, theme};

/// An evaluation shows its progress only once it has taken this long, so that quick ones do not flicker.
const SLOW_EVALUATION: Duration = Duration::from_millis(300);

/// The problems of the evaluated scene, and then the editor's log. A click selects the node that a line is about.
#[derive(Default)]
#[non_exhaustive]
pub struct Console {}

/// A diagnostic on one line, in the colour of its severity.
fn label(ui: &Ui, line: &Diagnostic) -> Label {
    let color = theme::severity_color(ui, line.severity);
    Label::new(RichText::new(line.to_string()).color(color)).truncate()
}

impl Console {
    /// Shows it in all the room that `ui` has.
    pub fn show(&mut self, ui: &mut Ui, editor: &mut Editor) {
        let scene = editor.evaluator.diagnostics();
        let log = &editor.log;
        let mut clicked = None;
        if scene.is_empty() && log.is_empty() {
            return theme::hint(ui, "No problems.");
        }
        let clears = ui
            .add_enabled(!log.is_empty(), egui::Button::new("Clear log"))
            .clicked();
        let rows = egui::ScrollArea::vertical()
            .auto_shrink(false)
            .stick_to_bottom(true);
        rows.show_rows(
            ui,
            ui.text_style_height(&egui::TextStyle::Body),
            scene.len() + log.len(),
            |ui, range| {
                for index in range {
                    let line = scene
                        .get(index)
                        .unwrap_or_else(|| &log[index - scene.len()]);
                    let response = ui.add(label(ui, line).sense(egui::Sense::click()));
                    if response.clicked() {
                        clicked = line.node.as_ref().map(|(node, _)| *node);
                    }
                }
            },
        );
        if let Some(node) = clicked
            && editor.doc.node(node).is_ok()
        {
            editor.select([node]);
        }
        if clears {
            editor.log.clear();
        }
    }
}

/// One line: the progress of a slow evaluation with a button that cancels it, the newest error, and counts.
pub fn status_bar(ui: &mut Ui, editor: &Editor) {
    ui.horizontal(|ui| {
        ui.weak(format!("{} nodes", editor.doc.node_count()));
        if let Some((share, elapsed)) = editor.evaluator.progress() {
            ui.ctx().request_repaint_after(Duration::from_millis(100));
            if elapsed > SLOW_EVALUATION {
                ui.add(
                    egui::ProgressBar::new(share)
                        .desired_width(140.0)
                        .desired_height(8.0),
                )
                .accessible_name("Evaluation");
                if ui.button("Cancel evaluation").clicked() {
                    editor.evaluator.cancel();
                }
            }
        }
        let count = editor.evaluator.diagnostics().len();
        if count > 0 {
            let noun = if count == 1 { "problem" } else { "problems" };
            ui.colored_label(
                ui.visuals().warn_fg_color,
                format!("{count} {noun} in the scene"),
            );
        }
        if let Some(line) = editor.log.last() {
            ui.add(label(ui, line));
        }
    });
}
