//! A [`TreeView`] over any data. It lays out and asks for only the rows that can be seen.
//!
//! It reads its data through a [`Source`] and changes none of it: what the user does comes back as
//! [`Action`]s. It knows nothing of documents.

mod rename;
mod rows;

use std::hash::Hash;

use egui::{Key, Rect, Response, Sense, Ui, pos2, vec2};
use maquette::{Dragged, ui::Landing};
use rename::Renaming;
pub(crate) use rows::{Hierarchy, Location};
use rows::{Row, Rows};

use crate::{drops, theme};

pub(crate) const ROW: f32 = 22.0;
const INDENT: f32 = 14.0;

/// What a tree view needs to know of each row that it shows.
pub(crate) trait Source: Hierarchy {
    fn has_children(&mut self, row: Self::Id) -> bool;
    fn name(&mut self, row: Self::Id) -> String;
    fn is_selected(&self, row: Self::Id) -> bool;
    /// Shows what is beside the name, and returns the room that is left for that.
    fn decorate(&mut self, ui: &mut Ui, row: Self::Id, whole: &Response, room: Rect) -> Rect;

    /// What other widgets get when rows are dragged to them.
    fn as_dragged(&self, _rows: &[Self::Id]) -> Option<Dragged> {
        None
    }

    /// Whether a row takes something that is not being reordered.
    fn accepts(&self, _dragged: &Dragged, _row: Self::Id) -> bool {
        false
    }

    fn may_move(&self, _rows: &[Self::Id], _target: Self::Id) -> bool {
        true
    }
}

/// What the user asks to have done with some rows.
pub(crate) enum Action<Id> {
    Select(Vec<Id>),
    /// A double click.
    Activate(Id),
    Rename(Id, String),
    Delete(Vec<Id>),
    /// A drag of rows to before, after or into another.
    Move {
        rows: Vec<Id>,
        landing: Landing,
        target: Id,
    },
    Drop(Dragged, Id),
}

pub(crate) struct TreeView<Id> {
    rows: Rows<Id>,
    /// The version of the data that `rows` was made from, or `None` if they must be listed anew.
    version: Option<u64>,
    /// The row that the keys act on, and that a click with Shift extends from.
    anchor: Option<Id>,
    renaming: Option<Renaming<Id>>,
    dragged: Vec<Id>,
    /// A row to scroll to.
    wanted: Option<Id>,
}

impl<Id> Default for TreeView<Id> {
    fn default() -> Self {
        Self {
            rows: Rows {
                all: Vec::new(),
                toggled: Default::default(),
            },
            version: None,
            anchor: None,
            renaming: None,
            dragged: Vec::new(),
            wanted: None,
        }
    }
}

impl<Id: Copy + Eq + Hash + std::fmt::Debug> TreeView<Id> {
    pub(crate) fn start_renaming(&mut self, row: Id, name: String) {
        self.renaming = Some(Renaming::new(row, name));
    }

    /// Unfolds what is above a row, in a tree that starts open, and scrolls to it.
    pub(crate) fn reveal(&mut self, row: Id, above: impl Iterator<Item = Id>) {
        for id in above {
            if self.rows.toggled.remove(&id) {
                self.version = None;
            }
        }
        self.wanted = Some(row);
    }

    /// Follows a few rows that came, went or moved, without a new version and so without listing all anew.
    pub(crate) fn patch<Before: Iterator<Item = Id>>(
        &mut self,
        source: &mut impl Hierarchy<Id = Id>,
        changed: &[Id],
        location: impl Fn(Id) -> Option<Location<Id, Before>>,
    ) {
        if self.version.is_some() {
            self.rows.patch(source, changed, location);
        }
    }

    /// The selected rows, without those below another.
    fn selected_roots(&self, source: &impl Source<Id = Id>) -> Vec<Id> {
        let mut roots = Vec::new();
        // The depth of the selected row that the walk is below, if any.
        let mut root_depth = None;
        for row in &self.rows.all {
            if root_depth.is_some_and(|depth| row.depth > depth) {
                continue;
            }
            root_depth = None;
            if source.is_selected(row.id) {
                root_depth = Some(row.depth);
                roots.push(row.id);
            }
        }
        roots
    }

