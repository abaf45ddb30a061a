//! The contents of menus, from the registry.

use std::collections::BTreeMap;

use egui::{Key, KeyboardShortcut, Modifiers, Ui};
use maquette::{PluginInfo, PluginKind};
use maquette_host::prelude::*;

use crate::{Editor, icons};

/// What a widget asks for while the editor can only be read.
pub(crate) type Job = Box<dyn FnOnce(&mut Editor)>;

type Entry = (&'static str, KeyboardShortcut, fn(&mut Editor));

const EDITS: [Entry; 5] = [
    (
        "Redo",
        KeyboardShortcut::new(Modifiers::COMMAND.plus(Modifiers::SHIFT), Key::Z),
        |editor| _ = editor.doc.redo(),
    ),
    (
        "Undo",
        KeyboardShortcut::new(Modifiers::COMMAND, Key::Z),
        |editor| _ = editor.doc.undo(),
    ),
    (
        "Duplicate",
        KeyboardShortcut::new(Modifiers::COMMAND, Key::D),
        duplicate,
    ),
    (
        "Delete",
        KeyboardShortcut::new(Modifiers::NONE, Key::Delete),
        delete,
    ),
    (
        "Select all",
        KeyboardShortcut::new(Modifiers::COMMAND, Key::A),
        |editor| editor.select(Vec::from_iter(editor.doc.objects().map(|node| node.id()))),
    ),
];

pub(crate) fn delete(editor: &mut Editor) {
    let nodes = editor.tops(None);
    editor.edit("Delete", |tx| {
        nodes.into_iter().try_for_each(|node| tx.remove(node))
    });
}

fn duplicate(editor: &mut Editor) {
    let nodes = editor.tops(None);
    editor.edit("Duplicate", |tx| {
        tx.duplicate(&nodes).and_then(|copies| tx.select(copies))
    });
}

pub(crate) fn new_layer(tx: &mut Transaction) -> Result<NodeId> {
    let count = tx.walk(ListHead::root(Branch::Layers)).count();
    let [r, g, b] =
        egui::ecolor::Hsva::new((0.55 + 0.382 * count as f32).fract(), 0.8, 0.7, 1.0).to_rgb();
    tx.create(
        NodeSpec::from(basic::Layer::default())
            .name(format!("Layer {}", count + 1))
            .set("color", Color::rgb(r, g, b)),
        Place::Last,
    )
}

/// Undo, redo, duplicate, delete and select all.
pub fn edit_menu(ui: &mut Ui, editor: &mut Editor) {
    let (doc, has_selection) = (
        &editor.doc,
        Some("").filter(|_| !editor.selected.is_empty()),
    );
    let subjects = [
        doc.redo_name(),
        doc.undo_name(),
        has_selection,
        has_selection,
        Some(""),
    ]
    .map(|name| name.map(str::to_lowercase));
    for index in [1, 0, 2, 3, 4] {
        let ((label, shortcut, run), subject) = (&EDITS[index], &subjects[index]);
        let button =
            egui::Button::new(format!("{label} {}", subject.as_deref().unwrap_or_default()).trim());
        if ui
            .add_enabled(
                subject.is_some(),
                button.shortcut_text(ui.ctx().format_shortcut(shortcut)),
            )
            .clicked()
        {
            run(editor);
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
    for (_, shortcut, run) in EDITS
        .iter()
        .filter(|entry| is_free || !entry.1.modifiers.is_none())
    {
        if context.input_mut(|input| input.consume_shortcut(shortcut)) {
            run(editor);
            context.request_repaint();
        }
    }
    if is_free && context.input_mut(|input| input.consume_key(Modifiers::NONE, Key::Space)) {
        editor.toggle_playback(context);
    }
}

/// An item with the plugin's icon, label and help.
fn item(ui: &mut Ui, registry: &Registry, info: &PluginInfo) -> bool {
    let icon = egui::IdSalt::new(&info.id);
    let shown = egui::Button::new((
        egui::Atom::custom(icon, egui::vec2(16.0, 16.0)),
        info.label.as_str(),
    ))
    .atom_ui(ui);
    shown
        .rect(icon)
        .into_iter()
        .for_each(|rect| icons::of_plugin(ui.painter(), rect, registry, &info.id, None));
    shown.response.on_hover_text(&info.help).clicked()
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
    modules
        .values_mut()
        .for_each(|all| all.sort_by_key(|info| &info.label));
    let list = |ui: &mut Ui, all: &[&PluginInfo]| {
        let items = |ui: &mut Ui| {
            all.iter()
                .filter(|info| item(ui, registry, info))
                .last()
                .map(|info| info.id.clone())
        };
        egui::ScrollArea::vertical()
            .id_salt(&all[0].id)
            .max_height(560.0)
            .show(ui, items)
            .inner
    };
    let is_few = modules.values().map(Vec::len).sum::<usize>() <= 16;
    let show = |(name, all): (&String, &Vec<_>)| {
        if is_few {
            list(ui, all)
        } else {
            ui.menu_button(name, |ui| list(ui, all)).inner.flatten()
        }
    };
    modules.iter().filter_map(show).last()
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
    let parent = editor.tops(Some(Branch::Objects)).pop();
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
    let objects = Vec::from_iter(objects());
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
    tag_items(ui, editor)
        .into_iter()
        .for_each(|job| job(editor));
}

fn command_items(ui: &mut Ui, editor: &Editor) -> Option<Job> {
    let commands = editor
        .doc
        .registry()
        .plugins()
        .filter(|plugin| plugin.info().kind == PluginKind::Command);
    let (mut commands, mut job) = (
        Vec::from_iter(commands.map(|plugin| plugin.info_in(&editor.language))),
        None::<Job>,
    );
    commands.sort_by_key(|info| (!info.id.starts_with("org.maquette."), &info.label));
    // A command's state may take time in proportion to the selection, so it is asked once for each change.
    type States = (
        maquette_host::Revision,
        std::sync::Arc<BTreeMap<String, Result<maquette::CommandState, String>>>,
    );
    let known = ui
        .data(|data| data.get_temp::<States>(egui::Id::NULL))
        .filter(|known| known.0 == editor.doc.revision());
    let state = |info: &&PluginInfo| {
        (
            info.id.clone(),
            editor
                .doc
                .command_state(&*info.id)
                .map_err(|error| error.to_string()),
        )
    };
    let states = known.unwrap_or_else(|| {
        (
            editor.doc.revision(),
            std::sync::Arc::new(commands.iter().map(state).collect()),
        )
    });
    ui.data_mut(|data| data.insert_temp(egui::Id::NULL, states.clone()));
    for (info, state) in commands
        .iter()
        .filter_map(|info| Some((info, states.1.get(&info.id)?.as_ref())))
    {
        let obstacle = state.map_or_else(Some, |state| state.obstacle.as_ref());
        let has_options = !info.params.params().is_empty();
        let button = egui::Button::new(format!(
            "{}{}",
            info.label,
            if has_options { "…" } else { "" }
        ))
        .selected(state.is_ok_and(|state| state.checked == Some(true)));
        let response = ui
            .add_enabled(obstacle.is_none(), button)
            .on_hover_text(&info.help);
        if response
            .on_disabled_hover_text(obstacle.map_or("", String::as_str))
            .clicked()
        {
            let (id, label) = (info.id.clone(), info.label.clone());
            job = Some(Box::new(move |editor| match has_options {
                true => editor.dialogs.ask_for_options(&id),
                false => _ = editor.edit(&label, |tx| tx.run(&*id)),
            }));
        }
    }
    job
}

/// Every command, greyed out or marked as its state says. One with parameters asks for them first.
pub fn commands_menu(ui: &mut Ui, editor: &mut Editor) {
    command_items(ui, editor)
        .into_iter()
        .for_each(|job| job(editor));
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
    EDITS[2..4]
        .iter()
        .filter(|entry| ui.button(entry.0).clicked())
        .last()
        .map(|entry| Box::new(entry.2) as Job)
        .or(job)
}
