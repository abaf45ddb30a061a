//! Plugins' dialogs, and the options of commands.

use egui::{Id, Rect, Response, Ui};
use maquette::{
    Description, Map, ToValue,
    ui::{DialogEvent, Effect, Gadget, Row, TreeEvent},
};
use maquette_host::{OpenDialog, prelude::*};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{
    Editor,
    area::Request,
    form::{self, Action, Form, Subject},
    theme,
    tree::{self, Branches, Source, TreeView},
};

/// The width of each column of a tree but the first.
const COLUMN: f32 = 72.0;

#[derive(Default)]
pub(crate) struct Dialogs {
    open: Vec<Window>,
    /// The command whose options are being asked for.
    asking: Option<String>,
    /// What each command was last given.
    options: FxHashMap<String, Map>,
}

struct Window {
    dialog: OpenDialog,
    trees: FxHashMap<String, (TreeView<u32>, FxHashSet<u32>)>,
    /// Why the last event failed.
    error: Option<String>,
    has_refused_to_close: bool,
}

enum Input {
    Set(String, Value),
    Event(DialogEvent),
}

impl Dialogs {
    pub(crate) fn ask_for_options(&mut self, command: &str) {
        self.asking = Some(command.into());
    }

    pub(crate) fn show(editor: &mut Editor, context: &egui::Context) {
        for spec in editor.doc.take_dialogs() {
            if editor
                .dialogs
                .open
                .iter()
                .all(|window| window.dialog.plugin().info().id != spec.type_id)
            {
                let opened = OpenDialog::new(&mut editor.doc, spec);
                let window = editor.or_report(opened).map(|dialog| Window {
                    dialog,
                    trees: FxHashMap::default(),
                    error: None,
                    has_refused_to_close: false,
                });
                editor.dialogs.open.extend(window);
            }
        }
        let mut open = std::mem::take(&mut editor.dialogs.open);
        open.retain_mut(|window| window.dialog.is_open() && window.show(editor, context));
        editor.dialogs.open = open;
        if let Some(command) = editor.dialogs.asking.take() {
            editor.dialogs.asking = show_options(editor, context, &command).then_some(command);
        }
    }
}

/// OK and Cancel. Returns whether OK was pressed, if either was.
pub(crate) fn ok_cancel(ui: &mut Ui, ok: &str) -> Option<bool> {
    ui.add_space(6.0);
    let buttons = |ui: &mut Ui| {
        [("Cancel", false), (ok, true)]
            .into_iter()
            .filter(|&(label, is_ok)| {
                ui.add(
                    egui::Button::new(label)
                        .selected(is_ok)
                        .min_size(egui::vec2(72.0, 24.0)),
                )
                .clicked()
            })
            .last()
    };
    ui.allocate_ui_with_layout(
        egui::vec2(ui.available_width(), 24.0),
        egui::Layout::right_to_left(egui::Align::Center),
        buttons,
    )
    .inner
    .map(|button| button.1)
}

/// A modal window with a title. Returns what `content` does, and whether Escape was pressed.
pub(crate) fn modal<T>(
    context: &egui::Context,
    id: impl egui::AsIdSalt,
    title: &str,
    width: f32,
    content: impl FnOnce(&mut Ui) -> T,
) -> (T, bool) {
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
    (shown.inner, is_escaped)
}

/// Returns whether it stays open.
fn show_options(editor: &mut Editor, context: &egui::Context, command: &str) -> bool {
    let Ok(info) = editor
        .doc
        .registry()
        .plugin(command)
        .map(|plugin| plugin.info_in(&editor.language).clone())
    else {
        return false;
    };
    let mut values = editor.dialogs.options.remove(command).unwrap_or_default();
    let (answer, is_escaped) = modal(context, "options", &info.label, 340.0, |ui| {
        ui.weak(&info.help);
        form::edit_values(ui, editor, &info.params, &mut values);
        ok_cancel(ui, "OK")
    });
    if answer == Some(true) {
        let args = values
            .iter()
            .filter(|(name, _)| info.params.get(name).is_ok())
            .map(|(name, value)| (name, value.clone()));
        editor.edit(&info.label, |tx| {
            tx.run(NodeSpec::new(command).set_all(args))
        });
    }
    editor.dialogs.options.insert(command.into(), values);
    answer.is_none() && !is_escaped
}

