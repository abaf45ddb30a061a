//! Modal windows, and the rows of buttons that answer them.

use egui::{Id, Ui};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Answer {
    Accept,
    Cancel,
}

/// What came of showing a modal window for one frame.
pub(crate) struct Shown<T> {
    /// What its content returned.
    pub inner: T,
    pub is_escaped: bool,
}

/// A Cancel button, and one with the label `ok`. `None` if neither was clicked.
pub(crate) fn ok_cancel(ui: &mut Ui, ok: &str) -> Option<Answer> {
    ui.add_space(6.0);
    let size = egui::vec2(ui.available_width(), 24.0);
    let layout = egui::Layout::right_to_left(egui::Align::Center);
    ui.allocate_ui_with_layout(size, layout, |ui| {
        let mut clicked = None;
        for (label, answer) in [("Cancel", Answer::Cancel), (ok, Answer::Accept)] {
            let button = egui::Button::new(label)
                .selected(answer == Answer::Accept)
                .min_size(egui::vec2(72.0, 24.0));
            if ui.add(button).clicked() {
                clicked = Some(answer);
            }
        }
        clicked
    })
    .inner
}

/// A row of buttons. Returns the label of the one that was clicked.
pub(crate) fn choices<'a>(ui: &mut Ui, labels: &[&'a str]) -> Option<&'a str> {
    ui.add_space(8.0);
    let mut clicked = None;
    ui.horizontal(|ui| {
        for &label in labels {
            if ui.button(label).clicked() {
                clicked = Some(label);
            }
        }
    });
    clicked
}

/// Shows `content` in a modal window with a title.
pub(crate) fn show<T>(
    context: &egui::Context,
    id: impl egui::AsIdSalt,
    title: &str,
    width: f32,
    content: impl FnOnce(&mut Ui) -> T,
) -> Shown<T> {
    let shown = egui::Modal::new(Id::unique(id))
        .frame(egui::Frame::popup(&context.global_style()).inner_margin(14.0))
        .show(context, |ui| {
            ui.set_width(width);
            ui.label(egui::RichText::new(title).strong().size(15.0));
            ui.add_space(6.0);
            content(ui)
        });
    let is_escaped = shown.is_top_modal
        && !shown.any_popup_open
        && context.input_mut(|input| input.consume_key(egui::Modifiers::NONE, egui::Key::Escape));
    Shown {
        inner: shown.inner,
        is_escaped,
    }
}
