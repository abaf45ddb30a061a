//! The [`Timeline`] panel: the transport buttons, a ruler, and a dope sheet of the selection's keys.

use egui::{Color32, DragValue, Rect, Sense, Ui, pos2, vec2};
use maquette::{Interpolation, Track};
use maquette_host::{NodeRef, prelude::*};

use crate::{Editor, icons, theme};

/// The width of the column of tracks' names, in points.
const NAMES: f32 = 170.0;
const ROW: f32 = 20.0;
/// The least room between two numbers on the ruler, in points.
const TICK_SPACING: f32 = 44.0;
/// The most selected nodes whose tracks are listed.
const MAX_NODES: usize = 200;

/// Playback, a ruler to scrub on, and the keys of the selected nodes.
#[derive(Default)]
pub struct Timeline {
    dragged: Option<DraggedKey>,
}

#[derive(Clone, Copy)]
struct DraggedKey {
    track: NodeId,
    /// Where the drag has taken it so far.
    time: BaseTime,
}

/// What is to be done to the key at some time.
struct KeyEdit {
    time: BaseTime,
    change: Change,
}

enum Change {
    Interpolate(Interpolation),
    MoveTo(BaseTime),
    Delete,
}

impl KeyEdit {
    /// A track that loses its last key is removed.
    fn apply(self, tx: &mut Transaction, track: NodeId) -> Result<()> {
        let mut keys = tx.node(track)?.get::<Vec<Key>>("keys")?;
        if let Some(index) = keys.iter().position(|key| key.time == self.time) {
            match self.change {
                Change::Interpolate(how) => keys[index].interpolation = how,
                Change::MoveTo(time) => keys[index].time = time,
                Change::Delete => {
                    keys.remove(index);
                }
            }
        }
        keys.sort_by_key(|key| key.time);
        if keys.is_empty() {
            tx.remove(track)
        } else {
            tx.set(track, "keys", keys)
        }
    }
}

/// The mapping between times and x coordinates in the window.
#[derive(Clone, Copy)]
struct Scale {
    span: egui::Rangef,
    first: i64,
    count: i64,
    rate: FrameRate,
}

impl Scale {
    fn x(&self, time: BaseTime) -> f32 {
        self.span.min
            + ((time.seconds() * self.rate.fps() - self.first as f64) / self.count as f64) as f32
                * self.span.span()
    }

    /// The frame that is nearest to `x`, within the range.
    fn time(&self, x: f32) -> Option<BaseTime> {
        let share = f64::from((x - self.span.min) / self.span.span()).clamp(0.0, 1.0);
        BaseTime::from_frame(
            self.first + (share * self.count as f64).round() as i64,
            self.rate,
        )
        .ok()
    }
}

impl Timeline {
    /// Shows it in all the room that `ui` has.
    pub fn show(&mut self, ui: &mut Ui, editor: &mut Editor) {
        ui.horizontal(|ui| transport(ui, editor));
        let rate = editor.doc.frame_rate();
        let frames = editor.doc.range().frames(editor.doc.frame_rate());
        let whole = ui.available_rect_before_wrap();
        let scale = Scale {
            span: (whole.left() + NAMES..=whole.right() - 16.0).into(),
            first: *frames.start(),
            count: (frames.end() - frames.start()).max(1),
            rate,
        };
        let (ruler, response) =
            ui.allocate_exact_size(vec2(whole.width(), 24.0), Sense::click_and_drag());
        let response = theme::named(response, || "Ruler".into());
        if let Some(at) = response.interact_pointer_pos()
            && let Some(time) = scale.time(at.x)
            && time != editor.time()
        {
            editor.go_to(time);
        }
        ui.painter().rect_filled(
            ruler.with_min_x(scale.span.min - 8.0),
            3.0,
            ui.visuals().extreme_bg_color,
        );
        paint_ticks(ui, scale, &frames, ruler, whole.bottom());

        let nodes = editor
            .doc
            .selection()
            .take(MAX_NODES)
            .flat_map(|node| [node].into_iter().chain(node.list(Branch::Tags)));
        let tracks: Vec<_> = nodes
            .flat_map(|node| node.list(Branch::Tracks))
            .map(|track| track.id())
            .collect();
        ui.spacing_mut().item_spacing.y = 0.0;
        egui::ScrollArea::vertical().auto_shrink(false).show_rows(
            ui,
            ROW,
            tracks.len(),
            |ui, range| {
                for &track in &tracks[range] {
                    self.track(ui, editor, track, scale);
                }
            },
        );
        if !ui.input(|input| input.pointer.any_down()) {
            self.dragged = None;
        }
        paint_playhead(ui, scale, editor.time(), ruler, whole.bottom());
    }

