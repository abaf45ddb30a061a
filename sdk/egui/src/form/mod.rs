//! Widgets from descriptions: for the selected nodes, a dialog's fields, or a plugin's options.
//!
//! A [`Form`] lives for one frame and only reads the document. What the user does is gathered as
//! [`Intent`]s, which its owner carries out afterwards.

mod links;
mod numbers;
mod widgets;

use egui::{Align, Layout, Ui, vec2};
use maquette::{Description, Map, ParamInfo, ParamType, ToValue, ui::Effect};
use maquette_host::{NodeRef, prelude::*};

use crate::{
    area::{Areas, Request},
    icons, theme,
};

/// With more nodes than this, values are not compared, and show as mixed.
const MAX_COMPARED: usize = 256;
/// The most items of a list that are shown.
const MAX_ITEMS: usize = 200;
/// How deep shaders are shown within shaders. It also ends a loop of links.
const MAX_NESTED: usize = 8;

/// Whose values a form shows.
#[derive(Clone)]
pub(crate) enum Subject {
    Nodes(std::rc::Rc<[NodeId]>),
    Values(Value),
}

/// What a widget asks to have done with its parameter.
pub(crate) enum Action {
    Set(Value),
    Press,
    Choose(String),
    ToggleKey,
    RemoveTrack,
    AddDriver,
    Notify {
        gui: String,
        data: Value,
    },
    NewShader(String),
    /// Selects another node.
    Show(NodeId),
}

/// An action, with the subject and the path of the parameter that it is for.
pub(crate) struct Intent {
    pub subject: Subject,
    pub path: String,
    pub action: Action,
}

/// The value of a parameter, for one or several subjects.
struct Reading {
    /// That of the first subject.
    value: Value,
    /// Whether another subject has another value.
    is_mixed: bool,
}

pub(crate) struct Form<'a> {
    doc: &'a Document,
    areas: &'a mut Areas,
    language: &'a str,
    subject: Subject,
    /// During playback, the scene whose values are shown.
    pub playing: Option<&'a Snapshot>,
    pub intents: Vec<Intent>,
    /// How many shaders it is in.
    depth: usize,
}

impl<'a> Form<'a> {
    pub(crate) fn new(
        doc: &'a Document,
        areas: &'a mut Areas,
        language: &'a str,
        subject: Subject,
    ) -> Self {
        Self {
            doc,
            areas,
            language,
            subject,
            playing: None,
            intents: Vec::new(),
            depth: 0,
        }
    }

    fn act(&mut self, path: &str, action: Action) {
        self.intents.push(Intent {
            subject: self.subject.clone(),
            path: path.into(),
            action,
        });
    }

    fn set(&mut self, path: &str, value: impl ToValue) {
        self.act(path, Action::Set(value.to_value()));
    }

