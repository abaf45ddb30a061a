use std::rc::Rc;

use egui::{RichText, Ui};
use maquette::{Choice, Description, ParamType};
use maquette_host::{NodeRef, Severity, prelude::*};

use crate::{
    Editor,
    form::{Action, Form, Subject, has_key},
    icons, theme,
};

/// The attribute manager: the parameters and properties of the selected nodes, from their descriptions.
#[derive(Default)]
pub struct Attributes {
    /// The selected nodes of the active one's branch, with that first, and whether they have one type.
    subjects: (Rc<[NodeId]>, bool),
    seen: Option<maquette_host::Revision>,
}

impl Attributes {
    /// Shows it in all the room that `ui` has.
    pub fn show(&mut self, ui: &mut Ui, editor: &mut Editor) {
        editor.catch_up();
        let Editor {
            doc,
            areas,
            language,
            problems,
            evaluator,
            ..
        } = editor;
        let is_about_values = |change| {
            matches!(
                change,
                maquette_host::Change::Transform(_) | maquette_host::Change::Settings
            )
        };
        let seen = self.seen.replace(doc.revision());
        if !seen
            .and_then(|seen| Some(doc.changes_since(&seen)?.all(is_about_values)))
            .unwrap_or(false)
        {
            let mut all = Vec::from_iter(doc.selection());
            all.reverse();
            let same = || all.iter().filter(|node| node.branch() == all[0].branch());
            self.subjects = (
                same().map(|node| node.id()).collect(),
                same().all(|node| node.type_id() == all[0].type_id()),
            );
        }
        let (nodes, has_one_type) = self.subjects.clone();
        let Some(node) = nodes.first().and_then(|&id| doc.node(id).ok()) else {
            return theme::hint(ui, "Select something to see its attributes.");
        };

        let info = node.plugin().map(|plugin| plugin.info_in(language));
        let mut shown = None;
        ui.horizontal(|ui| {
            let icon = ui.allocate_space(egui::vec2(20.0, 20.0)).1;
            icons::of_node(ui, icon, doc, evaluator.snapshot(), node);
            ui.label(
                RichText::new(if nodes.len() == 1 {
                    node.name().into()
                } else {
                    format!("{} {}s", nodes.len(), node.branch().noun())
                })
                .strong()
                .size(15.0),
            );
            info.filter(|_| has_one_type)
                .into_iter()
                .for_each(|info| _ = ui.weak(&info.label).on_hover_text(&info.help));
            let owner = node.owner().filter(|_| node.branch() != Branch::Objects);
            shown = owner
                .filter(|owner| ui.link(format!("of {}", owner.name())).clicked())
                .map(|owner| owner.id());
        });
        if let Some(problem) = problems.get(&node.id()) {
            ui.colored_label(
                if problem.severity == Severity::Error {
                    ui.visuals().error_fg_color
                } else {
                    ui.visuals().warn_fg_color
                },
                &problem.message,
            );
        }
        ui.separator();

        let (spatial, mut basic): (Vec<_>, Vec<_>) = node
            .properties()
            .params()
            .iter()
            .cloned()
            .partition(|param| param.kind == ParamType::Vector);
        for mode in basic
            .iter_mut()
            .filter(|param| param.name == "icon_color_mode")
        {
            mode.kind = ParamType::Choice(icon_color_modes(node, has_one_type));
        }
        let own = node
            .description(language)
            .ok()
            .filter(|_| has_one_type)
            .unwrap_or_default();
        let user = if nodes.len() == 1 {
            node.user_params().clone()
        } else {
            Description::default()
        };
        let mut form = Form::new(doc, areas, language, Subject::Nodes(nodes));
        egui::ScrollArea::vertical()
            .auto_shrink(false)
            .show(ui, |ui| {
                ui.set_width(ui.available_width() - 10.0);
                for (title, description, prefix) in [
                    ("Parameters", own, ""),
                    ("Coordinates", Description::new(spatial), "node."),
                    ("User", user, "user."),
                    ("Basic", Description::new(basic), "node."),
                ] {
                    if description.params().iter().any(|param| !param.hidden) {
                        let header = egui::CollapsingHeader::new(RichText::new(title).strong())
                            .default_open(true);
                        header.show_unindented(ui, |ui| form.all(ui, &description, prefix));
                    }
                }
            });
        for (subject, path, action) in form.actions {
            let Subject::Nodes(nodes) = subject else {
                continue;
            };
            let name = format!(
                "Change {}",
                path.trim_start_matches("node.").replace(['_', '.'], " ")
            );
            editor.edit(&name, |tx| apply(tx, &nodes, &path, &action));
            ui.ctx().request_repaint();
        }
        shown.into_iter().for_each(|owner| editor.select([owner]));
    }
}

/// Those that every node has, and those that its plugin offers.
fn icon_color_modes(node: NodeRef, with_own: bool) -> Vec<Choice> {
    let own = with_own
        .then(|| node.icon().color_modes)
        .into_iter()
        .flatten()
        .map(|mode| mode.name);
    let names = ["default", "custom", "layer"]
        .map(String::from)
        .into_iter()
        .chain(own);
    names
        .map(|name| Choice::new(&name, &theme::capitalized(&name), ""))
        .collect()
}

fn apply(tx: &mut Transaction, nodes: &[NodeId], path: &str, action: &Action) -> Result<()> {
    let time = tx.time();
    let removes = has_key(tx.node(nodes[0])?, path, time);
    nodes.iter().try_for_each(|&node| match action {
        Action::Set(value) => tx.set_or_key(node, path, value),
        Action::Press => tx.press(node, path).map(drop),
        Action::Choose(item) => tx.choose(node, path, item).map(drop),
        Action::Notify { gui, data } => tx.notify_from_gui(node, path, gui, data.clone()).map(drop),
        Action::Show(other) => tx.select([*other]),
        Action::ToggleKey if !removes => tx
            .set_key(
                node,
                path,
                Key::new(time, tx.node(node)?.get_at::<Value>(path, time)?),
            )
            .map(drop),
        Action::ToggleKey if has_key(tx.node(node)?, path, time) => tx.remove_key(node, path, time),
        Action::ToggleKey => Ok(()),
        Action::RemoveTrack => tx
            .node(node)?
            .track(path)
            .map(|track| track.id())
            .map_or(Ok(()), |track| tx.remove(track)),
        Action::AddDriver => tx
            .add_driver(node, path)
            .and_then(|output| tx.select([output.node])),
        Action::NewShader(id) => {
            let is_network = path == "network"
                && tx.node(node)?.branch() == Branch::Materials
                && id == <Graph as maquette::Plugin>::ID;
            let shader = tx.create(
                if is_network {
                    Graph::network().into()
                } else {
                    NodeSpec::new(id)
                },
                Place::UnderLast(node),
            )?;
            tx.set(node, path, shader)
        }
    })
}
