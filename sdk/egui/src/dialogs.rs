//! Plugins' dialogs, and the window that asks for a command's options.
//!
//! [`Dialogs`] shows each layout, gathers the user's input, and sends it to the plugin afterwards.

use egui::{Id, Ui};
use maquette::{
    Description, Map, ToValue,
    ui::{DialogEvent, Effect, Gadget},
};
use maquette_host::{OpenDialog, prelude::*};
use rustc_hash::FxHashMap;

use crate::{
    Editor,
    area::Request,
    dialog_tree::DialogTree,
    form::{self, Action, Form, Intent, Subject},
    modal::{self, Answer},
    theme,
};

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
    trees: FxHashMap<String, DialogTree>,
    /// Why the last event failed.
    error: Option<String>,
    /// Whether the last input was a Cancel on which the plugin failed.
    has_failed_to_cancel: bool,
}

/// What the user did in a dialog.
enum Input {
    Set { path: String, value: Value },
    Event(DialogEvent),
}

impl Dialogs {
    pub(crate) fn ask_for_options(&mut self, command: &str) {
        self.asking = Some(command.into());
    }

    pub(crate) fn show(editor: &mut Editor, context: &egui::Context) {
        for spec in editor.doc.take_dialogs() {
            let is_same = |window: &Window| window.dialog.plugin().info().id == spec.type_id;
            if editor.dialogs.open.iter().any(is_same) {
                continue;
            }
            let opened = OpenDialog::new(&mut editor.doc, spec);
            if let Some(dialog) = editor.or_report(opened) {
                editor.dialogs.open.push(Window {
                    dialog,
                    trees: FxHashMap::default(),
                    error: None,
                    has_failed_to_cancel: false,
                });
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

/// Asks for a command's options, and runs it if they are accepted. Returns whether the window stays open.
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
    let shown = modal::show(context, "options", &info.label, 340.0, |ui| {
        ui.weak(&info.help);
        form::edit_values(ui, editor, &info.params, &mut values);
        modal::ok_cancel(ui, "OK")
    });
    if shown.inner == Some(Answer::Accept) {
        let args = values
            .iter()
            .filter(|(name, _)| info.params.get(name).is_ok())
            .map(|(name, value)| (name, value.clone()));
        editor.edit(&info.label, |tx| {
            tx.run(NodeSpec::new(command).set_all(args))
        });
    }
    editor.dialogs.options.insert(command.into(), values);
    shown.inner.is_none() && !shown.is_escaped
}

impl Window {
    /// Returns whether it stays open.
    fn show(&mut self, editor: &mut Editor, context: &egui::Context) -> bool {
        let described = self
            .dialog
            .layout(&editor.doc)
            .and_then(|layout| Ok((layout, self.dialog.description(&editor.language)?)));
        let info = self.dialog.plugin().info_in(&editor.language);
        let id = Id::unique(&info.id);
        let title = info.label.clone();
        let mut inputs = Vec::new();
        let is_modal = described.as_ref().is_ok_and(|(layout, _)| layout.is_modal);
        let mut content = |ui: &mut Ui| {
            match &described {
                Ok((layout, description)) => {
                    self.gadgets(ui, editor, description, &layout.gadgets, &mut inputs);
                }
                Err(error) => theme::error_label(ui, error.to_string()),
            }
            if let Some(error) = &self.error {
                theme::error_label(ui, error);
            }
        };
        let mut is_wanted = true;
        if is_modal {
            is_wanted = !modal::show(context, id, &title, 380.0, content).is_escaped;
        } else {
            let window = egui::Window::new(&title)
                .id(id)
                .open(&mut is_wanted)
                .collapsible(false)
                .default_width(380.0)
                .default_pos([160.0, 120.0]);
            window.resizable([true, false]).show(context, &mut content);
        }
        if !is_wanted {
            inputs.push(Input::Event(DialogEvent::Cancel));
        }
        self.deliver(editor, context, &title, inputs)
    }

    /// Sends the user's input to the plugin. Returns whether the window stays open.
    fn deliver(
        &mut self,
        editor: &mut Editor,
        context: &egui::Context,
        title: &str,
        inputs: Vec<Input>,
    ) -> bool {
        for input in inputs {
            let is_cancel = matches!(input, Input::Event(DialogEvent::Cancel));
            self.dialog.set_gesture(Some(editor.gesture(title)));
            let result = match input {
                Input::Set { path, value } => self.dialog.set(&mut editor.doc, &path, value),
                Input::Event(event) => self.dialog.send(&mut editor.doc, event),
            };
            // A veto is the plugin's right, but one that keeps failing must not trap the user.
            let has_failed = is_cancel && result.is_err();
            if has_failed && self.has_failed_to_cancel {
                return false;
            }
            self.has_failed_to_cancel = has_failed;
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
                    Ok(param) => self.field(ui, editor, &param, path, inputs),
                    Err(error) => theme::error_label(ui, error.to_string()),
                },
                Gadget::Label(text) => {
                    ui.label(text);
                }
                Gadget::Separator => {
                    ui.separator();
                }
                Gadget::Row(inner) if inner.is_empty() => {}
                Gadget::Row(inner) => ui.columns(inner.len(), |columns| {
                    for (ui, one) in columns.iter_mut().zip(inner.chunks(1)) {
                        self.gadgets(ui, editor, description, one, inputs);
                    }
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
                    area(ui, editor, request, inputs);
                }
                Gadget::Tree { name, columns } => self.tree(ui, name, columns, inputs),
                Gadget::OkCancel => match modal::ok_cancel(ui, "OK") {
                    Some(Answer::Accept) => inputs.push(Input::Event(DialogEvent::Accept)),
                    Some(Answer::Cancel) => inputs.push(Input::Event(DialogEvent::Cancel)),
                    None => {}
                },
                _ => {}
            }
        }
    }

    fn field(
        &self,
        ui: &mut Ui,
        editor: &mut Editor,
        param: &maquette::ParamInfo,
        path: &str,
        inputs: &mut Vec<Input>,
    ) {
        let mut form = Form::new(
            &editor.doc,
            &mut editor.areas,
            &editor.language,
            Subject::Values(self.dialog.values().to_value()),
        );
        form.param(ui, param, path);
        for Intent { path, action, .. } in form.intents {
            inputs.push(match action {
                Action::Set(value) => Input::Set { path, value },
                Action::Press => Input::Event(DialogEvent::Pressed(path)),
                Action::Notify { data, .. } => {
                    Input::Event(DialogEvent::Action { name: path, data })
                }
                _ => continue,
            });
        }
    }

    fn tree(&mut self, ui: &mut Ui, name: &str, columns: &[String], inputs: &mut Vec<Input>) {
        let tree = self.trees.entry(name.into()).or_default();
        let shown = ui.push_id(name, |ui| {
            tree.show(ui, &mut self.dialog, name, columns, &mut self.error)
        });
        for event in shown.inner {
            inputs.push(Input::Event(DialogEvent::Tree {
                name: name.into(),
                event,
            }));
        }
    }
}

/// Shows a user area. What it reports or sets reaches the dialog as an action.
fn area(ui: &mut Ui, editor: &mut Editor, request: Request, inputs: &mut Vec<Input>) {
    let name = request.name;
    for effect in editor.areas.show(ui, &editor.doc, request) {
        if let Effect::Notify { data } | Effect::SetValue { value: data } = effect {
            inputs.push(Input::Event(DialogEvent::Action {
                name: name.into(),
                data,
            }));
        }
    }
}
