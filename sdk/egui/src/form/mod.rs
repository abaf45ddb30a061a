//! Widgets from descriptions: for the selected nodes, a dialog's fields, or a plugin's options.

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
const MOST_COMPARED: usize = 256;
/// The most items of a list that are shown.
const MOST_ITEMS: usize = 200;

/// Whose values a form shows.
#[derive(Clone)]
pub(crate) enum Subject {
    Nodes(std::rc::Rc<[NodeId]>),
    Values(Value),
}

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

pub(crate) struct Form<'a> {
    pub doc: &'a Document,
    pub areas: &'a mut Areas,
    pub language: &'a str,
    pub subject: Subject,
    /// Each with the subject and the path that it is for.
    pub actions: Vec<(Subject, String, Action)>,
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
            actions: Vec::new(),
            depth: 0,
        }
    }

    fn act(&mut self, path: &str, action: Action) {
        self.actions
            .push((self.subject.clone(), path.into(), action));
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

    /// The first subject's value, and whether others differ.
    fn read(&self, path: &str) -> (Value, bool) {
        match &self.subject {
            Subject::Values(values) => (values.at(path).unwrap_or_default(), false),
            Subject::Nodes(nodes) => {
                let mut values = nodes.iter().map(|&id| {
                    self.doc
                        .node(id)
                        .and_then(|node| node.get_at::<Value>(path, self.doc.time()))
                        .unwrap_or_default()
                });
                let first = values.next().unwrap_or_default();
                let is_mixed = nodes.len() > MOST_COMPARED || values.any(|value| value != first);
                (first, is_mixed)
            }
        }
    }

    /// `None` if it is mixed.
    fn value(&self, path: &str) -> Option<Value> {
        let (value, is_mixed) = self.read(path);
        (!is_mixed).then_some(value)
    }

    pub(crate) fn all(&mut self, ui: &mut Ui, description: &Description, prefix: &str) {
        description
            .params()
            .iter()
            .for_each(|param| self.param(ui, param, &format!("{prefix}{}", param.name)));
    }

    pub(crate) fn param(&mut self, ui: &mut Ui, param: &ParamInfo, path: &str) {
        if param.hidden {
            return;
        }
        let is_custom = param.gui.as_ref().is_some_and(|gui| gui.contains('.'));
        let scope = egui::UiBuilder::new().id_salt(path);
        ui.scope_builder(
            if param.disabled {
                scope.disabled()
            } else {
                scope
            },
            |ui| match &param.kind {
                _ if is_custom => {
                    self.row(ui, param, path, |form, ui| form.custom(ui, param, path))
                }
                ParamType::Group(group) => {
                    section(ui, param, |ui| self.all(ui, group, &format!("{path}.")))
                }
                ParamType::List(item) => section(ui, param, |ui| self.list(ui, param, item, path)),
                ParamType::Button if matches!(self.subject, Subject::Values(_)) => {
                    self.widget(ui, param, path)
                }
                _ => {
                    self.row(ui, param, path, |form, ui| form.widget(ui, param, path));
                    if param.kind == ParamType::Shader {
                        self.nested_shader(ui, path);
                    }
                }
            },
        );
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
                    with_help(label, param).context_menu(|ui| {
                        if ui.button("Reset").clicked() {
                            self.set(path, param.default.clone());
                        }
                        let track = self
                            .first_node()
                            .filter(|_| can_be_animated(param, path))
                            .map(|node| node.track(path));
                        let offer = track.map(|track| {
                            if track.is_some() {
                                ("Remove animation", Action::RemoveTrack)
                            } else {
                                ("Add driver", Action::AddDriver)
                            }
                        });
                        offer
                            .filter(|offer| ui.button(offer.0).clicked())
                            .into_iter()
                            .for_each(|offer| self.act(path, offer.1));
                    });
                },
            );
            widget(self, ui);
        });
    }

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
        icons::diamond(
            ui.painter(),
            rect.center(),
            if has_key(node, path, self.doc.time()) {
                line
            } else {
                egui::Color32::TRANSPARENT
            },
            line,
        );
        if theme::named(response, || format!("Key {}", param.label))
            .on_hover_text("Sets or removes a key at this frame")
            .clicked()
        {
            self.act(path, Action::ToggleKey);
        }
    }

    fn custom(&mut self, ui: &mut Ui, param: &ParamInfo, path: &str) {
        let (gui, mut settings): (&str, Map) = (
            param.gui.as_deref().unwrap_or_default(),
            param.gui_settings.clone(),
        );
        let group = &path[..path.rfind('.').map_or(0, |dot| dot + 1)];
        for (setting, sibling) in param.gui_bindings.iter() {
            settings.insert(
                setting,
                self.read(&format!(
                    "{group}{}",
                    sibling.to::<String>().unwrap_or_default()
                ))
                .0,
            );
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
        (item.kind, item.default) = (
            kind.clone(),
            items.last().cloned().unwrap_or_else(|| blank(param, kind)),
        );
        for index in 0..items.len().min(MOST_ITEMS) {
            item.label = format!("{} {}", param.label, index + 1);
            ui.horizontal_top(|ui| {
                if ui
                    .small_button("×")
                    .accessible_name(format!("Remove {}", item.label))
                    .clicked()
                {
                    self.set(
                        path,
                        Value::List([&items[..index], &items[index + 1..]].concat()),
                    );
                }
                ui.vertical(|ui| self.param(ui, &item, &format!("{path}.{index}")));
            });
        }
        if items.len() > MOST_ITEMS {
            ui.weak(format!("and {} more", items.len() - MOST_ITEMS));
        }
        if ui
            .small_button("Add")
            .accessible_name(format!("Add to {}", param.label))
            .clicked()
        {
            self.set(path, Value::List([items, vec![item.default]].concat()));
        }
    }

    fn nested_shader(&mut self, ui: &mut Ui, path: &str) {
        let shader = self
            .value(path)
            .and_then(|link| self.doc.node(link.to().ok()?).ok());
        let Some((shader, Ok(description))) = shader
            .filter(|_| self.depth < 8 && self.first_node().is_some())
            .map(|node| (node, node.description(self.language)))
        else {
            return;
        };
        let outer = std::mem::replace(&mut self.subject, Subject::Nodes([shader.id()].into()));
        self.depth += 1;
        ui.indent("shader", |ui| {
            egui::CollapsingHeader::new(egui::RichText::new(shader.name()).weak())
                .id_salt(shader.id())
                .show(ui, |ui| self.all(ui, &description, ""))
        });
        (self.subject, self.depth) = (outer, self.depth - 1);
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
    let keys = node.track(path).and_then(|track| {
        if let Value::List(keys) = track.params().get("keys")? {
            Some(keys)
        } else {
            None
        }
    });
    keys.is_some_and(|keys| keys.iter().any(|key| key.field("time").ok() == Some(time)))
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
    for (_, path, action) in form.actions {
        let (Action::Set(value), mut whole) = (action, all.to_value()) else {
            continue;
        };
        all = whole
            .set_at(&path, value)
            .and_then(|()| whole.to())
            .unwrap_or(all);
    }
    *values = all;
}
