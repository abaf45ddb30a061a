//! The File menu, and all that keeps work from being lost.
//!
//! [`Files`] takes each [`Task`] through up to three steps: a prompt about unsaved work, the file
//! browser, and the reading or writing itself.

mod autosave;
mod browser;
mod writing;

use std::{
    path::{Path, PathBuf},
    time::Duration,
};

use autosave::Autosave;
pub(crate) use browser::{Browser, Outcome};
use egui::{Key, KeyboardShortcut, Modifiers, Ui, ViewportCommand};
use maquette::{Map, PluginKind};
use maquette_host::{FileWriter, OpenOptions, Revision, prelude::*};
use writing::{Destination, Refused};

use crate::{Editor, form, modal};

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

/// An item of the File menu.
struct Item {
    task: Task,
    label: &'static str,
    shortcut: KeyboardShortcut,
}

impl Item {
    const fn new(task: Task, label: &'static str, modifiers: Modifiers, key: Key) -> Self {
        Self {
            task,
            label,
            shortcut: KeyboardShortcut::new(modifiers, key),
        }
    }
}

const ITEMS: [Item; 7] = [
    Item::new(Task::New, "New", Modifiers::COMMAND, Key::N),
    Item::new(Task::Open, "Open…", Modifiers::COMMAND, Key::O),
    Item::new(Task::Save, "Save", Modifiers::COMMAND, Key::S),
    Item::new(
        Task::SaveAs,
        "Save as…",
        Modifiers::COMMAND.plus(Modifiers::SHIFT),
        Key::S,
    ),
    Item::new(Task::Import, "Import…", Modifiers::COMMAND, Key::I),
    Item::new(Task::Export, "Export…", Modifiers::COMMAND, Key::E),
    Item::new(Task::Quit, "Quit", Modifiers::COMMAND, Key::Q),
];

/// A task that waits for the user to choose a file.
struct Browsing {
    task: Task,
    browser: Browser,
    /// The options of the file's format.
    options: Map,
}

/// Where copies of unsaved work go, and how often.
#[derive(Clone)]
struct Schedule {
    folder: PathBuf,
    seconds: f64,
}

/// New, open, save, import and export, with a prompt before unsaved work is dropped, and autosave with recovery.
#[derive(Default)]
pub struct Files {
    /// What waits for the user to decide about unsaved work, or for it to be saved.
    waiting: Option<Task>,
    browsing: Option<Browsing>,
    refused: Option<Refused>,
    writer: FileWriter,
    schedule: Option<Schedule>,
    autosave: Option<Autosave>,
    /// The revision that was last copied.
    copied: Option<Revision>,
    /// When the work was last copied or seen to be saved, on egui's clock.
    safe_at: f64,
    /// The copy from a crash that is on offer.
    orphan: Option<Autosave>,
    /// While the document is a recovered copy: the file that it was meant for.
    recovered: Option<Option<PathBuf>>,
    may_close: bool,
}

fn is_scene(path: &Path) -> bool {
    path.extension()
        .is_some_and(|extension| extension.eq_ignore_ascii_case("ron"))
}

/// The extensions of the formats of one kind: importers or exporters.
fn extensions(registry: &Registry, kind: PluginKind) -> Vec<String> {
    registry
        .plugins()
        .filter(|plugin| plugin.info().kind == kind)
        .flat_map(|plugin| plugin.info().extensions.clone())
        .collect()
}

fn readable_extensions(registry: &Registry) -> Vec<String> {
    let mut all = vec!["ron".into()];
    all.extend(extensions(registry, PluginKind::Importer));
    all
}

/// The options of the format that `task` would use for `path`.
fn format_options(
    editor: &Editor,
    task: Task,
    path: &Path,
    language: &str,
) -> maquette::Description {
    let kind = if task == Task::Export {
        PluginKind::Exporter
    } else {
        PluginKind::Importer
    };
    editor
        .doc
        .registry()
        .format_for(path, kind)
        .map(|format| format.info_in(language).params.clone())
        .unwrap_or_default()
}

