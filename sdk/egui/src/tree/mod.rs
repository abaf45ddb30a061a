//! A tree view over any data. It lays out and asks for only the rows that can be seen.

mod rows;

use std::hash::Hash;

use egui::{Key, Rect, Response, Sense, Ui, pos2, vec2};
use maquette::{Dragged, ui::Landing};
use rows::Rows;
pub(crate) use rows::{Branches, Seat};

use crate::{drops, theme};

pub(crate) const ROW: f32 = 22.0;
const INDENT: f32 = 14.0;

pub(crate) trait Source: Branches {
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

pub(crate) enum Action<Id> {
    Select(Vec<Id>),
    Activate(Id),
    Rename(Id, String),
    Delete(Vec<Id>),
    Move(Vec<Id>, Landing, Id),
    Drop(Dragged, Id),
}

pub(crate) struct TreeView<Id> {
    rows: Rows<Id>,
    /// That of the data that `rows` was made from.
    version: Option<u64>,
    anchor: Option<Id>,
    renaming: Option<(Id, String, bool)>,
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
        self.renaming = Some((row, name, true));
    }

    /// Unfolds what is above a row, in a tree that starts open, and scrolls to it.
    pub(crate) fn reveal(&mut self, row: Id, above: impl Iterator<Item = Id>) {
        above
            .filter(|id| self.rows.toggled.remove(id))
            .for_each(|_| self.version = None);
        self.wanted = Some(row);
    }

    /// Follows a few rows that came, went or moved, without a new version and so without listing all anew.
    pub(crate) fn mend<Before: Iterator<Item = Id>>(
        &mut self,
        source: &mut impl Branches<Id = Id>,
        changed: &[Id],
        seat: impl Fn(Id) -> Option<Seat<Id, Before>>,
    ) {
        if self.version.is_some() {
            self.rows.mend(source, changed, seat);
        }
    }

    /// The selected rows, without those below another.
    fn tops(&self, source: &impl Source<Id = Id>) -> Vec<Id> {
        let mut within = u32::MAX;
        let is_top = |&&(row, depth): &&(Id, u32)| {
            within = if depth <= within { u32::MAX } else { within };
            (within == u32::MAX && source.is_selected(row))
                .then(|| within = depth)
                .is_some()
        };
        self.rows
            .all
            .iter()
            .filter(is_top)
            .map(|row| row.0)
            .collect()
    }

    pub(crate) fn show<S: Source<Id = Id>>(
        &mut self,
        ui: &mut Ui,
        source: &mut S,
        version: u64,
    ) -> Vec<Action<Id>> {
        if self.version.replace(version) != Some(version) {
            self.rows.list(source);
        }
        let (mut actions, id) = (Vec::new(), ui.scope_id().with("tree"));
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
                if let Some(y) = ui
                    .ctx()
                    .pointer_latest_pos()
                    .filter(|_| !self.dragged.is_empty() && background.contains_pointer())
                    .map(|at| at.y)
                {
                    let near = |edge: f32| (1.0 - (y - edge).abs() / 10.0).max(0.0) * 8.0;
                    ui.scroll_with_delta(vec2(
                        0.0,
                        near(background.rect.top()) - near(background.rect.bottom()),
                    ));
                    ui.ctx().request_repaint();
                }
                range.for_each(|index| self.row(ui, id, index, source, &mut actions));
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
        if let Some(rows) = ui
            .input(|input| input.key_pressed(Key::Delete))
            .then(|| self.tops(source))
            .filter(|rows| !rows.is_empty() && pressed(Key::Delete))
        {
            actions.push(Action::Delete(rows));
        }
        let Some(anchor) = self.anchor else { return };
        if pressed(Key::F2) {
            self.start_renaming(anchor, source.name(anchor));
        }
        for (key, step) in [(Key::ArrowUp, -1), (Key::ArrowDown, 1)] {
            let place = || self.rows.position(anchor)?.checked_add_signed(step);
            if let Some(&(row, _)) = pressed(key)
                .then(place)
                .flatten()
                .and_then(|place| self.rows.all.get(place))
            {
                (self.anchor, self.wanted) = (Some(row), Some(row));
                actions.push(Action::Select(vec![row]));
            }
        }
        if pressed(if self.rows.is_open::<S>(anchor) {
            Key::ArrowLeft
        } else {
            Key::ArrowRight
        }) {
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
        let ((row, depth), rect) = (
            self.rows.all[index],
            ui.allocate_space(vec2(ui.available_width(), ROW)).1,
        );
        let (name, is_selected, id) = (source.name(row), source.is_selected(row), tree.with(row));
        let response = ui.interact(rect, id, Sense::CLICK | Sense::DRAG);
        response.widget_info(|| {
            egui::WidgetInfo::selected(egui::accesskit::Role::TreeItem, true, is_selected, &name)
        });
        let visuals = ui.visuals();
        let fills = [
            (is_selected, visuals.selection.bg_fill),
            (response.hovered(), visuals.widgets.inactive.bg_fill),
            (index % 2 == 1, visuals.faint_bg_color),
        ];
        fills
            .iter()
            .find(|fill| fill.0)
            .into_iter()
            .for_each(|fill| _ = ui.painter().rect_filled(rect, 0.0, fill.1));
        let color = if is_selected {
            visuals.selection.stroke.color
        } else {
            visuals.widgets.inactive.text_color()
        };

        let left = rect.left() + (depth as f32 * INDENT).min(rect.width() / 2.0);
        if source.has_children(row) {
            let (fold, is_open) = (
                Rect::from_min_size(pos2(left, rect.top()), vec2(16.0, ROW)),
                self.rows.is_open::<S>(row),
            );
            let points = [vec2(-2.0, -4.0), vec2(3.0, 0.0), vec2(-2.0, 4.0)]
                .map(|at| fold.center() + if is_open { -at.rot90() } else { at });
            ui.painter().add(egui::Shape::convex_polygon(
                points.into(),
                ui.visuals().weak_text_color(),
                egui::Stroke::NONE,
            ));
            if theme::named(ui.interact(fold, id.with("fold"), Sense::CLICK), || {
                format!("Fold {name}")
            })
            .clicked()
            {
                self.toggle(row);
            }
        }
        let room = source.decorate(ui, row, &response, rect.with_min_x(left + 16.0));
        if self
            .renaming
            .as_ref()
            .is_some_and(|renaming| renaming.0 == row)
        {
            actions.extend(
                self.rename(ui, tree, room.shrink2(vec2(0.0, 1.0)))
                    .map(|name| Action::Rename(row, name)),
            );
        } else {
            ui.painter_at(room).text(
                room.left_center(),
                egui::Align2::LEFT_CENTER,
                &name,
                egui::TextStyle::Body.resolve(ui.style()),
                color,
            );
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
                self.tops(source)
            } else {
                vec![row]
            };
            source
                .as_dragged(&self.dragged)
                .into_iter()
                .for_each(|dragged| egui::DragAndDrop::set_payload(ui.ctx(), dragged));
        }
        actions.extend(self.drop(ui, index, &response, room, source));
    }

