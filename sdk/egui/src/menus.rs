//! The contents of the Edit, Create, Tags and Commands menus, most of which come from the registry.

use std::{collections::BTreeMap, sync::Arc};

use egui::{Key, KeyboardShortcut, Modifiers, Ui};
use maquette::{PluginInfo, PluginKind};
use maquette_host::prelude::*;

use crate::{Editor, icons};

/// What a widget asks for while the editor can only be read.
pub(crate) type Job = Box<dyn FnOnce(&mut Editor)>;

/// With more plugins than this, a menu has a submenu for each module.
const MAX_UNGROUPED: usize = 16;

/// An item of the Edit menu.
struct Edit {
    label: &'static str,
    shortcut: KeyboardShortcut,
    run: fn(&mut Editor),
}

const UNDO: Edit = Edit {
    label: "Undo",
    shortcut: KeyboardShortcut::new(Modifiers::COMMAND, Key::Z),
    run: undo,
};
const REDO: Edit = Edit {
    label: "Redo",
    shortcut: KeyboardShortcut::new(Modifiers::COMMAND.plus(Modifiers::SHIFT), Key::Z),
    run: redo,
};
const DUPLICATE: Edit = Edit {
    label: "Duplicate",
    shortcut: KeyboardShortcut::new(Modifiers::COMMAND, Key::D),
    run: duplicate,
};
const DELETE: Edit = Edit {
    label: "Delete",
    shortcut: KeyboardShortcut::new(Modifiers::NONE, Key::Delete),
    run: delete,
};
const SELECT_ALL: Edit = Edit {
    label: "Select all",
    shortcut: KeyboardShortcut::new(Modifiers::COMMAND, Key::A),
    run: select_all,
};

fn undo(editor: &mut Editor) {
    editor.doc.undo();
}

fn redo(editor: &mut Editor) {
    editor.doc.redo();
}

fn select_all(editor: &mut Editor) {
    let objects: Vec<_> = editor.doc.objects().map(|node| node.id()).collect();
    editor.select(objects);
}

pub(crate) fn delete(editor: &mut Editor) {
    let nodes = editor.selected_roots(None);
    editor.edit("Delete", |tx| {
        for node in nodes {
            tx.remove(node)?;
        }
        Ok(())
    });
}

fn duplicate(editor: &mut Editor) {
    let nodes = editor.selected_roots(None);
    editor.edit("Duplicate", |tx| {
        tx.duplicate(&nodes).and_then(|copies| tx.select(copies))
    });
}

pub(crate) fn new_layer(tx: &mut Transaction) -> Result<NodeId> {
    let count = tx.walk(ListHead::root(Branch::Layers)).count();
    // Steps of the golden angle keep the hues of any number of layers apart.
    let hue = (0.55 + 0.382 * count as f32).fract();
    let [r, g, b] = egui::ecolor::Hsva::new(hue, 0.8, 0.7, 1.0).to_rgb();
    tx.create(
        NodeSpec::from(basic::Layer::default())
            .name(format!("Layer {}", count + 1))
            .set("color", Color::rgb(r, g, b)),
        Place::Last,
    )
}

/// Undo, redo, duplicate, delete and select all.
pub fn edit_menu(ui: &mut Ui, editor: &mut Editor) {
    // What each item would act on, to follow its label. One that has nothing is greyed out.
    let selection = (!editor.selected.is_empty()).then(String::new);
    let items = [
        (UNDO, editor.doc.undo_name().map(str::to_lowercase)),
        (REDO, editor.doc.redo_name().map(str::to_lowercase)),
        (DUPLICATE, selection.clone()),
        (DELETE, selection),
        (SELECT_ALL, Some(String::new())),
    ];
    for (edit, subject) in items {
        let label = format!("{} {}", edit.label, subject.as_deref().unwrap_or_default());
        let button =
            egui::Button::new(label.trim()).shortcut_text(ui.ctx().format_shortcut(&edit.shortcut));
        if ui.add_enabled(subject.is_some(), button).clicked() {
            (edit.run)(editor);
        }
    }
}