impl Files {
    /// The same, keeping a copy of unsaved work in `folder`. It offers to recover what a crash left there.
    #[must_use]
    pub fn with_autosave(self, folder: PathBuf, every: Duration) -> Self {
        Self {
            orphan: Autosave::orphan(&folder),
            schedule: Some(Schedule {
                folder,
                seconds: every.as_secs_f64(),
            }),
            ..self
        }
    }

    /// The same, saving and exporting through `writer`, which the host can stop on an interrupt.
    #[must_use]
    pub fn with_writer(self, writer: FileWriter) -> Self {
        Self { writer, ..self }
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
        for item in ITEMS {
            if matches!(item.task, Task::Import | Task::Quit) {
                ui.separator();
            }
            let shortcut = ui.ctx().format_shortcut(&item.shortcut);
            let button = egui::Button::new(item.label).shortcut_text(shortcut);
            if ui.add(button).clicked() {
                self.ask(ui.ctx(), editor, item.task);
            }
        }
    }

    /// Call it in each frame. It handles the menu's keys and the window's close button, shows its windows, and autosaves.
    pub fn show(&mut self, context: &egui::Context, editor: &mut Editor) {
        if context.input(|input| input.viewport().close_requested()) && !self.may_close {
            context.send_viewport_cmd(ViewportCommand::CancelClose);
            self.ask(context, editor, Task::Quit);
        }
        // Backwards, since the shortcut without Shift would also take the one with it.
        if context.memory(|memory| memory.top_modal_layer().is_none()) {
            for item in ITEMS.iter().rev() {
                if context.input_mut(|input| input.consume_shortcut(&item.shortcut)) {
                    self.ask(context, editor, item.task);
                }
            }
        }
        if self.browsing.is_some() {
            self.browse(context, editor);
        } else if let Some(refused) = self.refused.take() {
            self.ask_to_overwrite(context, editor, refused);
        } else if let Some(task) = self.waiting {
            self.prompt(context, editor, task);
        } else if self.orphan.is_some() {
            self.offer_recovery(context, editor);
        }
        self.keep_a_copy(context, editor);
    }

    /// Starts a task, or has it wait for a prompt if it would drop unsaved work.
    fn ask(&mut self, context: &egui::Context, editor: &mut Editor, task: Task) {
        let drops_work = matches!(task, Task::New | Task::Open | Task::Quit);
        if drops_work && self.is_modified(editor) {
            self.waiting = Some(task);
        } else {
            self.start(context, editor, task);
        }
    }

    fn start(&mut self, context: &egui::Context, editor: &mut Editor, task: Task) {
        let registry = editor.doc.registry().clone();
        let near = self.path(editor).map(Path::to_owned);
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
                self.discard_copy();
                self.may_close = true;
                return context.send_viewport_cmd(ViewportCommand::Close);
            }
            Task::Open => Browser::new(
                "Open a file",
                "Open",
                near.as_deref(),
                readable_extensions(&registry),
            ),
            Task::Import => Browser::new(
                "Import a file",
                "Import",
                near.as_deref(),
                readable_extensions(&registry),
            ),
            Task::Export => Browser::new(
                "Export the scene",
                "Export",
                near.as_deref(),
                extensions(&registry, PluginKind::Exporter),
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
        self.browsing = Some(Browsing {
            task,
            browser,
            options: Map::new(),
        });
    }

    fn replace(&mut self, editor: &mut Editor, doc: Document) {
        editor.set_document(doc);
        self.recovered = None;
    }

    fn browse(&mut self, context: &egui::Context, editor: &mut Editor) {
        let Some(mut browsing) = self.browsing.take() else {
            return;
        };
        let outcome = browsing.browser.show(context, |ui, path| {
            let description = format_options(editor, browsing.task, path, &editor.language);
            form::edit_values(ui, editor, &description, &mut browsing.options);
        });
        match outcome {
            Outcome::Pending => self.browsing = Some(browsing),
            Outcome::Cancelled => self.waiting = None,
            Outcome::Chosen(path) => self.finish(context, editor, browsing, &path),
        }
    }