    /// The row of one track.
    fn track(&mut self, ui: &mut Ui, editor: &mut Editor, id: NodeId, scale: Scale) {
        let (_, rect) = ui.allocate_space(vec2(ui.available_width(), ROW));
        let Ok(track) = editor.doc.node(id) else {
            return;
        };
        let Some(name) = track_name(track) else {
            return;
        };
        let names = rect.with_max_x(rect.left() + NAMES - 12.0);
        ui.painter_at(names).text(
            names.left_center(),
            egui::Align2::LEFT_CENTER,
            &name,
            egui::TextStyle::Body.resolve(ui.style()),
            ui.visuals().text_color(),
        );
        ui.painter().hline(
            scale.span,
            rect.center().y,
            (1.0, Color32::from_white_alpha(18)),
        );
        let chosen = self.keys(ui, track, &name, rect.center().y, scale);
        if let Some(edit) = self.follow_drag(ui, track, scale).or(chosen) {
            editor.edit("Change key", |tx| edit.apply(tx, id));
        }
    }

    /// The diamonds of a track's keys. Returns what was chosen from the menu of one.
    fn keys(
        &mut self,
        ui: &Ui,
        track: NodeRef,
        name: &str,
        y: f32,
        scale: Scale,
    ) -> Option<KeyEdit> {
        let mut last_x = f32::MIN;
        let mut edit = None;
        for time in key_times(track) {
            let x = scale.x(time);
            // Keys that would cover each other are drawn as one.
            if !scale.span.expand(1.0).contains(x) || (x - last_x).abs() < 3.0 {
                continue;
            }
            last_x = x;
            let place = Rect::from_center_size(pos2(x, y), vec2(11.0, 14.0));
            let id = ui.scope_id().with((track.id(), time));
            let key = theme::named(ui.interact(place, id, Sense::click_and_drag()), || {
                format!("{name} at {}", time.frame(scale.rate))
            });
            let fill = if key.hovered() {
                Color32::WHITE
            } else {
                theme::ACCENT
            };
            icons::diamond(ui.painter(), place.center(), fill, Color32::BLACK);
            if self.dragged.is_none() && key.drag_started() {
                self.dragged = Some(DraggedKey {
                    track: track.id(),
                    time,
                });
            }
            key.context_menu(|ui| {
                if let Some(change) = key_menu(ui) {
                    edit = Some(KeyEdit { time, change });
                }
            });
        }
        edit
    }

    /// Moves the dragged key to the frame under the pointer, if it is of this track and no key is there.
    fn follow_drag(&mut self, ui: &Ui, track: NodeRef, scale: Scale) -> Option<KeyEdit> {
        let dragged = self
            .dragged
            .as_mut()
            .filter(|key| key.track == track.id())?;
        let to = scale.time(ui.ctx().pointer_latest_pos()?.x)?;
        if key_times(track).any(|time| time == to) {
            return None;
        }
        let time = std::mem::replace(&mut dragged.time, to);
        Some(KeyEdit {
            time,
            change: Change::MoveTo(to),
        })
    }
}

fn key_menu(ui: &mut Ui) -> Option<Change> {
    let mut chosen = None;
    for (label, how) in [
        ("Step", Interpolation::Step),
        ("Linear", Interpolation::Linear),
        ("Bézier", Interpolation::Bezier),
    ] {
        if ui.button(label).clicked() {
            chosen = Some(Change::Interpolate(how));
        }
    }
    if ui.button("Delete key").clicked() {
        chosen = Some(Change::Delete);
    }
    chosen
}