    /// Shows the tree, and lists its rows anew if `version` is not the last one.
    pub(crate) fn show<S: Source<Id = Id>>(
        &mut self,
        ui: &mut Ui,
        source: &mut S,
        version: u64,
    ) -> Vec<Action<Id>> {
        if self.version != Some(version) {
            self.version = Some(version);
            self.rows.list(source);
        }
        let mut actions = Vec::new();
        let id = ui.scope_id().with("tree");
        let background = theme::named(
            ui.interact(ui.available_rect_before_wrap(), id, Sense::click()),
            || "Tree".into(),
        );
        if background.clicked() {
            actions.push(Action::Select(Vec::new()));
        }
        if background.has_focus() {
            self.keys(ui, id, source, &mut actions);
        }
        ui.spacing_mut().item_spacing.y = 0.0;
        let wanted = self
            .wanted
            .take()
            .and_then(|wanted| self.rows.position(wanted));
        egui::ScrollArea::vertical()
            .id_salt("rows")
            .auto_shrink(false)
            .animated(false)
            .show_rows(ui, ROW, self.rows.all.len(), |ui, range| {
                if let Some(wanted) = wanted {
                    let top = ui.cursor().top() + (wanted as f32 - range.start as f32) * ROW;
                    ui.scroll_to_rect(
                        Rect::from_x_y_ranges(ui.max_rect().x_range(), top..=top + ROW),
                        None,
                    );
                }
                if !self.dragged.is_empty() && background.contains_pointer() {
                    scroll_near_edges(ui, background.rect);
                }
                for index in range {
                    self.row(ui, id, index, source, &mut actions);
                }
            });
        if !ui.input(|input| input.pointer.any_down()) {
            self.dragged.clear();
        }
        if !actions.is_empty() || self.version.is_none() {
            ui.ctx().request_repaint();
        }
        actions
    }

    fn keys<S: Source<Id = Id>>(
        &mut self,
        ui: &Ui,
        id: egui::Id,
        source: &mut S,
        actions: &mut Vec<Action<Id>>,
    ) {
        let arrows = egui::EventFilter {
            horizontal_arrows: true,
            vertical_arrows: true,
            ..Default::default()
        };
        ui.memory_mut(|memory| memory.set_focus_lock_filter(id, arrows));
        let pressed = |key| ui.input_mut(|input| input.consume_key(egui::Modifiers::NONE, key));
        if ui.input(|input| input.key_pressed(Key::Delete)) {
            // With no row selected here, the key is left for the Edit menu.
            let rows = self.selected_roots(source);
            if !rows.is_empty() && pressed(Key::Delete) {
                actions.push(Action::Delete(rows));
            }
        }
        let Some(anchor) = self.anchor else { return };
        if pressed(Key::F2) {
            self.start_renaming(anchor, source.name(anchor));
        }
        for (key, step) in [(Key::ArrowUp, -1), (Key::ArrowDown, 1)] {
            if pressed(key)
                && let Some(row) = self.rows.neighbor(anchor, step)
            {
                self.anchor = Some(row);
                self.wanted = Some(row);
                actions.push(Action::Select(vec![row]));
            }
        }
        let fold_key = if self.rows.is_open::<S>(anchor) {
            Key::ArrowLeft
        } else {
            Key::ArrowRight
        };
        if pressed(fold_key) {
            self.toggle(anchor);
        }
    }

    fn toggle(&mut self, row: Id) {
        if !self.rows.toggled.remove(&row) {
            self.rows.toggled.insert(row);
        }
        self.version = None;
    }

