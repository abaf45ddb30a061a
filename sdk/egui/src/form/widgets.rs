//! The widget for each type of parameter.

use egui::{TextEdit, Ui};
use maquette::{Choice, Dragged, ParamInfo, ParamType, glam::Vec4};
use maquette_host::prelude::*;

use super::{Action, Form, Reading, numbers::MIXED, with_help};
use crate::{
    area, drops,
    files::{Browser, Outcome},
};

/// The length of an array in a value, or zero if it has none of that name.
fn array_length(value: &Value, name: &str) -> usize {
    match value.field::<Value>(name) {
        Ok(Value::Array(array)) => array.len(),
        _ => 0,
    }
}

impl Form<'_> {
    pub(super) fn widget(&mut self, ui: &mut Ui, param: &ParamInfo, path: &str) {
        match &param.kind {
            ParamType::Bool => self.checkbox(ui, param, path),
            ParamType::Int | ParamType::Float => self.number(ui, param, path),
            ParamType::Vector => self.vector(ui, param, path),
            ParamType::Time => self.time(ui, param, path),
            ParamType::Color => self.color(ui, param, path),
            ParamType::Text => {
                self.text(ui, param, path, ui.available_width());
            }
            ParamType::File => self.file(ui, param, path),
            ParamType::Choice(choices) => self.choice(ui, param, choices, path),
            ParamType::Link | ParamType::Shader => self.link(ui, param, path),
            ParamType::Button => {
                if with_help(ui.button(&param.label), param).clicked() {
                    self.act(path, Action::Press);
                }
            }
            ParamType::Popup => self.popup(ui, param, path),
            kind => self.summary(ui, kind, path),
        }
    }

    fn checkbox(&mut self, ui: &mut Ui, param: &ParamInfo, path: &str) {
        let value = self.value(path);
        let mut is_on = value == Some(Value::Bool(true));
        let check = egui::Checkbox::without_text(&mut is_on).indeterminate(value.is_none());
        let response = with_help(ui.add(check), param).accessible_name(&param.label);
        if response.changed() {
            self.set(path, is_on);
        }
    }

    fn popup(&mut self, ui: &mut Ui, param: &ParamInfo, path: &str) {
        let items = || {
            self.first_node()
                .and_then(|node| node.popup_menu(path).ok())
                .unwrap_or_default()
        };
        let chosen = ui
            .menu_button(&param.label, |ui| area::menu(ui, &items()))
            .inner
            .flatten();
        if let Some(item) = chosen {
            self.act(path, Action::Choose(item));
        }
    }

    /// A line of text for a value that has no widget to edit it.
    fn summary(&self, ui: &mut Ui, kind: &ParamType, path: &str) {
        let text = match (self.value(path), kind) {
            (None, _) => MIXED.into(),
            (Some(mesh), ParamType::Mesh) => format!(
                "{} points, {} faces",
                array_length(&mesh, "points"),
                array_length(&mesh, "offsets").saturating_sub(1)
            ),
            (Some(value), _) => value.to_string(),
        };
        ui.add(egui::Label::new(egui::RichText::new(text).weak()).truncate());
    }

    fn color(&mut self, ui: &mut Ui, param: &ParamInfo, path: &str) {
        let Reading { value, is_mixed } = self.read(path);
        let mut channels = Vec4::from(value.to::<Color>().unwrap_or_default()).to_array();
        ui.spacing_mut().interact_size.x = ui.available_width();
        let response = with_help(
            ui.color_edit_button_rgba_premultiplied(&mut channels),
            param,
        )
        .accessible_name(&param.label);
        if is_mixed {
            ui.painter().rect_filled(
                response.rect.with_min_x(response.rect.center().x),
                2.0,
                ui.visuals().widgets.inactive.bg_fill,
            );
            ui.painter().text(
                response.rect.lerp_inside([0.75, 0.5]),
                egui::Align2::CENTER_CENTER,
                MIXED,
                egui::FontId::default(),
                ui.visuals().text_color(),
            );
        }
        let color = Color::from(Vec4::from(channels));
        response
            .interact(egui::Sense::drag())
            .dnd_set_drag_payload(Dragged::Color(color));
        let dropped = drops::take(ui, &response, |dragged| {
            if let Dragged::Color(other) = dragged {
                Some(*other).filter(|other| *other != color)
            } else {
                None
            }
        });
        if let Some(dropped) = dropped {
            self.set(path, dropped);
        } else if response.changed() {
            self.set(path, color);
        }
    }

    fn text(&mut self, ui: &mut Ui, param: &ParamInfo, path: &str, width: f32) -> egui::Response {
        let id = ui.scope_id().with("text");
        let value = self.value(path);
        let stored = || {
            if let Some(Value::Text(text) | Value::File(text)) = &value {
                text.clone()
            } else {
                String::new()
            }
        };
        // While it has the keyboard it keeps what was typed, even if that is not yet a value that is accepted.
        let mut text = ui.data(|data| data.get_temp(id)).unwrap_or_else(stored);
        let edit = if param.gui.as_deref() == Some("lines") {
            TextEdit::multiline(&mut text)
        } else {
            TextEdit::singleline(&mut text)
        };
        let edit = edit
            .hint_text(if value.is_none() { MIXED } else { "" })
            .desired_width(width - 8.0);
        let response = with_help(ui.add(edit), param).accessible_name(&param.label);
        let has_focus = response.has_focus();
        ui.data_mut(|data| {
            if has_focus {
                data.insert_temp(id, text.clone());
            } else {
                data.remove::<String>(id);
            }
        });
        // Half of a path names no file, so that is set at the end.
        let is_ready = if param.kind == ParamType::File {
            response.lost_focus() && text != stored()
        } else {
            response.changed()
        };
        if is_ready {
            self.set(path, text);
        }
        response
    }

    fn file(&mut self, ui: &mut Ui, param: &ParamInfo, path: &str) {
        let field = self.text(ui, param, path, ui.available_width() - 32.0);
        let id = ui.scope_id().with("browser");
        let mut chosen = drops::take(ui, &field, |dragged| {
            if let Dragged::Files(files) = dragged {
                files.first().cloned()
            } else {
                None
            }
        });
        let mut browser = ui
            .data_mut(|data| data.remove_temp::<Option<Browser>>(id))
            .flatten();
        if crate::icons::button(ui, "folder", &format!("Choose {}", param.label), false).clicked() {
            let near = self
                .read(path)
                .value
                .to()
                .ok()
                .filter(|file: &maquette::FilePath| !file.is_empty())
                .map(|file| self.doc.resolve(&file));
            browser = Some(Browser::new(
                &param.label,
                "Choose",
                near.as_deref().or(self.doc.path()),
                Vec::new(),
            ));
        }
        match browser
            .as_mut()
            .map(|browser| browser.show(ui.ctx(), |_, _| {}))
        {
            Some(Outcome::Chosen(file)) => chosen = Some(file.as_path().into()),
            Some(Outcome::Cancelled) => chosen = None,
            Some(Outcome::Pending) | None => {
                ui.data_mut(|data| data.insert_temp(id, browser));
            }
        }
        if let Some(file) = chosen {
            self.set(path, file);
        }
    }

    fn choice(&mut self, ui: &mut Ui, param: &ParamInfo, choices: &[Choice], path: &str) {
        let value = self.value(path).and_then(|value| value.to::<String>().ok());
        let present = choices
            .iter()
            .find(|choice| Some(&choice.name) == value.as_ref());
        let is_radio = param.gui.as_deref() == Some("radio");
        let mut items = |ui: &mut Ui| {
            for choice in choices {
                let is_on = present == Some(choice);
                let mut response = if is_radio {
                    ui.radio(is_on, &choice.label)
                } else {
                    ui.selectable_label(is_on, &choice.label)
                };
                if !choice.help.is_empty() {
                    response = response.on_hover_text(&choice.help);
                }
                if response.clicked() {
                    self.set(path, choice.name.as_str());
                }
            }
        };
        if is_radio {
            ui.horizontal_wrapped(items);
        } else {
            let combo = egui::ComboBox::from_id_salt("choice")
                .selected_text(present.map_or(MIXED, |choice| &choice.label));
            with_help(
                combo
                    .width(ui.available_width())
                    .truncate()
                    .show_ui(ui, &mut items)
                    .response,
                param,
            )
            .accessible_name(&param.label);
        }
    }
}
