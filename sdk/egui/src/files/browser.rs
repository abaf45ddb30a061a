//! Choosing a file. It is drawn by egui, so it needs nothing of the desktop.

use std::path::{Path, PathBuf};

use egui::Ui;

use crate::{dialogs, icons};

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
    entries: Option<Result<Vec<(bool, String)>, String>>,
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

    fn path(&self) -> PathBuf {
        let path = self.folder.join(self.name.trim());
        match self
            .extensions
            .first()
            .filter(|_| self.writes && !path.is_dir() && !self.has_known_extension(&path))
        {
            Some(usual) => path.with_added_extension(usual),
            None => path,
        }
    }

    fn read(&self) -> Result<Vec<(bool, String)>, String> {
        let paths = self
            .folder
            .read_dir()
            .map_err(|cause| cause.to_string())?
            .flatten()
            .map(|entry| entry.path());
        let entry = |path: PathBuf| {
            Some((!path.is_dir(), path.file_name()?.to_str()?.to_owned()))
                .filter(|entry| !entry.0 || self.has_known_extension(&path))
        };
        let mut entries = Vec::from_iter(
            paths
                .filter_map(entry)
                .filter(|entry| !entry.1.starts_with('.')),
        );
        entries.sort_by_key(|(is_file, name)| (*is_file, name.to_lowercase()));
        Ok(self
            .folder
            .parent()
            .map(|_| (false, "..".into()))
            .into_iter()
            .chain(entries)
            .collect())
    }

    /// `None` while it stays open, and then the file, or nothing if it was cancelled. `options` shows what
    /// goes with the file that is named.
    pub(crate) fn show(
        &mut self,
        context: &egui::Context,
        options: impl FnOnce(&mut Ui, &Path),
    ) -> Option<Option<PathBuf>> {
        let (answer, is_escaped) =
            dialogs::modal(context, "browser", &self.title.clone(), 480.0, |ui| {
                ui.add(
                    egui::Label::new(egui::RichText::new(self.folder.to_string_lossy()).weak())
                        .truncate(),
                );
                let is_picked = egui::Frame::new()
                    .fill(ui.visuals().extreme_bg_color)
                    .inner_margin(4.0)
                    .show(ui, |ui| self.list(ui))
                    .inner;
                let hint = Vec::from_iter(
                    self.extensions
                        .iter()
                        .map(|extension| format!(".{extension}")),
                )
                .join(" ");
                let field = ui
                    .add(
                        egui::TextEdit::singleline(&mut self.name)
                            .hint_text(hint)
                            .desired_width(f32::INFINITY),
                    )
                    .accessible_name("File name");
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
                dialogs::ok_cancel(ui, if is_warned { "Replace" } else { self.verb })
                    .or((is_picked || is_entered).then_some(true))
            });
        let path = self.path();
        match answer {
            Some(true) if path.is_dir() => {
                (self.folder, self.entries) = (path.canonicalize().unwrap_or(path), None);
                self.name.clear();
                None
            }
            Some(true)
                if self.writes
                    && path.exists()
                    && self.warned.replace(path.clone()).as_ref() != Some(&path) =>
            {
                None
            }
            Some(true) => Some(Some(path)),
            _ => (answer.is_some() || is_escaped).then_some(None),
        }
    }

    /// Returns whether a file was double-clicked.
    fn list(&mut self, ui: &mut Ui) -> bool {
        let (entries, mut is_picked, mut entered) = (
            self.entries.take().unwrap_or_else(|| self.read()),
            false,
            None,
        );
        ui.set_height(260.0);
        entries
            .as_ref()
            .err()
            .into_iter()
            .for_each(|cause| _ = ui.colored_label(ui.visuals().error_fg_color, cause));
        let (up, rows) = (
            [(false, "..".into())],
            egui::ScrollArea::vertical().auto_shrink(false),
        );
        let all = entries.as_deref().unwrap_or(&up);
        rows.show_rows(ui, ui.spacing().interact_size.y, all.len(), |ui, range| {
            for (is_file, name) in &all[range] {
                let icon = egui::IdSalt::new(name);
                let item = egui::Button::selectable(
                    *name == self.name,
                    (
                        egui::Atom::custom(icon, egui::vec2(14.0, 14.0)),
                        name.as_str(),
                    ),
                )
                .atom_ui(ui);
                item.rect(icon)
                    .filter(|_| !is_file)
                    .into_iter()
                    .for_each(|rect| {
                        icons::glyph(ui.painter(), rect, "folder", crate::theme::ACCENT)
                    });
                match (item.response.clicked(), is_file) {
                    (true, true) => {
                        (self.name, is_picked) = (name.clone(), item.response.double_clicked())
                    }
                    (true, false) => entered = Some(self.folder.join(name)),
                    _ => {}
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
