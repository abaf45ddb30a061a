//! The file [`Browser`]. It is drawn by egui, so it needs nothing of the desktop.

use std::path::{Path, PathBuf};

use egui::Ui;

use crate::{
    icons,
    modal::{self, Answer},
    theme,
};

/// Where a browser stands after a frame.
pub(crate) enum Outcome {
    Pending,
    Cancelled,
    Chosen(PathBuf),
}

/// A file or a folder in the list.
#[derive(Clone)]
struct Entry {
    name: String,
    is_file: bool,
}

impl Entry {
    fn parent_folder() -> Self {
        Self {
            name: "..".into(),
            is_file: false,
        }
    }

    fn show(&self, ui: &mut Ui, is_selected: bool) -> egui::Response {
        let icon = egui::IdSalt::new(&self.name);
        let content = (
            egui::Atom::custom(icon, egui::vec2(14.0, 14.0)),
            self.name.as_str(),
        );
        let item = egui::Button::selectable(is_selected, content).atom_ui(ui);
        if !self.is_file
            && let Some(rect) = item.rect(icon)
        {
            icons::glyph(ui.painter(), rect, "folder", theme::ACCENT);
        }
        item.response
    }
}

#[derive(Clone)]
pub(crate) struct Browser {
    title: String,
    verb: &'static str,
    /// Those that are listed, in lower case; all if there are none.
    extensions: Vec<String>,
    /// Whether it names a file to write. The first extension is then the usual one.
    writes: bool,
    folder: PathBuf,
    name: String,
    /// Folders first. It is read when the folder changes.
    entries: Option<Result<Vec<Entry>, String>>,
    /// The file that the user was warned would be replaced.
    warned: Option<PathBuf>,
}

impl Browser {
    /// It starts in the folder of the file `near`.
    pub(crate) fn new(
        title: &str,
        verb: &'static str,
        near: Option<&Path>,
        extensions: Vec<String>,
    ) -> Self {
        let folder = near
            .and_then(|near| Some(std::path::absolute(near).ok()?.parent()?.to_owned()))
            .filter(|folder| folder.is_dir());
        let folder = folder
            .or_else(|| std::env::current_dir().ok())
            .unwrap_or_default();
        Self {
            title: title.into(),
            verb,
            extensions,
            writes: false,
            folder,
            name: String::new(),
            entries: None,
            warned: None,
        }
    }

    /// The same, for naming a file to write. It suggests `name`.
    pub(crate) fn writing(self, name: String) -> Self {
        Self {
            writes: true,
            name,
            ..self
        }
    }

    fn has_known_extension(&self, path: &Path) -> bool {
        self.extensions.is_empty()
            || self.extensions.iter().any(|known| {
                path.extension()
                    .is_some_and(|own| own.eq_ignore_ascii_case(known))
            })
    }

    /// The file that is named. One to write gets the usual extension if it has no known one.
    fn path(&self) -> PathBuf {
        let path = self.folder.join(self.name.trim());
        let lacks_extension = self.writes && !path.is_dir() && !self.has_known_extension(&path);
        match self.extensions.first() {
            Some(usual) if lacks_extension => path.with_added_extension(usual),
            _ => path,
        }
    }

    fn read(&self) -> Result<Vec<Entry>, String> {
        let listing = self.folder.read_dir().map_err(|cause| cause.to_string())?;
        let mut entries = Vec::new();
        for path in listing.flatten().map(|entry| entry.path()) {
            let Some(name) = path.file_name().and_then(|name| name.to_str()) else {
                continue;
            };
            let is_file = !path.is_dir();
            if !name.starts_with('.') && (!is_file || self.has_known_extension(&path)) {
                entries.push(Entry {
                    name: name.into(),
                    is_file,
                });
            }
        }
        entries.sort_by_key(|entry| (entry.is_file, entry.name.to_lowercase()));
        if self.folder.parent().is_some() {
            entries.insert(0, Entry::parent_folder());
        }
        Ok(entries)
    }

    /// Shows it as a modal window. `options` shows the settings that go with the file that is named.
    pub(crate) fn show(
        &mut self,
        context: &egui::Context,
        options: impl FnOnce(&mut Ui, &Path),
    ) -> Outcome {
        let title = self.title.clone();
        let shown = modal::show(context, "browser", &title, 480.0, |ui| {
            self.content(ui, options)
        });
        match shown.inner {
            Some(Answer::Accept) => self.accept(),
            Some(Answer::Cancel) => Outcome::Cancelled,
            None if shown.is_escaped => Outcome::Cancelled,
            None => Outcome::Pending,
        }
    }

    fn content(&mut self, ui: &mut Ui, options: impl FnOnce(&mut Ui, &Path)) -> Option<Answer> {
        ui.add(
            egui::Label::new(egui::RichText::new(self.folder.to_string_lossy()).weak()).truncate(),
        );
        let is_picked = egui::Frame::new()
            .fill(ui.visuals().extreme_bg_color)
            .inner_margin(4.0)
            .show(ui, |ui| self.list(ui))
            .inner;
        let extensions: Vec<_> = self
            .extensions
            .iter()
            .map(|extension| format!(".{extension}"))
            .collect();
        let edit = egui::TextEdit::singleline(&mut self.name)
            .hint_text(extensions.join(" "))
            .desired_width(f32::INFINITY);
        let field = ui.add(edit).accessible_name("File name");
        let is_entered =
            field.lost_focus() && ui.input(|input| input.key_pressed(egui::Key::Enter));
        options(ui, &self.path());
        let is_warned = self.warned == Some(self.path());
        if is_warned {
            ui.colored_label(
                ui.visuals().warn_fg_color,
                "A file of this name is there already.",
            );
        }
        modal::ok_cancel(ui, if is_warned { "Replace" } else { self.verb })
            .or((is_picked || is_entered).then_some(Answer::Accept))
    }

    /// Enters the folder that is named, or chooses the file. To replace a file takes a second answer.
    fn accept(&mut self) -> Outcome {
        let path = self.path();
        if path.is_dir() {
            self.folder = path.canonicalize().unwrap_or(path);
            self.entries = None;
            self.name.clear();
            return Outcome::Pending;
        }
        if self.writes && path.exists() && self.warned.as_ref() != Some(&path) {
            self.warned = Some(path);
            return Outcome::Pending;
        }
        Outcome::Chosen(path)
    }

    /// Returns whether a file was double-clicked.
    fn list(&mut self, ui: &mut Ui) -> bool {
        let entries = self.entries.take().unwrap_or_else(|| self.read());
        let mut is_picked = false;
        let mut entered = None;
        ui.set_height(260.0);
        if let Err(cause) = &entries {
            theme::error_label(ui, cause);
        }
        // A folder that cannot be read can still be left.
        let up = [Entry::parent_folder()];
        let rows = egui::ScrollArea::vertical().auto_shrink(false);
        let all = entries.as_deref().unwrap_or(&up);
        rows.show_rows(ui, ui.spacing().interact_size.y, all.len(), |ui, range| {
            for entry in &all[range] {
                let response = entry.show(ui, entry.name == self.name);
                if !response.clicked() {
                    continue;
                }
                if entry.is_file {
                    self.name = entry.name.clone();
                    is_picked = response.double_clicked();
                } else {
                    entered = Some(self.folder.join(&entry.name));
                }
            }
        });
        match entered {
            Some(folder) => self.folder = folder.canonicalize().unwrap_or(folder),
            None => self.entries = Some(entries),
        }
        is_picked
    }
}