    fn row<S: Source<Id = Id>>(
        &mut self,
        ui: &mut Ui,
        tree: egui::Id,
        index: usize,
        source: &mut S,
        actions: &mut Vec<Action<Id>>,
    ) {
        let Row { id: row, depth } = self.rows.all[index];
        let (_, rect) = ui.allocate_space(vec2(ui.available_width(), ROW));
        let name = source.name(row);
        let is_selected = source.is_selected(row);
        let id = tree.with(row);
        let response = ui.interact(rect, id, Sense::CLICK | Sense::DRAG);
        response.widget_info(|| {
            egui::WidgetInfo::selected(egui::accesskit::Role::TreeItem, true, is_selected, &name)
        });
        paint_background(ui, rect, index, is_selected, response.hovered());

        let left = rect.left() + (depth as f32 * INDENT).min(rect.width() / 2.0);
        if source.has_children(row) {
            let fold = Rect::from_min_size(pos2(left, rect.top()), vec2(16.0, ROW));
            paint_fold(ui, fold, self.rows.is_open::<S>(row));
            let button = ui.interact(fold, id.with("fold"), Sense::CLICK);
            if theme::named(button, || format!("Fold {name}")).clicked() {
                self.toggle(row);
            }
        }
        let room = source.decorate(ui, row, &response, rect.with_min_x(left + 16.0));
        if self
            .renaming
            .as_ref()
            .is_some_and(|renaming| renaming.row == row)
        {
            if let Some(name) = self.rename(ui, tree, room.shrink2(vec2(0.0, 1.0))) {
                actions.push(Action::Rename(row, name));
            }
        } else {
            paint_name(ui, room, &name, is_selected);
        }

        if response.clicked() || (response.secondary_clicked() && !is_selected) {
            ui.memory_mut(|memory| memory.request_focus(tree));
            actions.push(Action::Select(self.clicked(ui, index, source)));
        }
        if response.double_clicked() {
            actions.push(Action::Activate(row));
        }
        if response.drag_started_by(egui::PointerButton::Primary) {
            self.dragged = if is_selected {
                self.selected_roots(source)
            } else {
                vec![row]
            };
            if let Some(dragged) = source.as_dragged(&self.dragged) {
                egui::DragAndDrop::set_payload(ui.ctx(), dragged);
            }
        }
        actions.extend(self.drop(ui, index, &response, room, source));
    }

    /// Returns the new name when the field is left, unless that is with Escape.
    fn rename(&mut self, ui: &mut Ui, tree: egui::Id, room: Rect) -> Option<String> {
        if self.renaming.as_mut()?.show(ui, tree.with("name"), room) {
            return None;
        }
        let name = self.renaming.take()?.name;
        (!ui.input(|input| input.key_pressed(Key::Escape))).then_some(name)
    }

    /// The selection after a click on a row: Shift extends it from the anchor, and Command toggles the row.
    fn clicked(&mut self, ui: &Ui, index: usize, source: &impl Source<Id = Id>) -> Vec<Id> {
        let row = self.rows.all[index].id;
        let held = ui.input(|input| input.modifiers);
        if held.shift
            && let Some(anchor) = self.anchor.and_then(|anchor| self.rows.position(anchor))
        {
            return self.rows.all[anchor.min(index)..=anchor.max(index)]
                .iter()
                .map(|row| row.id)
                .collect();
        }
        self.anchor = Some(row);
        if !held.command {
            return vec![row];
        }
        let mut selection: Vec<_> = self
            .rows
            .all
            .iter()
            .map(|other| other.id)
            .filter(|&other| other != row && source.is_selected(other))
            .collect();
        if !source.is_selected(row) {
            selection.push(row);
        }
        selection
    }