    fn first_node(&self) -> Option<NodeRef<'a>> {
        if let Subject::Nodes(nodes) = &self.subject {
            self.doc.node(*nodes.first()?).ok()
        } else {
            None
        }
    }

    fn read(&self, path: &str) -> Reading {
        match &self.subject {
            Subject::Values(values) => Reading {
                value: values.at(path).unwrap_or_default(),
                is_mixed: false,
            },
            Subject::Nodes(nodes) => {
                let mut values = nodes.iter().map(|&id| {
                    let playing = self.playing.and_then(|scene| scene.get(id, path).ok());
                    let still = || {
                        self.doc
                            .node(id)
                            .ok()?
                            .get_at::<Value>(path, self.doc.time())
                            .ok()
                    };
                    playing.or_else(still).unwrap_or_default()
                });
                let first = values.next().unwrap_or_default();
                let is_mixed = nodes.len() > MAX_COMPARED || values.any(|value| value != first);
                Reading {
                    value: first,
                    is_mixed,
                }
            }
        }
    }

    /// `None` if it is mixed.
    fn value(&self, path: &str) -> Option<Value> {
        let Reading { value, is_mixed } = self.read(path);
        (!is_mixed).then_some(value)
    }

    /// Shows every parameter of a description. The path of each is its name after `prefix`.
    pub(crate) fn all(&mut self, ui: &mut Ui, description: &Description, prefix: &str) {
        for param in description.params() {
            self.param(ui, param, &format!("{prefix}{}", param.name));
        }
    }

    pub(crate) fn param(&mut self, ui: &mut Ui, param: &ParamInfo, path: &str) {
        if param.hidden {
            return;
        }
        // A GUI with a dot in its name is a plugin's id; the others are hints such as `slider`.
        let is_custom = param.gui.as_ref().is_some_and(|gui| gui.contains('.'));
        let mut scope = egui::UiBuilder::new().id_salt(path);
        if param.disabled {
            scope = scope.disabled();
        }
        ui.scope_builder(scope, |ui| match &param.kind {
            _ if is_custom => self.row(ui, param, path, |form, ui| form.custom(ui, param, path)),
            ParamType::Group(group) => {
                section(ui, param, |ui| self.all(ui, group, &format!("{path}.")));
            }
            ParamType::List(item) => section(ui, param, |ui| self.list(ui, param, item, path)),
            ParamType::Button if matches!(self.subject, Subject::Values(_)) => {
                self.widget(ui, param, path);
            }
            _ => {
                self.row(ui, param, path, |form, ui| form.widget(ui, param, path));
                if param.kind == ParamType::Shader {
                    self.nested_shader(ui, path);
                }
            }
        });
    }

    /// The key button, the label, and then the widget.
    fn row(
        &mut self,
        ui: &mut Ui,
        param: &ParamInfo,
        path: &str,
        widget: impl FnOnce(&mut Self, &mut Ui),
    ) {
        let width = (ui.available_width() * 0.36).clamp(70.0, 150.0);
        ui.horizontal_top(|ui| {
            ui.allocate_ui_with_layout(
                vec2(width, ui.spacing().interact_size.y),
                Layout::left_to_right(Align::Center),
                |ui| {
                    ui.set_min_width(width);
                    ui.spacing_mut().item_spacing.x = 2.0;
                    self.key_button(ui, param, path);
                    if matches!(param.kind, ParamType::Button | ParamType::Popup) {
                        return;
                    }
                    let label = ui.add(
                        egui::Label::new(&param.label)
                            .truncate()
                            .sense(egui::Sense::CLICK),
                    );
                    with_help(label, param).context_menu(|ui| self.label_menu(ui, param, path));
                },
            );
            widget(self, ui);
        });
    }

    fn label_menu(&mut self, ui: &mut Ui, param: &ParamInfo, path: &str) {
        if ui.button("Reset").clicked() {
            self.set(path, param.default.clone());
        }
        let Some(node) = self.first_node() else {
            return;
        };
        if !can_be_animated(param, path) {
            return;
        }
        if node.track(path).is_some() {
            if ui.button("Remove animation").clicked() {
                self.act(path, Action::RemoveTrack);
            }
        } else if ui.button("Add driver").clicked() {
            self.act(path, Action::AddDriver);
        }
    }

    /// A diamond that is outlined if the parameter is animated, and filled if it has a key at this frame.
    fn key_button(&mut self, ui: &mut Ui, param: &ParamInfo, path: &str) {
        let Some(node) = self.first_node() else {
            return;
        };
        let (rect, response) = ui.allocate_exact_size(vec2(14.0, 16.0), egui::Sense::CLICK);
        if !can_be_animated(param, path) {
            return;
        }
        let is_animated = node.track(path).is_some()
            || ["x", "y", "z"].iter().any(|axis| {
                param.kind == ParamType::Vector && node.track(&format!("{path}.{axis}")).is_some()
            });
        let line = if is_animated {
            theme::ACCENT
        } else if response.hovered() {
            ui.visuals().text_color()
        } else {
            egui::Color32::from_gray(90)
        };
        let fill = if has_key(node, path, self.doc.time()) {
            line
        } else {
            egui::Color32::TRANSPARENT
        };
        icons::diamond(ui.painter(), rect.center(), fill, line);
        let response = theme::named(response, || format!("Key {}", param.label))
            .on_hover_text("Sets or removes a key at this frame");
        if response.clicked() {
            self.act(path, Action::ToggleKey);
        }
    }

    /// A plugin's own widget. Some of its settings may be bound to parameters beside this one.
    fn custom(&mut self, ui: &mut Ui, param: &ParamInfo, path: &str) {
        let gui = param.gui.as_deref().unwrap_or_default();
        let mut settings = param.gui_settings.clone();
        let group = &path[..path.rfind('.').map_or(0, |dot| dot + 1)];
        for (setting, sibling) in param.gui_bindings.iter() {
            let sibling = sibling.to::<String>().unwrap_or_default();
            settings.insert(setting, self.read(&format!("{group}{sibling}")).value);
        }
        let request = Request {
            id: ui.scope_id().with(self.first_node().map(|node| node.id())),
            gui,
            name: &param.label,
            settings: &settings,
            value: self.value(path),
        };
        for effect in self.areas.show(ui, self.doc, request) {
            match effect {
                Effect::SetValue { value } => self.set(path, param.clamp(&value)),
                Effect::Notify { data } => self.act(
                    path,
                    Action::Notify {
                        gui: gui.into(),
                        data,
                    },
                ),
                _ => {}
            }
        }
    }

    fn list(&mut self, ui: &mut Ui, param: &ParamInfo, kind: &ParamType, path: &str) {
        let Some(Value::List(items)) = self.value(path) else {
            ui.weak("The selected nodes have different lists.");
            return;
        };
        let mut item = param.clone();
        item.kind = kind.clone();
        item.default = items.last().cloned().unwrap_or_else(|| blank(param, kind));
        for index in 0..items.len().min(MAX_ITEMS) {
            item.label = format!("{} {}", param.label, index + 1);
            ui.horizontal_top(|ui| {
                let remove = ui
                    .small_button("×")
                    .accessible_name(format!("Remove {}", item.label));
                if remove.clicked() {
                    self.set(
                        path,
                        Value::List([&items[..index], &items[index + 1..]].concat()),
                    );
                }
                ui.vertical(|ui| self.param(ui, &item, &format!("{path}.{index}")));
            });
        }
        if items.len() > MAX_ITEMS {
            ui.weak(format!("and {} more", items.len() - MAX_ITEMS));
        }
        let add = ui
            .small_button("Add")
            .accessible_name(format!("Add to {}", param.label));
        if add.clicked() {
            self.set(path, Value::List([items, vec![item.default]].concat()));
        }
    }

    /// The parameters of the shader in a slot, indented below it.
    fn nested_shader(&mut self, ui: &mut Ui, path: &str) {
        if self.depth >= MAX_NESTED || self.first_node().is_none() {
            return;
        }
        let shader = self
            .value(path)
            .and_then(|link| self.doc.node(link.to().ok()?).ok());
        let Some(shader) = shader else {
            return;
        };
        let Ok(description) = shader.description(self.language) else {
            return;
        };
        let outer = std::mem::replace(&mut self.subject, Subject::Nodes([shader.id()].into()));
        self.depth += 1;
        ui.indent("shader", |ui| {
            egui::CollapsingHeader::new(egui::RichText::new(shader.name()).weak())
                .id_salt(shader.id())
                .show(ui, |ui| self.all(ui, &description, ""))
        });
        self.depth -= 1;
        self.subject = outer;
    }
}