/// The keys of [`edit_menu`], and the space bar for playback. Call it after the panels, which have the first say.
pub fn edit_shortcuts(context: &egui::Context, editor: &mut Editor) {
    if context.text_edit_focused() || context.memory(|memory| memory.top_modal_layer().is_some()) {
        return;
    }
    // A focused area or button has a use for plain keys.
    let is_free = context
        .memory(|memory| memory.focused())
        .is_none_or(|id| !editor.areas.has(id));
    // Redo comes first, since the shortcut without Shift would also take the one with it.
    for edit in [REDO, UNDO, DUPLICATE, DELETE, SELECT_ALL] {
        let is_allowed = is_free || !edit.shortcut.modifiers.is_none();
        if is_allowed && context.input_mut(|input| input.consume_shortcut(&edit.shortcut)) {
            (edit.run)(editor);
            context.request_repaint();
        }
    }
    if is_free && context.input_mut(|input| input.consume_key(Modifiers::NONE, Key::Space)) {
        editor.toggle_playback(context);
    }
}

/// An item with the plugin's icon, label and help. Returns whether it was clicked.
fn item(ui: &mut Ui, registry: &Registry, info: &PluginInfo) -> bool {
    let icon = egui::IdSalt::new(&info.id);
    let shown = egui::Button::new((
        egui::Atom::custom(icon, egui::vec2(16.0, 16.0)),
        info.label.as_str(),
    ))
    .atom_ui(ui);
    if let Some(rect) = shown.rect(icon) {
        icons::of_plugin(ui.painter(), rect, registry, &info.id, None);
    }
    shown.response.on_hover_text(&info.help).clicked()
}

/// The items of one module's plugins. Returns the id of the one that was clicked.
fn module_items(ui: &mut Ui, registry: &Registry, all: &[&PluginInfo]) -> Option<String> {
    let mut clicked = None;
    egui::ScrollArea::vertical()
        .id_salt(&all[0].id)
        .max_height(560.0)
        .show(ui, |ui| {
            for info in all {
                if item(ui, registry, info) {
                    clicked = Some(info.id.clone());
                }
            }
        });
    clicked
}

/// The plugins of some kinds, in a submenu for each module if they are many. Returns the id of the one that was clicked.
pub(crate) fn plugins(
    ui: &mut Ui,
    registry: &Registry,
    language: &str,
    kinds: &[PluginKind],
) -> Option<String> {
    let mut modules = BTreeMap::<String, Vec<&PluginInfo>>::new();
    for plugin in registry
        .plugins()
        .filter(|plugin| kinds.contains(&plugin.info().kind))
    {
        // Those of other vendors share one submenu.
        let name = plugin
            .module()
            .strip_prefix("org.maquette.")
            .map_or("Plugins".into(), crate::theme::capitalized);
        modules
            .entry(name)
            .or_default()
            .push(plugin.info_in(language));
    }
    let is_few = modules.values().map(Vec::len).sum::<usize>() <= MAX_UNGROUPED;
    let mut clicked = None;
    for (name, all) in &mut modules {
        all.sort_by_key(|info| &info.label);
        let found = if is_few {
            module_items(ui, registry, all)
        } else {
            ui.menu_button(name, |ui| module_items(ui, registry, all))
                .inner
                .flatten()
        };
        clicked = found.or(clicked);
    }
    clicked
}

/// Every object, material and layer that can be made. A deformer goes below the selected object.
pub fn create_menu(ui: &mut Ui, editor: &mut Editor) {
    use PluginKind::*;
    let Some(id) = plugins(
        ui,
        editor.doc.registry(),
        &editor.language,
        &[Object, Generator, Deformer, Material, Layer],
    ) else {
        return;
    };
    let parent = editor.selected_roots(Some(Branch::Objects)).pop();
    editor.edit("Create", |tx| {
        let node = match (tx.registry().plugin(&id)?.info().kind, parent) {
            (Layer, _) => new_layer(tx)?,
            (Deformer, Some(parent)) => tx.create(&*id, Place::UnderLast(parent))?,
            _ => tx.create(&*id, Place::Last)?,
        };
        tx.select([node])
    });
}

