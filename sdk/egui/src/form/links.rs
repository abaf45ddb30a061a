//! The widget for links and shader slots: a button that takes dropped nodes and opens a searchable menu.

use egui::Ui;
use maquette::{Dragged, ParamInfo, ParamType, PluginKind};
use maquette_host::{NodeRef, prelude::*};

use super::{Action, Form, numbers::MIXED, with_help};
use crate::{drops, menus};

/// The most nodes that the menu lists. The search finds the others.
const MAX_LISTED: usize = 200;

/// A link parameter, with what it may link to.
struct Slot<'a> {
    path: &'a str,
    is_shader: bool,
    /// The branch that it takes, or `None` for any but the tracks.
    branch: Option<Branch>,
    /// The node that has the parameter, which may not link to itself.
    owner: Option<NodeRef<'a>>,
    linked: Option<NodeRef<'a>>,
}

impl Slot<'_> {
    fn accepts(&self, node: &NodeRef) -> bool {
        let is_of_branch = match self.branch {
            Some(branch) => node.branch() == branch,
            None => node.branch() != Branch::Tracks,
        };
        is_of_branch && Some(*node) != self.owner
    }
}

impl Form<'_> {
    pub(super) fn link(&mut self, ui: &mut Ui, param: &ParamInfo, path: &str) {
        let doc = self.doc;
        let value = self.value(path);
        let is_shader = param.kind == ParamType::Shader;
        let linked = value
            .as_ref()
            .and_then(|value| doc.node(value.to().ok()?).ok());
        let branch = if is_shader {
            Some(Branch::Shaders)
        } else {
            param.accepts
        };
        let slot = Slot {
            path,
            is_shader,
            branch,
            owner: self.first_node(),
            linked,
        };

        let text = egui::RichText::new(
            linked.map_or(if value.is_none() { MIXED } else { "None" }, |node| {
                node.name()
            }),
        );
        let button = egui::Button::new(if linked.is_some() { text } else { text.weak() })
            .right_text("")
            .truncate();
        let button = button
            .fill(ui.visuals().extreme_bg_color)
            .min_size(egui::vec2(ui.available_width(), 0.0));
        let response = with_help(ui.add(button), param).accessible_name(&param.label);
        let dropped = drops::take(ui, &response, |dragged| match dragged {
            Dragged::Nodes(nodes) => doc
                .node(*nodes.first()?)
                .ok()
                .filter(|node| slot.accepts(node)),
            _ => None,
        });
        if let Some(node) = dropped {
            self.set(path, node.id());
        }

        // A click in the search field must leave the menu open, so it is closed only after a choice.
        let before = self.intents.len();
        egui::Popup::menu(&response)
            .close_behavior(egui::PopupCloseBehavior::CloseOnClickOutside)
            .show(|ui| {
                self.link_commands(ui, &slot);
                ui.separator();
                let wanted = search_field(ui, response.id.with("search"));
                egui::ScrollArea::vertical()
                    .max_height(260.0)
                    .show(ui, |ui| self.link_targets(ui, &slot, &wanted));
                if self.intents.len() > before {
                    ui.close();
                }
            });
    }

    fn link_commands(&mut self, ui: &mut Ui, slot: &Slot) {
        if let Some(node) = slot.linked
            && ui.button("Select").clicked()
        {
            self.act(slot.path, Action::Show(node.id()));
        }
        if ui.button("None").clicked() {
            self.set(slot.path, Link(None));
        }
        if slot.is_shader && slot.owner.is_some() {
            let kinds = [PluginKind::Shader, PluginKind::Graph];
            let menu = ui.menu_button("New", |ui| {
                menus::plugins(ui, self.doc.registry(), self.language, &kinds)
            });
            if let Some(id) = menu.inner.flatten() {
                self.act(slot.path, Action::NewShader(id));
            }
        }
    }

    /// A button for each node that fits the slot and has `wanted` in its name.
    fn link_targets(&mut self, ui: &mut Ui, slot: &Slot, wanted: &str) {
        let found = self
            .doc
            .nodes()
            .filter(|node| slot.accepts(node))
            .filter(|node| wanted.is_empty() || node.name().to_lowercase().contains(wanted));
        for node in found.take(MAX_LISTED) {
            let owner = node
                .owner()
                .filter(|_| node.up().is_none())
                .map_or("", |owner| owner.name());
            let item = egui::Button::selectable(Some(node) == slot.linked, node.name())
                .shortcut_text(owner);
            if ui.add(item).clicked() {
                self.set(slot.path, node.id());
            }
        }
    }
}

/// A field whose text egui keeps under `id`. Returns that text in lower case.
fn search_field(ui: &mut Ui, id: egui::Id) -> String {
    let mut search: String = ui.data(|data| data.get_temp(id)).unwrap_or_default();
    ui.add(
        egui::TextEdit::singleline(&mut search)
            .hint_text("Search")
            .desired_width(180.0),
    )
    .accessible_name("Search");
    let wanted = search.to_lowercase();
    ui.data_mut(|data| data.insert_temp(id, search));
    wanted
}
