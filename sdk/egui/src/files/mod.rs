//! The File menu, and all that keeps work from being lost.

mod autosave;
mod browser;

use std::{
    path::{Path, PathBuf},
    time::Duration,
};

use autosave::Autosave;
pub(crate) use browser::Browser;
use egui::{Key, KeyboardShortcut, Modifiers, Ui, ViewportCommand};
use maquette::{Map, PluginKind};
use maquette_host::{OpenOptions, Revision, prelude::*};

use crate::{Editor, dialogs, form};

#[derive(Clone, Copy, PartialEq)]
enum Task {
    New,
    Open,
    Save,
    SaveAs,
    Import,
    Export,
    Quit,
}

const TASKS: [(Task, &str, Modifiers, Key); 7] = [
    (Task::New, "New", Modifiers::COMMAND, Key::N),
    (Task::Open, "Open…", Modifiers::COMMAND, Key::O),
    (Task::Save, "Save", Modifiers::COMMAND, Key::S),
    (
        Task::SaveAs,
        "Save as…",
        Modifiers::COMMAND.plus(Modifiers::SHIFT),
        Key::S,
    ),
    (Task::Import, "Import…", Modifiers::COMMAND, Key::I),
    (Task::Export, "Export…", Modifiers::COMMAND, Key::E),
    (Task::Quit, "Quit", Modifiers::COMMAND, Key::Q),
];

/// New, open, save, import and export, with a prompt before unsaved work is dropped, and autosave with recovery.
#[derive(Default)]
pub struct Files {
    /// What waits for the user to decide about unsaved work, or for it to be saved.
    waiting: Option<Task>,
    /// With the options of the format.
    browser: Option<(Task, Browser, Map)>,
    /// The folder for copies, and the seconds between them.
    autosaves: Option<(PathBuf, f64)>,
    autosave: Option<Autosave>,
    /// What was last copied, and when that was last considered.
    copied: (Option<Revision>, f64),
    orphan: Option<Autosave>,
    /// While the document is a recovered copy: the file that it was meant for.
    recovered: Option<Option<PathBuf>>,
    may_close: bool,
}

fn is_scene(path: &Path) -> bool {
    path.extension()
        .is_some_and(|extension| extension.eq_ignore_ascii_case("ron"))
}

impl Files {
    /// The same, keeping a copy of unsaved work in `folder`. It offers to recover what a crash left there.
    #[must_use]
    pub fn with_autosave(self, folder: PathBuf, every: Duration) -> Self {
        Self {
            orphan: Autosave::orphan(&folder),
            autosaves: Some((folder, every.as_secs_f64())),
            ..self
        }
    }

    fn path<'a>(&'a self, editor: &'a Editor) -> Option<&'a Path> {
        self.recovered
            .as_ref()
            .map_or(editor.doc.path(), Option::as_deref)
    }

    fn is_modified(&self, editor: &Editor) -> bool {
        editor.doc.is_modified() || self.recovered.is_some()
    }

    /// The document's name, with a mark if it has unsaved work.
    pub fn title(&self, editor: &Editor) -> String {
        let name = self
            .path(editor)
            .and_then(Path::file_name)
            .map_or("Untitled".into(), |name| name.to_string_lossy());
        format!("{name}{}", if self.is_modified(editor) { " *" } else { "" })
    }

    /// The items of a File menu.
    pub fn menu(&mut self, ui: &mut Ui, editor: &mut Editor) {
        for (task, label, modifiers, key) in TASKS {
            matches!(task, Task::Import | Task::Quit).then(|| ui.separator());
            let shortcut = ui
                .ctx()
                .format_shortcut(&KeyboardShortcut::new(modifiers, key));
            ui.add(egui::Button::new(label).shortcut_text(shortcut))
                .clicked()
                .then(|| self.ask(ui.ctx(), editor, task));
        }
    }

