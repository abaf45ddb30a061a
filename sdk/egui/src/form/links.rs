//! Links and shader slots.

use egui::Ui;
use maquette::{Dragged, ParamInfo, ParamType, PluginKind};
use maquette_host::{NodeRef, prelude::*};

use super::{Action, Form, numbers::MIXED, with_help};
use crate::{drops, menus};

/// The most nodes that the menu lists. The search finds the others.
const MOST_LISTED: usize = 200;

impl Form<'_> {
    pub(super) fn link(&mut self, ui: &mut Ui, param: &ParamInfo, path: &str) {
        let (doc, value, is_shader) = (self.doc, self.value(path), param.kind == ParamType::Shader);
        let linked = value
            .as_ref()
            .and_then(|value| doc.node(value.to().ok()?).ok());
        let branch = if is_shader {
            Some(Branch::Shaders)
        } else {
            param.accepts
        };
        let own = self.first_node();
        let fits = |node: &NodeRef| {
            branch.map_or(node.branch() != Branch::Tracks, |branch| {
                node.branch() == branch
            }) && Some(*node) != own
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
        let dropped = |dragged: &Dragged| {
            if let Dragged::Nodes(nodes) = dragged {
                doc.node(*nodes.first()?).ok().filter(fits)
            } else {
                None
            }
        };
        drops::take(ui, &response, dropped)
            .into_iter()
            .for_each(|node| self.set(path, node.id()));

        let (before, menu) = (
            self.actions.len(),
            egui::Popup::menu(&response)
                .close_behavior(egui::PopupCloseBehavior::CloseOnClickOutside),
        );
        menu.show(|ui| {
            if let Some(node) = linked {
                ui.button("Select")
                    .clicked()
                    .then(|| self.act(path, Action::Show(node.id())));
            }
            ui.button("None")
                .clicked()
                .then(|| self.set(path, Link(None)));
            if is_shader && own.is_some() {
                let new = |ui: &mut Ui| {
                    menus::plugins(
                        ui,
                        doc.registry(),
                        self.language,
                        &[PluginKind::Shader, PluginKind::Graph],
                    )
                };
                ui.menu_button("New", new)
                    .inner
                    .flatten()
                    .into_iter()
                    .for_each(|id| self.act(path, Action::NewShader(id)));
            }
            ui.separator();
            let id = response.id.with("search");
            let mut search: String = ui.data(|data| data.get_temp(id)).unwrap_or_default();
            ui.add(
                egui::TextEdit::singleline(&mut search)
                    .hint_text("Search")
                    .desired_width(180.0),
            )
            .accessible_name("Search");
            let wanted = search.to_lowercase();
            ui.data_mut(|data| data.insert_temp(id, search));
            let found = doc
                .nodes()
                .filter(fits)
                .filter(|node| wanted.is_empty() || node.name().to_lowercase().contains(&wanted));
            egui::ScrollArea::vertical()
                .max_height(260.0)
                .show(ui, |ui| {
                    for node in found.take(MOST_LISTED) {
                        let owner = node
                            .owner()
                            .filter(|_| node.up().is_none())
                            .map_or("", |owner| owner.name());
                        let item = egui::Button::selectable(Some(node) == linked, node.name())
                            .shortcut_text(owner);
                        ui.add(item).clicked().then(|| self.set(path, node.id()));
                    }
                });
            if self.actions.len() > before {
                ui.close();
            }
        });
    }
}