fn tag_items(ui: &mut Ui, editor: &Editor) -> Option<Job> {
    let objects = || {
        editor
            .doc
            .selection()
            .filter(|node| node.branch() == Branch::Objects)
            .map(|node| node.id())
    };
    let id = ui
        .add_enabled_ui(objects().next().is_some(), |ui| {
            plugins(
                ui,
                editor.doc.registry(),
                &editor.language,
                &[PluginKind::Tag],
            )
        })
        .inner?;
    let objects: Vec<_> = objects().collect();
    Some(Box::new(move |editor| {
        editor.edit("Add tag", |tx| {
            let tags = objects
                .iter()
                .map(|&object| tx.create(&*id, Place::UnderLast(object)))
                .collect::<Result<Vec<_>>>()?;
            tx.select(tags)
        });
    }))
}

/// Every tag, to be added to the selected objects.
pub fn tags_menu(ui: &mut Ui, editor: &mut Editor) {
    if let Some(job) = tag_items(ui, editor) {
        job(editor);
    }
}

/// The state of each command at one revision. To find a state may take time in proportion to the
/// selection, so they are kept in egui's memory until the document changes.
struct CommandStates {
    revision: maquette_host::Revision,
    by_id: BTreeMap<String, Result<maquette::CommandState, String>>,
}

fn command_states(ui: &Ui, doc: &Document, commands: &[&PluginInfo]) -> Arc<CommandStates> {
    let known: Option<Arc<CommandStates>> = ui.data(|data| data.get_temp(egui::Id::NULL));
    if let Some(known) = known
        && known.revision == doc.revision()
    {
        return known;
    }
    let mut by_id = BTreeMap::new();
    for info in commands {
        let state = doc
            .command_state(&*info.id)
            .map_err(|error| error.to_string());
        by_id.insert(info.id.clone(), state);
    }
    let states = Arc::new(CommandStates {
        revision: doc.revision(),
        by_id,
    });
    ui.data_mut(|data| data.insert_temp(egui::Id::NULL, states.clone()));
    states
}

/// The job that runs a command, or asks for its options if it has any.
fn command_job(info: &PluginInfo, has_options: bool) -> Job {
    let id = info.id.clone();
    let label = info.label.clone();
    Box::new(move |editor| {
        if has_options {
            editor.dialogs.ask_for_options(&id);
        } else {
            editor.edit(&label, |tx| tx.run(&*id));
        }
    })
}

fn command_items(ui: &mut Ui, editor: &Editor) -> Option<Job> {
    let mut commands: Vec<_> = editor
        .doc
        .registry()
        .plugins()
        .filter(|plugin| plugin.info().kind == PluginKind::Command)
        .map(|plugin| plugin.info_in(&editor.language))
        .collect();
    // The standard commands come before those of other vendors.
    commands.sort_by_key(|info| (!info.id.starts_with("org.maquette."), &info.label));
    let states = command_states(ui, &editor.doc, &commands);
    let mut job = None;
    for info in commands {
        let Some(state) = states.by_id.get(&info.id) else {
            continue;
        };
        let obstacle = match state {
            Ok(state) => state.obstacle.as_deref(),
            Err(error) => Some(error.as_str()),
        };
        let is_checked = state
            .as_ref()
            .is_ok_and(|state| state.checked == Some(true));
        let has_options = !info.params.params().is_empty();
        let ellipsis = if has_options { "…" } else { "" };
        let button = egui::Button::new(format!("{}{ellipsis}", info.label)).selected(is_checked);
        let response = ui
            .add_enabled(obstacle.is_none(), button)
            .on_hover_text(&info.help)
            .on_disabled_hover_text(obstacle.unwrap_or_default());
        if response.clicked() {
            job = Some(command_job(info, has_options));
        }
    }
    job
}

/// Every command, greyed out or marked as its state says. One with parameters asks for them first.
pub fn commands_menu(ui: &mut Ui, editor: &mut Editor) {
    if let Some(job) = command_items(ui, editor) {
        job(editor);
    }
}

/// What a right click on a node offers.
pub(crate) fn context_items(ui: &mut Ui, editor: &Editor) -> Option<Job> {
    let mut job = ui
        .menu_button("Tags", |ui| tag_items(ui, editor))
        .inner
        .flatten();
    job = ui
        .menu_button("Commands", |ui| command_items(ui, editor))
        .inner
        .flatten()
        .or(job);
    ui.separator();
    for edit in [DUPLICATE, DELETE] {
        if ui.button(edit.label).clicked() {
            job = Some(Box::new(edit.run));
        }
    }
    job
}