/// Numbers the ruler in steps of 1, 2 or 5 times a power of ten, with a line down to `bottom` for each.
fn paint_ticks(
    ui: &Ui,
    scale: Scale,
    frames: &std::ops::RangeInclusive<i64>,
    ruler: Rect,
    bottom: f32,
) {
    let least = (scale.count as f32 * TICK_SPACING / scale.span.span().max(1.0)).ceil() as i64;
    let step = (0..17)
        .flat_map(|power| [1, 2, 5].map(|digit| digit * 10i64.pow(power)))
        .find(|&step| step >= least)
        .unwrap_or(i64::MAX);
    for index in scale.first.div_euclid(step)..=frames.end().div_euclid(step) {
        let frame = index * step;
        if !frames.contains(&frame) {
            continue;
        }
        let x = BaseTime::from_frame(frame, scale.rate).map_or(0.0, |time| scale.x(time));
        ui.painter().vline(
            x,
            ruler.bottom() - 5.0..=bottom,
            (1.0, Color32::from_white_alpha(14)),
        );
        ui.painter().text(
            pos2(x, ruler.top() + 3.0),
            egui::Align2::CENTER_TOP,
            frame,
            egui::FontId::proportional(11.0),
            ui.visuals().weak_text_color(),
        );
    }
}

fn paint_playhead(ui: &Ui, scale: Scale, time: BaseTime, ruler: Rect, bottom: f32) {
    let x = scale.x(time);
    if !scale.span.expand(1.0).contains(x) {
        return;
    }
    ui.painter()
        .vline(x, ruler.top()..=bottom, (1.5, theme::AXES[2]));
    let head = Rect::from_center_size(pos2(x, ruler.top() + 9.0), vec2(30.0, 16.0));
    ui.painter()
        .rect_filled(head, 3.0, ui.visuals().selection.bg_fill);
    ui.painter().text(
        head.center(),
        egui::Align2::CENTER_CENTER,
        time.frame(scale.rate),
        egui::FontId::proportional(11.0),
        Color32::WHITE,
    );
}

/// The node and the parameter that a track animates.
fn track_name(track: NodeRef) -> Option<String> {
    let owner = track.owner()?;
    let target = track.get::<String>("target").ok()?;
    Some(format!(
        "{}: {}",
        owner.name(),
        target.trim_start_matches("node.")
    ))
}

/// The times of a track's keys. A node of any other type has none.
fn key_times(track: NodeRef) -> impl Iterator<Item = BaseTime> {
    let is_keyed = track.type_id() == <Track as maquette::Plugin>::ID;
    let keys = match track.params().get("keys") {
        Some(Value::List(keys)) if is_keyed => &keys[..],
        _ => &[],
    };
    keys.iter().filter_map(|key| key.field("time").ok())
}

/// The buttons that play and step, and the fields for the frame and the range.
fn transport(ui: &mut Ui, editor: &mut Editor) {
    let rate = editor.doc.frame_rate();
    let frames = editor.doc.range().frames(editor.doc.frame_rate());
    let now = editor.time().frame(rate);
    let (mut first, mut last) = frames.clone().into_inner();
    let mut frame = now;
    ui.spacing_mut().item_spacing.x = 2.0;
    let (glyph, label) = if editor.is_playing() {
        ("pause", "Pause")
    } else {
        ("play", "Play")
    };
    if icons::button(ui, "start", "First frame", false).clicked() {
        frame = first;
    }
    if icons::button(ui, "previous", "Previous frame", false).clicked() {
        frame = now - 1;
    }
    if icons::button(ui, glyph, label, false).clicked() {
        editor.toggle_playback(ui.ctx());
    }
    if icons::button(ui, "next", "Next frame", false).clicked() {
        frame = now + 1;
    }
    if icons::button(ui, "end", "Last frame", false).clicked() {
        frame = last;
    }
    ui.spacing_mut().item_spacing.x = 6.0;
    ui.add(DragValue::new(&mut frame).prefix("Frame ").speed(0.2))
        .accessible_name("Frame");
    ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
        ui.weak(format!("{rate} fps"));
        ui.add(
            DragValue::new(&mut last)
                .range(first..=i64::MAX)
                .clamp_existing_to_range(false)
                .prefix("End "),
        )
        .accessible_name("End");
        ui.add(
            DragValue::new(&mut first)
                .range(i64::MIN..=last)
                .clamp_existing_to_range(false)
                .prefix("Start "),
        )
        .accessible_name("Start");
    });
    if frame != now
        && let Ok(time) = BaseTime::from_frame(frame, rate)
    {
        editor.go_to(time);
    }
    if (first..=last) != frames {
        editor.edit("Change range", |tx| {
            tx.set_range(TimeRange::new(
                BaseTime::from_frame(first, rate)?,
                BaseTime::from_frame(last, rate)?,
            )?);
            Ok(())
        });
    }
}