    /// Call it in each frame. It handles the menu's keys and the window's close button, shows its windows, and autosaves.
    pub fn show(&mut self, context: &egui::Context, editor: &mut Editor) {
        if context.input(|input| input.viewport().close_requested()) && !self.may_close {
            context.send_viewport_cmd(ViewportCommand::CancelClose);
            self.ask(context, editor, Task::Quit);
        }
        // Backwards, since the shortcut without Shift would also take the one with it.
        for (task, _, modifiers, key) in TASKS
            .into_iter()
            .rev()
            .filter(|_| context.memory(|memory| memory.top_modal_layer().is_none()))
        {
            context
                .input_mut(|input| input.consume_key(modifiers, key))
                .then(|| self.ask(context, editor, task));
        }
        if self.browser.is_some() {
            self.browse(context, editor);
        } else if let Some(task) = self.waiting {
            self.prompt(context, editor, task);
        } else if self.orphan.is_some() {
            self.offer_recovery(context, editor);
        }
        self.keep_a_copy(context, editor);
    }

    fn ask(&mut self, context: &egui::Context, editor: &mut Editor, task: Task) {
        match matches!(task, Task::New | Task::Open | Task::Quit) && self.is_modified(editor) {
            true => self.waiting = Some(task),
            false => self.start(context, editor, task),
        }
    }

    fn start(&mut self, context: &egui::Context, editor: &mut Editor, task: Task) {
        let (registry, near) = (
            editor.doc.registry().clone(),
            self.path(editor).map(Path::to_owned),
        );
        let extensions = |kind| {
            registry
                .plugins()
                .filter(move |plugin| plugin.info().kind == kind)
                .flat_map(|plugin| plugin.info().extensions.clone())
        };
        let readable = || {
            ["ron".into()]
                .into_iter()
                .chain(extensions(PluginKind::Importer))
                .collect()
        };
        let stem = near
            .as_deref()
            .and_then(Path::file_stem)
            .map_or("Untitled".into(), |stem| {
                stem.to_string_lossy().into_owned()
            });
        let browser = match task {
            Task::New => return self.replace(editor, Document::new(registry)),
            Task::Save if let Some(path) = near.as_deref().filter(|path| is_scene(path)) => {
                return self.save(context, editor, path);
            }
            Task::Quit => {
                self.autosave.take().into_iter().for_each(Autosave::discard);
                self.may_close = true;
                return context.send_viewport_cmd(ViewportCommand::Close);
            }
            Task::Open => Browser::new("Open a file", "Open", near.as_deref(), readable()),
            Task::Import => Browser::new("Import a file", "Import", near.as_deref(), readable()),
            Task::Export => Browser::new(
                "Export the scene",
                "Export",
                near.as_deref(),
                extensions(PluginKind::Exporter).collect(),
            )
            .writing(stem),
            Task::Save | Task::SaveAs => Browser::new(
                "Save the scene",
                "Save",
                near.as_deref(),
                vec!["ron".into()],
            )
            .writing(stem),
        };
        self.browser = Some((task, browser, Map::new()));
    }

    fn replace(&mut self, editor: &mut Editor, doc: Document) {
        editor.set_document(doc);
        self.recovered = None;
    }

    fn save(&mut self, context: &egui::Context, editor: &mut Editor, path: &Path) {
        let (result, waiting) = (editor.doc.save(path), self.waiting.take());
        if editor.or_report(result).is_some() {
            self.recovered = None;
            waiting
                .into_iter()
                .for_each(|task| self.start(context, editor, task));
        }
    }

    fn browse(&mut self, context: &egui::Context, editor: &mut Editor) {
        let Some((task, mut browser, mut options)) = self.browser.take() else {
            return;
        };
        let (registry, kind) = (
            editor.doc.registry().clone(),
            if task == Task::Export {
                PluginKind::Exporter
            } else {
                PluginKind::Importer
            },
        );
        let described = |path: &Path, language: &str| {
            registry
                .format_for(path, kind)
                .map(|format| format.info_in(language).params.clone())
                .unwrap_or_default()
        };
        let path = match browser.show(context, |ui, path| {
            form::edit_values(ui, editor, &described(path, &editor.language), &mut options)
        }) {
            Some(Some(path)) => path,
            Some(None) => return self.waiting = None,
            None => return self.browser = Some((task, browser, options)),
        };
        let known = described(&path, "en");
        let args = Vec::from_iter(
            options
                .iter()
                .filter(|(name, _)| known.get(name).is_ok())
                .map(|(name, value)| (name, value.clone())),
        );
        match task {
            Task::Export => {
                let result = editor.doc.save_copy_with(&path, &args);
                editor
                    .or_report(result)
                    .into_iter()
                    .flatten()
                    .for_each(|warning| editor.report(warning));
            }
            Task::Open | Task::Import => {
                let options = args.into_iter().fold(
                    OpenOptions::default().limits(editor.doc.limits()),
                    |options, (name, value)| options.arg(name, value),
                );
                match editor.or_report(Document::open_with(&path, registry.clone(), &options)) {
                    Some(doc) if task == Task::Open => self.replace(editor, doc),
                    other => other.into_iter().for_each(|doc| editor.merge_document(doc)),
                }
            }
            _ => self.save(context, editor, &path),
        }
    }