impl Window {
    /// Returns whether it stays open.
    fn show(&mut self, editor: &mut Editor, context: &egui::Context) -> bool {
        let described = self
            .dialog
            .layout(&editor.doc)
            .and_then(|layout| Ok((layout, self.dialog.description(&editor.language)?)));
        let info = self.dialog.plugin().info_in(&editor.language);
        let (id, title, mut inputs) = (Id::unique(&info.id), info.label.clone(), Vec::new());
        let is_modal = described.as_ref().is_ok_and(|(layout, _)| layout.is_modal);
        let mut content = |ui: &mut Ui| {
            match &described {
                Ok((layout, description)) => {
                    self.gadgets(ui, editor, description, &layout.gadgets, &mut inputs)
                }
                Err(error) => _ = ui.colored_label(ui.visuals().error_fg_color, error.to_string()),
            }
            self.error
                .iter()
                .for_each(|error| _ = ui.colored_label(ui.visuals().error_fg_color, error));
        };
        let mut is_wanted = true;
        if is_modal {
            is_wanted = !modal(context, id, &title, 380.0, content).1;
        } else {
            let window = egui::Window::new(&title)
                .id(id)
                .open(&mut is_wanted)
                .collapsible(false)
                .default_width(380.0)
                .default_pos([160.0, 120.0]);
            window.resizable([true, false]).show(context, &mut content);
        }
        inputs.extend((!is_wanted).then_some(Input::Event(DialogEvent::Cancel)));
        for input in inputs {
            let (gesture, is_cancel) = (
                Some(editor.gesture(&title)),
                matches!(input, Input::Event(DialogEvent::Cancel)),
            );
            self.dialog.set_gesture(gesture);
            let result = match input {
                Input::Set(path, value) => self.dialog.set(&mut editor.doc, &path, value),
                Input::Event(event) => self.dialog.send(&mut editor.doc, event),
            };
            // A veto is the plugin's right, but one that keeps failing must not trap the user.
            let has_failed = is_cancel && result.is_err();
            if std::mem::replace(&mut self.has_refused_to_close, has_failed) && has_failed {
                return false;
            }
            self.error = result.err().map(|error| error.to_string());
            context.request_repaint();
        }
        self.dialog.is_open()
    }

    fn gadgets(
        &mut self,
        ui: &mut Ui,
        editor: &mut Editor,
        description: &Description,
        gadgets: &[Gadget],
        inputs: &mut Vec<Input>,
    ) {
        for gadget in gadgets {
            match gadget {
                Gadget::Field(path) => match description.at(path) {
                    Ok(param) => {
                        let mut form = Form::new(
                            &editor.doc,
                            &mut editor.areas,
                            &editor.language,
                            Subject::Values(self.dialog.values().to_value()),
                        );
                        form.param(ui, &param, path);
                        inputs.extend(form.actions.into_iter().filter_map(|(_, path, action)| {
                            match action {
                                Action::Set(value) => Some(Input::Set(path, value)),
                                Action::Press => Some(Input::Event(DialogEvent::Pressed(path))),
                                Action::Notify { data, .. } => {
                                    Some(Input::Event(DialogEvent::Action { name: path, data }))
                                }
                                _ => None,
                            }
                        }));
                    }
                    Err(error) => {
                        _ = ui.colored_label(ui.visuals().error_fg_color, error.to_string())
                    }
                },
                Gadget::Label(text) => _ = ui.label(text),
                Gadget::Separator => _ = ui.separator(),
                Gadget::Row(inner) if inner.is_empty() => {}
                Gadget::Row(inner) => ui.columns(inner.len(), |columns| {
                    columns
                        .iter_mut()
                        .zip(inner.chunks(1))
                        .for_each(|(ui, one)| self.gadgets(ui, editor, description, one, inputs));
                }),
                Gadget::Group { title, gadgets } => {
                    ui.group(|ui| {
                        ui.set_width(ui.available_width());
                        ui.strong(title);
                        self.gadgets(ui, editor, description, gadgets, inputs);
                    });
                }
                Gadget::Area {
                    name,
                    gui,
                    settings,
                } => {
                    let request = Request {
                        id: Id::unique((&self.dialog.plugin().info().id, name)),
                        gui,
                        name,
                        settings,
                        value: Some(Value::None),
                    };
                    for effect in editor.areas.show(ui, &editor.doc, request) {
                        if let Effect::Notify { data } | Effect::SetValue { value: data } = effect {
                            inputs.push(Input::Event(DialogEvent::Action {
                                name: name.clone(),
                                data,
                            }));
                        }
                    }
                }
                Gadget::Tree { name, columns } => {
                    let events = ui.push_id(name, |ui| self.tree(ui, name, columns)).inner;
                    inputs.extend(events.into_iter().map(|event| {
                        Input::Event(DialogEvent::Tree {
                            name: name.clone(),
                            event,
                        })
                    }));
                }
                Gadget::OkCancel => inputs.extend(ok_cancel(ui, "OK").map(|is_ok| {
                    Input::Event(if is_ok {
                        DialogEvent::Accept
                    } else {
                        DialogEvent::Cancel
                    })
                })),
                _ => {}
            }
        }
    }

