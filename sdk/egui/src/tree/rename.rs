//! The text field in which a row of a tree is renamed.

use egui::{
    Rect, Ui,
    text::{CCursor, CCursorRange},
};

pub(super) struct Renaming<Id> {
    pub row: Id,
    /// What has been typed so far.
    pub name: String,
    /// Whether the field has yet to take the focus.
    is_new: bool,
}

impl<Id> Renaming<Id> {
    pub(super) fn new(row: Id, name: String) -> Self {
        Self {
            row,
            name,
            is_new: true,
        }
    }

    /// Shows the field, at first with all its text selected. Returns whether it is still being edited.
    pub(super) fn show(&mut self, ui: &mut Ui, id: egui::Id, room: Rect) -> bool {
        let mut inner = ui.new_child(egui::UiBuilder::new().max_rect(room));
        let mut edit = egui::TextEdit::singleline(&mut self.name)
            .id(id)
            .desired_width(room.width())
            .show(&mut inner);
        let response = edit.response.response.clone().accessible_name("New name");
        if !self.is_new {
            return response.has_focus();
        }
        self.is_new = false;
        let all = CCursorRange::two(CCursor::new(0), CCursor::new(self.name.chars().count()));
        edit.state.cursor.set_char_range(Some(all));
        edit.state.store(ui.ctx(), id);
        response.request_focus();
        true
    }
}