    fn prompt(&mut self, context: &egui::Context, editor: &mut Editor, task: Task) {
        let question = format!(
            "{} has changes that are not saved.",
            self.title(editor).trim_end_matches(" *")
        );
        let (choice, is_escaped) =
            dialogs::modal(context, "unsaved", "Unsaved work", 340.0, |ui| {
                ui.label(question);
                ui.add_space(8.0);
                ui.horizontal(|ui| {
                    ["Save first", "Discard", "Cancel"]
                        .into_iter()
                        .filter(|&label| ui.button(label).clicked())
                        .last()
                })
                .inner
            });
        match choice {
            Some("Save first") => self.start(context, editor, Task::Save),
            Some("Discard") => {
                self.waiting = None;
                self.start(context, editor, task);
            }
            _ if choice.is_some() || is_escaped => self.waiting = None,
            _ => {}
        }
    }

    fn offer_recovery(&mut self, context: &egui::Context, editor: &mut Editor) {
        let Some(orphan) = self.orphan.take() else {
            return;
        };
        let original = orphan.original();
        let name = original
            .as_deref()
            .map_or("An untitled scene".into(), |path| path.to_string_lossy());
        let (choice, is_escaped) = dialogs::modal(context, "recovery", "Recovery", 380.0, |ui| {
            ui.label(format!(
                "{name} had unsaved work when the program last ended."
            ));
            ui.add_space(8.0);
            ui.horizontal(|ui| {
                ["Recover", "Discard", "Later"]
                    .into_iter()
                    .filter(|&label| ui.button(label).clicked())
                    .last()
            })
            .inner
        });
        match choice {
            Some("Recover") => {
                let Some(doc) = editor.or_report(Document::open(
                    orphan.scene(),
                    editor.doc.registry().clone(),
                )) else {
                    return;
                };
                editor.set_document(doc);
                self.recovered = Some(original);
                self.autosave
                    .replace(orphan)
                    .into_iter()
                    .for_each(Autosave::discard);
            }
            Some("Discard") => {
                orphan.discard();
                self.orphan = self
                    .autosaves
                    .as_ref()
                    .and_then(|(folder, _)| Autosave::orphan(folder));
            }
            _ => self.orphan = Some(orphan).filter(|_| choice.is_none() && !is_escaped),
        }
    }

    fn keep_a_copy(&mut self, context: &egui::Context, editor: &mut Editor) {
        let Some((folder, every)) = self.autosaves.clone().filter(|_| {
            !self.may_close && !self.autosave.as_ref().is_some_and(Autosave::is_writing)
        }) else {
            return;
        };
        self.autosave
            .iter_mut()
            .for_each(|autosave| _ = editor.or_report(autosave.finish()));
        let (now, revision) = (context.time(), Some(editor.doc.revision()));
        if !self.is_modified(editor) {
            self.autosave.take().into_iter().for_each(Autosave::discard);
            self.copied = (None, now);
        } else if self.copied.0 != revision && now < self.copied.1 + every {
            context.request_repaint_after_secs((self.copied.1 + every - now) as f32);
        } else if self.copied.0 != revision {
            self.copied = (revision, now);
            let written = self
                .autosave
                .take()
                .map_or_else(|| Autosave::new(&folder), Ok)
                .and_then(|mut autosave| {
                    autosave
                        .write(&editor.doc, self.path(editor))
                        .map(|()| autosave)
                });
            self.autosave =
                editor
                    .or_report(written.map_err(|cause| {
                        format!("{}: cannot autosave: {cause}", folder.display())
                    }));
        }
    }
}