    fn tree(&mut self, ui: &mut Ui, name: &str, columns: &[String]) -> Vec<TreeEvent> {
        let (header, font) = (
            ui.allocate_space(egui::vec2(ui.available_width(), 16.0)).1,
            egui::TextStyle::Body.resolve(ui.style()),
        );
        for (column, title) in columns.iter().enumerate() {
            let left = if column == 0 {
                header.left() + 16.0
            } else {
                header.right() - COLUMN * (columns.len() - column) as f32
            };
            ui.painter().text(
                egui::pos2(left, header.center().y),
                egui::Align2::LEFT_CENTER,
                title,
                font.clone(),
                ui.visuals().weak_text_color(),
            );
        }
        let (version, (view, selected)) = (
            self.dialog.version(),
            self.trees.entry(name.into()).or_default(),
        );
        let mut rows = Rows {
            dialog: &mut self.dialog,
            tree: name,
            selected,
            columns,
            row: Row::default(),
            events: Vec::new(),
            error: &mut self.error,
        };
        let frame = egui::Frame::new().fill(ui.visuals().extreme_bg_color);
        let actions = frame.show(ui, |ui| {
            ui.set_height(10.0 * tree::ROW);
            view.show(ui, &mut rows, version)
        });
        for action in actions.inner {
            let event = match action {
                tree::Action::Select(all) => {
                    *rows.selected = all.iter().copied().collect();
                    TreeEvent::Select(all)
                }
                tree::Action::Rename(row, name) => TreeEvent::Rename { row, name },
                tree::Action::Delete(all) => (rows.selected.clear(), TreeEvent::Delete(all)).1,
                tree::Action::Move(rows, landing, target) => TreeEvent::Move {
                    rows,
                    landing,
                    target,
                },
                tree::Action::Activate(row) => {
                    view.start_renaming(row, rows.name(row));
                    continue;
                }
                tree::Action::Drop(..) => continue,
            };
            rows.events.push(event);
        }
        rows.events
    }
}

struct Rows<'a> {
    dialog: &'a mut OpenDialog,
    tree: &'a str,
    columns: &'a [String],
    selected: &'a mut FxHashSet<u32>,
    /// The one whose name was last asked for.
    row: Row,
    events: Vec<TreeEvent>,
    error: &'a mut Option<String>,
}

impl Rows<'_> {
    fn or_note<T: Default>(&mut self, ask: impl FnOnce(&mut OpenDialog, &str) -> Result<T>) -> T {
        ask(self.dialog, self.tree)
            .map_err(|error| *self.error = Some(error.to_string()))
            .unwrap_or_default()
    }
}

impl Branches for Rows<'_> {
    type Id = u32;
    const STARTS_OPEN: bool = false;

    fn children(&mut self, parent: Option<u32>, into: &mut Vec<u32>) {
        into.extend(self.or_note(|dialog, tree| dialog.children(tree, parent)));
    }
}

impl Source for Rows<'_> {
    fn has_children(&mut self, row: u32) -> bool {
        !self
            .or_note(|dialog, tree| dialog.children(tree, Some(row)))
            .is_empty()
    }

    fn name(&mut self, row: u32) -> String {
        self.row = self.or_note(|dialog, tree| dialog.row(tree, row));
        self.row.name.clone()
    }

    fn is_selected(&self, row: u32) -> bool {
        self.selected.contains(&row)
    }

    fn decorate(&mut self, ui: &mut Ui, row: u32, whole: &Response, room: Rect) -> Rect {
        let left = room.right() - COLUMN * self.columns.len().saturating_sub(1) as f32;
        for ((value, title), cell) in self
            .row
            .cells
            .iter()
            .zip(self.columns.iter().skip(1))
            .zip(0..)
        {
            let rect = room
                .with_min_x(left + COLUMN * cell as f32)
                .with_max_x(left + COLUMN * (cell + 1) as f32 - 4.0);
            let mut inner = ui.new_child(
                egui::UiBuilder::new()
                    .max_rect(rect)
                    .id_salt((whole.id, cell))
                    .layout(egui::Layout::left_to_right(egui::Align::Center)),
            );
            match value {
                Value::Bool(is_on) => {
                    if inner
                        .checkbox(&mut { *is_on }, "")
                        .accessible_name(format!("{title} of {}", self.row.name))
                        .changed()
                    {
                        self.events.push(TreeEvent::Toggle { row, cell });
                    }
                }
                Value::Color(color) => {
                    _ = ui.painter().rect_filled(
                        rect.shrink2(egui::vec2(0.0, 5.0)),
                        2.0,
                        theme::to_egui(*color),
                    )
                }
                Value::None => {}
                Value::Text(text) | Value::File(text) => {
                    _ = inner.add(egui::Label::new(text).truncate())
                }
                other => _ = inner.add(egui::Label::new(other.to_string()).truncate()),
            }
        }
        room.with_max_x(left - 4.0)
    }
}
