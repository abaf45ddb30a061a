use std::time::Duration;

use egui::{Label, RichText, Ui};
use maquette_host::{Diagnostic, Severity};

use crate::{Editor, theme};

/// The problems of the evaluated scene, and then the editor's log. A click selects the node that a line is about.
#[derive(Default)]
#[non_exhaustive]
pub struct Console {}

fn colored(ui: &Ui, line: &Diagnostic) -> RichText {
    let color = if line.severity == Severity::Error {
        ui.visuals().error_fg_color
    } else {
        ui.visuals().warn_fg_color
    };
    RichText::new(line.to_string()).color(color)
}

impl Console {
    /// Shows it in all the room that `ui` has.
    pub fn show(&mut self, ui: &mut Ui, editor: &mut Editor) {
        let (scene, log, mut clicked) = (editor.evaluator.diagnostics(), &editor.log, None);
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
                for line in range.map(|index| {
                    scene
                        .get(index)
                        .unwrap_or_else(|| &log[index - scene.len()])
                }) {
                    if ui
                        .add(
                            Label::new(colored(ui, line))
                                .truncate()
                                .sense(egui::Sense::click()),
                        )
                        .clicked()
                    {
                        clicked = line.node.as_ref().map(|node| node.0);
                    }
                }
            },
        );
        clicked
            .filter(|&node| editor.doc.node(node).is_ok())
            .into_iter()
            .for_each(|node| editor.select([node]));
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
            if elapsed > Duration::from_millis(300) {
                ui.add(
                    egui::ProgressBar::new(share)
                        .desired_width(140.0)
                        .desired_height(8.0),
                )
                .accessible_name("Evaluation");
                ui.button("Cancel evaluation")
                    .clicked()
                    .then(|| editor.evaluator.cancel());
            }
        }
        match editor.evaluator.diagnostics().len() {
            0 => {}
            count => {
                _ = ui.colored_label(
                    ui.visuals().warn_fg_color,
                    format!(
                        "{count} {} in the scene",
                        if count == 1 { "problem" } else { "problems" }
                    ),
                )
            }
        }
        editor
            .log
            .last()
            .into_iter()
            .for_each(|line| _ = ui.add(Label::new(colored(ui, line)).truncate()));
    });
}