fn with_help(response: egui::Response, param: &ParamInfo) -> egui::Response {
    if param.help.is_empty() {
        response
    } else {
        response
            .on_hover_text(&param.help)
            .on_disabled_hover_text(&param.help)
    }
}

fn section(ui: &mut Ui, param: &ParamInfo, content: impl FnOnce(&mut Ui)) {
    with_help(
        egui::CollapsingHeader::new(&param.label)
            .default_open(true)
            .show(ui, content)
            .header_response,
        param,
    );
}

fn can_be_animated(param: &ParamInfo, path: &str) -> bool {
    matches!(
        param.kind,
        ParamType::Int | ParamType::Float | ParamType::Vector | ParamType::Color
    ) && (!path.starts_with("node.") || param.kind == ParamType::Vector)
}

pub(crate) fn has_key(node: NodeRef, path: &str, time: BaseTime) -> bool {
    let Some(Value::List(keys)) = node
        .track(path)
        .and_then(|track| track.params().get("keys"))
    else {
        return false;
    };
    keys.iter().any(|key| key.field("time").ok() == Some(time))
}

/// The first item of an empty list.
fn blank(param: &ParamInfo, kind: &ParamType) -> Value {
    let least = param
        .min
        .unwrap_or(0.0)
        .max(0.0)
        .min(param.max.unwrap_or(f64::MAX));
    match kind {
        ParamType::Bool => false.to_value(),
        ParamType::Int => (least as i64).to_value(),
        ParamType::Float => least.to_value(),
        ParamType::Vector => DVec3::splat(least).to_value(),
        ParamType::Color => Color::WHITE.to_value(),
        ParamType::Text | ParamType::File => "".to_value(),
        ParamType::Choice(choices) => choices.first().map(|choice| choice.name.clone()).to_value(),
        ParamType::Time => BaseTime::ZERO.to_value(),
        ParamType::List(_) => Value::List(Vec::new()),
        ParamType::Group(group) => Value::Map(group.defaults()),
        _ => Value::None,
    }
}

/// Shows a form for values that belong to no node, such as a command's options, and changes them.
pub(crate) fn edit_values(
    ui: &mut Ui,
    editor: &mut crate::Editor,
    description: &Description,
    values: &mut Map,
) {
    let mut all: Map = description
        .defaults()
        .iter()
        .chain(values.iter())
        .map(|(name, value)| (name, value.clone()))
        .collect();
    let mut form = Form::new(
        &editor.doc,
        &mut editor.areas,
        &editor.language,
        Subject::Values(all.to_value()),
    );
    form.all(ui, description, "");
    for Intent { path, action, .. } in form.intents {
        let Action::Set(value) = action else {
            continue;
        };
        let mut whole = all.to_value();
        all = whole
            .set_at(&path, value)
            .and_then(|()| whole.to())
            .unwrap_or(all);
    }
    *values = all;
}
