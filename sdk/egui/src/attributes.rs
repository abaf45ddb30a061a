//! The [`Attributes`] panel: a form for the selected nodes, and the edits that its actions stand for.

use std::rc::Rc;

use egui::{RichText, Ui};
use maquette::{Choice, Description, ParamType};
use maquette_host::{Change, NodeRef, prelude::*};

use crate::{
    Editor,
    form::{Action, Form, Intent, Subject, has_key},
    icons, theme,
};

/// The attribute manager: the parameters and properties of the selected nodes, from their descriptions.
#[derive(Default)]
pub struct Attributes {
    /// The selected nodes of the active one's branch, with that one first.
    nodes: Rc<[NodeId]>,
    has_one_type: bool,
    seen: Option<maquette_host::Revision>,
}

impl Attributes {
    /// Shows it in all the room that `ui` has.
    pub fn show(&mut self, ui: &mut Ui, editor: &mut Editor) {
        editor.catch_up();
        self.follow_selection(&editor.doc);
        let is_playing = editor.time() != editor.doc.time();
        let Editor {
            doc,
            areas,
            language,
            problems,
            evaluator,
            ..
        } = editor;
        let Some(node) = self.nodes.first().and_then(|&id| doc.node(id).ok()) else {
            return theme::hint(ui, "Select something to see its attributes.");
        };

        let clicked_owner = ui
            .horizontal(|ui| {
                let (_, icon) = ui.allocate_space(egui::vec2(20.0, 20.0));
                icons::of_node(ui, icon, doc, evaluator.snapshot(), node);
                self.heading(ui, node, language)
            })
            .inner;
        if let Some(problem) = problems.get(&node.id()) {
            ui.colored_label(
                theme::severity_color(ui, problem.severity),
                &problem.message,
            );
        }
        ui.separator();

        let sections = self.sections(node, language);
        let mut form = Form::new(doc, areas, language, Subject::Nodes(self.nodes.clone()));
        form.playing = is_playing.then(|| evaluator.snapshot());
        egui::ScrollArea::vertical()
            .auto_shrink(false)
            .show(ui, |ui| {
                ui.set_width(ui.available_width() - 10.0);
                for section in &sections {
                    section.show(ui, &mut form);
                }
            });
        for Intent {
            subject,
            path,
            action,
        } in form.intents
        {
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
        if let Some(owner) = clicked_owner {
            editor.select([owner]);
        }
    }

    /// Lists the nodes again, unless only transforms and settings have changed.
    fn follow_selection(&mut self, doc: &Document) {
        let keeps_selection = |change| matches!(change, Change::Transform(_) | Change::Settings);
        let seen = self.seen.replace(doc.revision());
        let changes = seen.and_then(|seen| doc.changes_since(&seen));
        if changes.is_some_and(|mut changes| changes.all(keeps_selection)) {
            return;
        }
        let mut all: Vec<_> = doc.selection().collect();
        all.reverse();
        let same = || all.iter().filter(|node| node.branch() == all[0].branch());
        self.nodes = same().map(|node| node.id()).collect();
        self.has_one_type = same().all(|node| node.type_id() == all[0].type_id());
    }

    /// The name, the type, and a link to the owner. Returns the owner if that was clicked.
    fn heading(&self, ui: &mut Ui, node: NodeRef, language: &str) -> Option<NodeId> {
        let title = match self.nodes.len() {
            1 => node.name().into(),
            count => format!("{count} {}s", node.branch().noun()),
        };
        ui.label(RichText::new(title).strong().size(15.0));
        if self.has_one_type
            && let Some(plugin) = node.plugin()
        {
            let info = plugin.info_in(language);
            ui.weak(&info.label).on_hover_text(&info.help);
        }
        if node.branch() == Branch::Objects {
            return None;
        }
        let owner = node.owner()?;
        let link = ui.link(format!("of {}", owner.name()));
        link.clicked().then(|| owner.id())
    }

    fn sections(&self, node: NodeRef, language: &str) -> [Section; 4] {
        let (spatial, mut basic): (Vec<_>, Vec<_>) = node
            .properties()
            .params()
            .iter()
            .cloned()
            .partition(|param| param.kind == ParamType::Vector);
        for param in &mut basic {
            if param.name == "icon_color_mode" {
                param.kind = ParamType::Choice(icon_color_modes(node, self.has_one_type));
            }
        }
        let own = node
            .description(language)
            .ok()
            .filter(|_| self.has_one_type)
            .unwrap_or_default();
        let user = if self.nodes.len() == 1 {
            node.user_params().clone()
        } else {
            Description::default()
        };
        let section = |title, description, prefix| Section {
            title,
            description,
            prefix,
        };
        [
            section("Parameters", own, ""),
            section("Coordinates", Description::new(spatial), "node."),
            section("User", user, "user."),
            section("Basic", Description::new(basic), "node."),
        ]
    }
}

/// Some parameters below a header that folds.
struct Section {
    title: &'static str,
    description: Description,
    /// What goes before a parameter's name to make its path.
    prefix: &'static str,
}

impl Section {
    fn show(&self, ui: &mut Ui, form: &mut Form) {
        if self.description.params().iter().all(|param| param.hidden) {
            return;
        }
        egui::CollapsingHeader::new(RichText::new(self.title).strong())
            .default_open(true)
            .show_unindented(ui, |ui| form.all(ui, &self.description, self.prefix));
    }
}

/// The modes of an icon's colour: those that every node has, and with `with_own` those of its plugin.
fn icon_color_modes(node: NodeRef, with_own: bool) -> Vec<Choice> {
    let mut names = Vec::from(["default", "custom", "layer"].map(String::from));
    if with_own {
        names.extend(node.icon().color_modes.into_iter().map(|mode| mode.name));
    }
    names
        .into_iter()
        .map(|name| Choice::new(&name, &theme::capitalized(&name), ""))
        .collect()
}

/// Does what a widget asks for to the parameter at `path` of each node.
fn apply(tx: &mut Transaction, nodes: &[NodeId], path: &str, action: &Action) -> Result<()> {
    let time = tx.time();
    // The key button shows the first node's state, so that decides for all.
    let removes_key = has_key(tx.node(nodes[0])?, path, time);
    for &node in nodes {
        match action {
            Action::Set(value) => tx.set_or_key(node, path, value)?,
            Action::Press => {
                tx.press(node, path)?;
            }
            Action::Choose(item) => {
                tx.choose(node, path, item)?;
            }
            Action::Notify { gui, data } => {
                tx.notify_from_gui(node, path, gui, data.clone())?;
            }
            Action::Show(other) => tx.select([*other])?,
            Action::ToggleKey if removes_key => {
                if has_key(tx.node(node)?, path, time) {
                    tx.remove_key(node, path, time)?;
                }
            }
            Action::ToggleKey => {
                let value = tx.node(node)?.get_at::<Value>(path, time)?;
                tx.set_key(node, path, Key::new(time, value))?;
            }
            Action::RemoveTrack => {
                if let Some(track) = tx.node(node)?.track(path) {
                    tx.remove(track.id())?;
                }
            }
            Action::AddDriver => {
                let output = tx.add_driver(node, path)?;
                tx.select([output.node])?;
            }
            Action::NewShader(id) => add_shader(tx, node, path, id)?,
        }
    }
    Ok(())
}

/// Makes a shader of the plugin `id` below `node`, and links the slot at `path` to it.
fn add_shader(tx: &mut Transaction, node: NodeId, path: &str, id: &str) -> Result<()> {
    let is_network = path == "network"
        && tx.node(node)?.branch() == Branch::Materials
        && id == <Graph as maquette::Plugin>::ID;
    let spec = if is_network {
        Graph::network().into()
    } else {
        NodeSpec::new(id)
    };
    let shader = tx.create(spec, Place::UnderLast(node))?;
    tx.set(node, path, shader)
}
