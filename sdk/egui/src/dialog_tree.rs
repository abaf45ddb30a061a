//! The tree gadget of a plugin's dialog: a [`DialogTree`] whose rows come from the plugin.

use egui::{Rect, Response, Ui};
use maquette::ui::{Row, TreeEvent};
use maquette_host::{OpenDialog, prelude::*};
use rustc_hash::FxHashSet;

use crate::{
    theme,
    tree::{self, Hierarchy, Source, TreeView},
};

/// The width of each column of a tree but the first.
const COLUMN: f32 = 72.0;

/// What the host keeps of a tree between frames. The plugin keeps the rows.
#[derive(Default)]
pub(crate) struct DialogTree {
    view: TreeView<u32>,
    selected: FxHashSet<u32>,
}

fn header(ui: &mut Ui, columns: &[String]) {
    let (_, header) = ui.allocate_space(egui::vec2(ui.available_width(), 16.0));
    let font = egui::TextStyle::Body.resolve(ui.style());
    for (column, title) in columns.iter().enumerate() {
        let left = if column == 0 {
            header.left() + 16.0
        } else {
            header.right() - COLUMN * (columns.len() - column) as f32
        };
        ui.painter().text(
            egui::pos2(left, header.center().y),
            egui::Align2::LEFT_CENTER,
            title,
            font.clone(),
            ui.visuals().weak_text_color(),
        );
    }
}

impl DialogTree {
    /// Shows the tree `name` of a dialog, and returns the events for it. If the plugin fails, `error` says why.
    pub(crate) fn show(
        &mut self,
        ui: &mut Ui,
        dialog: &mut OpenDialog,
        name: &str,
        columns: &[String],
        error: &mut Option<String>,
    ) -> Vec<TreeEvent> {
        header(ui, columns);
        let version = dialog.version();
        let Self { view, selected } = self;
        let mut rows = Rows {
            dialog,
            tree: name,
            selected,
            columns,
            row: Row::default(),
            events: Vec::new(),
            error,
        };
        let frame = egui::Frame::new().fill(ui.visuals().extreme_bg_color);
        let actions = frame.show(ui, |ui| {
            ui.set_height(10.0 * tree::ROW);
            view.show(ui, &mut rows, version)
        });
        for action in actions.inner {
            let event = match action {
                tree::Action::Select(all) => {
                    *rows.selected = all.iter().copied().collect();
                    TreeEvent::Select(all)
                }
                tree::Action::Rename(row, name) => TreeEvent::Rename { row, name },
                tree::Action::Delete(all) => {
                    rows.selected.clear();
                    TreeEvent::Delete(all)
                }
                tree::Action::Move {
                    rows,
                    landing,
                    target,
                } => TreeEvent::Move {
                    rows,
                    landing,
                    target,
                },
                tree::Action::Activate(row) => {
                    view.start_renaming(row, rows.name(row));
                    continue;
                }
                tree::Action::Drop(..) => continue,
            };
            rows.events.push(event);
        }
        rows.events
    }
}

/// A dialog's tree as the data of a tree view, for one frame.
struct Rows<'a> {
    dialog: &'a mut OpenDialog,
    tree: &'a str,
    columns: &'a [String],
    selected: &'a mut FxHashSet<u32>,
    /// The row whose name was last asked for, which is the next to be decorated.
    row: Row,
    events: Vec<TreeEvent>,
    error: &'a mut Option<String>,
}

impl Rows<'_> {
    /// The plugin's answer. If it fails, this notes the error and returns the default.
    fn or_note<T: Default>(&mut self, ask: impl FnOnce(&mut OpenDialog, &str) -> Result<T>) -> T {
        match ask(self.dialog, self.tree) {
            Ok(answer) => answer,
            Err(error) => {
                *self.error = Some(error.to_string());
                T::default()
            }
        }
    }
}

impl Hierarchy for Rows<'_> {
    type Id = u32;
    const STARTS_OPEN: bool = false;

    fn children(&mut self, parent: Option<u32>, into: &mut Vec<u32>) {
        into.extend(self.or_note(|dialog, tree| dialog.children(tree, parent)));
    }
}

impl Source for Rows<'_> {
    fn has_children(&mut self, row: u32) -> bool {
        !self
            .or_note(|dialog, tree| dialog.children(tree, Some(row)))
            .is_empty()
    }

    fn name(&mut self, row: u32) -> String {
        self.row = self.or_note(|dialog, tree| dialog.row(tree, row));
        self.row.name.clone()
    }

    fn is_selected(&self, row: u32) -> bool {
        self.selected.contains(&row)
    }

    fn decorate(&mut self, ui: &mut Ui, row: u32, whole: &Response, room: Rect) -> Rect {
        let left = room.right() - COLUMN * self.columns.len().saturating_sub(1) as f32;
        let titles = self.columns.iter().skip(1);
        for (cell, (value, title)) in (0..).zip(self.row.cells.iter().zip(titles)) {
            let rect = room
                .with_min_x(left + COLUMN * cell as f32)
                .with_max_x(left + COLUMN * (cell + 1) as f32 - 4.0);
            let mut inner = ui.new_child(
                egui::UiBuilder::new()
                    .max_rect(rect)
                    .id_salt((whole.id, cell))
                    .layout(egui::Layout::left_to_right(egui::Align::Center)),
            );
            match value {
                &Value::Bool(mut is_on) => {
                    let checkbox = inner
                        .checkbox(&mut is_on, "")
                        .accessible_name(format!("{title} of {}", self.row.name));
                    if checkbox.changed() {
                        self.events.push(TreeEvent::Toggle { row, cell });
                    }
                }
                Value::Color(color) => {
                    ui.painter().rect_filled(
                        rect.shrink2(egui::vec2(0.0, 5.0)),
                        2.0,
                        theme::to_egui(*color),
                    );
                }
                Value::None => {}
                Value::Text(text) | Value::File(text) => {
                    inner.add(egui::Label::new(text).truncate());
                }
                other => {
                    inner.add(egui::Label::new(other.to_string()).truncate());
                }
            }
        }
        room.with_max_x(left - 4.0)
    }
}