    /// Reads or writes the file that was chosen.
    fn finish(
        &mut self,
        context: &egui::Context,
        editor: &mut Editor,
        browsing: Browsing,
        path: &Path,
    ) {
        let Browsing { task, options, .. } = browsing;
        // Options may be left over from a name that had another format.
        let known = format_options(editor, task, path, "en");
        let args: Vec<_> = options
            .iter()
            .filter(|(name, _)| known.get(name).is_ok())
            .map(|(name, value)| (name.to_owned(), value.clone()))
            .collect();
        match task {
            Task::Export => {
                let destination = Destination {
                    path: path.into(),
                    args,
                    is_forced: false,
                };
                self.write(context, editor, destination);
            }
            Task::Open | Task::Import => {
                let mut options = OpenOptions::default().limits(editor.doc.limits());
                for (name, value) in args {
                    options = options.arg(&name, value);
                }
                let result = Document::open_with(path, editor.doc.registry().clone(), &options);
                match editor.or_report(result) {
                    Some(doc) if task == Task::Open => self.replace(editor, doc),
                    Some(doc) => editor.merge_document(doc),
                    None => {}
                }
            }
            _ => self.save(context, editor, path),
        }
    }

    fn prompt(&mut self, context: &egui::Context, editor: &mut Editor, task: Task) {
        let question = format!(
            "{} has changes that are not saved.",
            self.title(editor).trim_end_matches(" *")
        );
        let shown = modal::show(context, "unsaved", "Unsaved work", 340.0, |ui| {
            ui.label(question);
            modal::choices(ui, &["Save first", "Discard", "Cancel"])
        });
        match shown.inner {
            Some("Save first") => self.start(context, editor, Task::Save),
            Some("Discard") => {
                self.waiting = None;
                self.start(context, editor, task);
            }
            None if !shown.is_escaped => {}
            _ => self.waiting = None,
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
        let shown = modal::show(context, "recovery", "Recovery", 380.0, |ui| {
            ui.label(format!(
                "{name} had unsaved work when the program last ended."
            ));
            modal::choices(ui, &["Recover", "Discard", "Later"])
        });
        match shown.inner {
            Some("Recover") => {
                let Some(doc) = editor.or_report(Document::open(
                    orphan.scene(),
                    editor.doc.registry().clone(),
                )) else {
                    return;
                };
                editor.set_document(doc);
                self.recovered = Some(original);
                self.discard_copy();
                self.autosave = Some(orphan);
            }
            Some("Discard") => {
                orphan.discard();
                self.orphan = self
                    .schedule
                    .as_ref()
                    .and_then(|schedule| Autosave::orphan(&schedule.folder));
            }
            None if !shown.is_escaped => self.orphan = Some(orphan),
            // The copy stays on the disk, and is offered again at the next start.
            _ => {}
        }
    }

    fn discard_copy(&mut self) {
        if let Some(autosave) = self.autosave.take() {
            autosave.discard();
        }
    }

    /// Writes a copy when one is due, and removes it once the work is saved.
    fn keep_a_copy(&mut self, context: &egui::Context, editor: &mut Editor) {
        if self.may_close || self.autosave.as_ref().is_some_and(Autosave::is_writing) {
            return;
        }
        let Some(Schedule { folder, seconds }) = self.schedule.clone() else {
            return;
        };
        if let Some(autosave) = &mut self.autosave {
            editor.or_report(autosave.finish());
        }
        let now = context.time();
        if !self.is_modified(editor) {
            self.discard_copy();
            self.copied = None;
            self.safe_at = now;
            return;
        }
        let revision = Some(editor.doc.revision());
        if self.copied == revision {
            return;
        }
        let due = self.safe_at + seconds;
        if now < due {
            context.request_repaint_after_secs((due - now) as f32);
            return;
        }
        self.copied = revision;
        self.safe_at = now;
        let written = self
            .write_copy(editor, &folder)
            .map_err(|cause| format!("{}: cannot autosave: {cause}", folder.display()));
        self.autosave = editor.or_report(written);
    }

    fn write_copy(&mut self, editor: &Editor, folder: &Path) -> std::io::Result<Autosave> {
        let mut autosave = match self.autosave.take() {
            Some(autosave) => autosave,
            None => Autosave::new(folder)?,
        };
        autosave.write(&editor.doc, self.path(editor))?;
        Ok(autosave)
    }
}