    fn rename(&mut self, ui: &mut Ui, tree: egui::Id, room: Rect) -> Option<String> {
        let ((_, name, is_new), id) = (self.renaming.as_mut()?, tree.with("name"));
        let mut inner = ui.new_child(egui::UiBuilder::new().max_rect(room));
        let mut edit = egui::TextEdit::singleline(name)
            .id(id)
            .desired_width(room.width())
            .show(&mut inner);
        let response = edit.response.response.clone().accessible_name("New name");
        if std::mem::take(is_new) {
            let all = egui::text::CCursorRange::two(
                egui::text::CCursor::new(0),
                egui::text::CCursor::new(name.chars().count()),
            );
            edit.state.cursor.set_char_range(Some(all));
            edit.state.store(ui.ctx(), id);
            response.request_focus();
            return None;
        }
        let (_, name, _) = self.renaming.take_if(|_| !response.has_focus())?;
        (!ui.input(|input| input.key_pressed(Key::Escape))).then_some(name)
    }

    fn clicked(&mut self, ui: &Ui, index: usize, source: &impl Source<Id = Id>) -> Vec<Id> {
        let (row, held) = (self.rows.all[index].0, ui.input(|input| input.modifiers));
        if let Some(anchor) = self
            .rows
            .all
            .iter()
            .position(|row| held.shift && Some(row.0) == self.anchor)
        {
            return self.rows.all[anchor.min(index)..=anchor.max(index)]
                .iter()
                .map(|row| row.0)
                .collect();
        }
        self.anchor = Some(row);
        let others = self
            .rows
            .all
            .iter()
            .map(|row| row.0)
            .filter(|&other| held.command && other != row && source.is_selected(other));
        others
            .chain(Some(row).filter(|&row| !(held.command && source.is_selected(row))))
            .collect()
    }

    fn drop(
        &mut self,
        ui: &Ui,
        index: usize,
        response: &Response,
        room: Rect,
        source: &impl Source<Id = Id>,
    ) -> Option<Action<Id>> {
        let ((row, mut depth), rect) = (self.rows.all[index], response.rect);
        let share = (ui
            .ctx()
            .pointer_latest_pos()
            .filter(|_| response.contains_pointer())?
            .y
            - rect.top())
            / ROW;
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
                || drops::over(response).is_some_and(|(dragged, _)| accepted(&dragged).is_some())
            {
                return drops::take(ui, response, accepted)
                    .map(|dragged| Action::Drop(dragged, row));
            }
        }
        let mut above = self.rows.all[..index]
            .iter()
            .rev()
            .filter(|other| (other.1 < depth).then(|| depth = other.1).is_some());
        if self.dragged.contains(&row)
            || above.any(|other| self.dragged.contains(&other.0))
            || !source.may_move(&self.dragged, row)
        {
            return None;
        }
        match landing {
            Landing::Into => {
                ui.painter()
                    .rect_stroke(rect, 3.0, (1.5, theme::ACCENT), egui::StrokeKind::Inside)
            }
            _ => ui.painter().hline(
                room.left() - 18.0..=rect.right(),
                if share < 0.5 {
                    rect.top()
                } else {
                    rect.bottom() - 1.0
                },
                (2.0, theme::ACCENT),
            ),
        };
        let is_dropped = ui.input(|input| input.pointer.any_released());
        is_dropped
            .then(|| drops::claim(ui.ctx()))
            .map(|()| Action::Move(std::mem::take(&mut self.dragged), landing, row))
    }
}

/// The square of an icon that starts at `x` in a row.
pub(crate) fn icon_place(row: Rect, x: f32) -> Rect {
    Rect::from_center_size(pos2(x + 8.0, row.center().y), vec2(16.0, 16.0))
}