    /// Marks where something that is held over a row would land, and returns the action if it is let go.
    fn drop(
        &mut self,
        ui: &Ui,
        index: usize,
        response: &Response,
        room: Rect,
        source: &impl Source<Id = Id>,
    ) -> Option<Action<Id>> {
        if !response.contains_pointer() {
            return None;
        }
        let row = self.rows.all[index].id;
        let share = (ui.ctx().pointer_latest_pos()?.y - response.rect.top()) / ROW;
        let landing = if share < 0.25 {
            Landing::Before
        } else if share > 0.75 {
            Landing::After
        } else {
            Landing::Into
        };
        if (self.dragged.is_empty() || landing == Landing::Into) && !self.dragged.contains(&row) {
            let accepted =
                |dragged: &Dragged| source.accepts(dragged, row).then(|| dragged.clone());
            if self.dragged.is_empty()
                || drops::over(response).is_some_and(|held| accepted(&held.dragged).is_some())
            {
                return drops::take(ui, response, accepted)
                    .map(|dragged| Action::Drop(dragged, row));
            }
        }
        // A row cannot move into itself or anything below it.
        if self.dragged.contains(&row)
            || self
                .rows
                .ancestors(index)
                .any(|above| self.dragged.contains(&above))
            || !source.may_move(&self.dragged, row)
        {
            return None;
        }
        paint_landing(ui, response.rect, room, landing);
        if !ui.input(|input| input.pointer.any_released()) {
            return None;
        }
        drops::claim(ui.ctx());
        Some(Action::Move {
            rows: std::mem::take(&mut self.dragged),
            landing,
            target: row,
        })
    }
}

/// Scrolls while the pointer is within ten points of the top or the bottom of `rect`.
fn scroll_near_edges(ui: &Ui, rect: Rect) {
    let Some(pointer) = ui.ctx().pointer_latest_pos() else {
        return;
    };
    let speed = |edge: f32| (1.0 - (pointer.y - edge).abs() / 10.0).max(0.0) * 8.0;
    ui.scroll_with_delta(vec2(0.0, speed(rect.top()) - speed(rect.bottom())));
    ui.ctx().request_repaint();
}

fn paint_background(ui: &Ui, rect: Rect, index: usize, is_selected: bool, is_hovered: bool) {
    let visuals = ui.visuals();
    let fill = if is_selected {
        visuals.selection.bg_fill
    } else if is_hovered {
        visuals.widgets.inactive.bg_fill
    } else if index % 2 == 1 {
        visuals.faint_bg_color
    } else {
        return;
    };
    ui.painter().rect_filled(rect, 0.0, fill);
}

/// The triangle that folds a row.
fn paint_fold(ui: &Ui, fold: Rect, is_open: bool) {
    let points = [vec2(-2.0, -4.0), vec2(3.0, 0.0), vec2(-2.0, 4.0)]
        .map(|at| fold.center() + if is_open { -at.rot90() } else { at });
    ui.painter().add(egui::Shape::convex_polygon(
        points.into(),
        ui.visuals().weak_text_color(),
        egui::Stroke::NONE,
    ));
}

fn paint_name(ui: &Ui, room: Rect, name: &str, is_selected: bool) {
    let visuals = ui.visuals();
    let color = if is_selected {
        visuals.selection.stroke.color
    } else {
        visuals.widgets.inactive.text_color()
    };
    ui.painter_at(room).text(
        room.left_center(),
        egui::Align2::LEFT_CENTER,
        name,
        egui::TextStyle::Body.resolve(ui.style()),
        color,
    );
}

/// Outlines a row that dragged rows would go into, or draws a line where they would go beside it.
fn paint_landing(ui: &Ui, rect: Rect, room: Rect, landing: Landing) {
    let y = match landing {
        Landing::Before => rect.top(),
        Landing::After => rect.bottom() - 1.0,
        Landing::Into => {
            ui.painter()
                .rect_stroke(rect, 3.0, (1.5, theme::ACCENT), egui::StrokeKind::Inside);
            return;
        }
    };
    ui.painter()
        .hline(room.left() - 18.0..=rect.right(), y, (2.0, theme::ACCENT));
}

/// The square of an icon that starts at `x` in a row.
pub(crate) fn icon_place(row: Rect, x: f32) -> Rect {
    Rect::from_center_size(pos2(x + 8.0, row.center().y), vec2(16.0, 16.0))
}
