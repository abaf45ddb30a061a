use egui::{Color32, DragValue, Rect, Sense, Ui, pos2, vec2};
use maquette::{Interpolation, Track};
use maquette_host::{NodeRef, prelude::*};

use crate::{Editor, icons, theme};

const NAMES: f32 = 170.0;
const ROW: f32 = 20.0;
/// The most selected nodes whose tracks are listed.
const MOST_NODES: usize = 200;

/// Playback, a ruler to scrub on, and the keys of the selected nodes.
#[derive(Default)]
pub struct Timeline {
    /// The track of the key that is being dragged, and where the key is now.
    dragged: Option<(NodeId, BaseTime)>,
}

/// What is done to a track's keys, given the place of one.
type Change = Box<dyn Fn(&mut Vec<Key>, usize)>;

/// From frames to places.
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
        let (rate, frames) = (
            editor.doc.frame_rate(),
            editor.doc.range().frames(editor.doc.frame_rate()),
        );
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
        response
            .interact_pointer_pos()
            .and_then(|at| scale.time(at.x))
            .filter(|time| *time != editor.time())
            .into_iter()
            .for_each(|time| editor.go_to(time));
        ui.painter().rect_filled(
            ruler.with_min_x(scale.span.min - 8.0),
            3.0,
            ui.visuals().extreme_bg_color,
        );
        let least = (scale.count as f32 * 44.0 / scale.span.span().max(1.0)).ceil() as i64;
        let step = (0..17)
            .flat_map(|power| [1, 2, 5].map(|digit| digit * 10i64.pow(power)))
            .find(|&step| step >= least)
            .unwrap_or(i64::MAX);
        for frame in (scale.first.div_euclid(step)..=frames.end().div_euclid(step))
            .map(|index| index * step)
            .filter(|frame| frames.contains(frame))
        {
            let x = BaseTime::from_frame(frame, rate).map_or(0.0, |time| scale.x(time));
            ui.painter().vline(
                x,
                ruler.bottom() - 5.0..=whole.bottom(),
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

        let nodes = editor
            .doc
            .selection()
            .take(MOST_NODES)
            .flat_map(|node| [node].into_iter().chain(node.list(Branch::Tags)));
        let tracks = Vec::from_iter(
            nodes
                .flat_map(|node| node.list(Branch::Tracks))
                .map(|track| track.id()),
        );
        ui.spacing_mut().item_spacing.y = 0.0;
        egui::ScrollArea::vertical().auto_shrink(false).show_rows(
            ui,
            ROW,
            tracks.len(),
            |ui, range| {
                tracks[range]
                    .iter()
                    .for_each(|&track| _ = self.track(ui, editor, track, scale));
            },
        );
        if !ui.input(|input| input.pointer.any_down()) {
            self.dragged = None;
        }
        let x = scale.x(editor.time());
        if scale.span.expand(1.0).contains(x) {
            ui.painter()
                .vline(x, ruler.top()..=whole.bottom(), (1.5, theme::AXES[2]));
            let head = Rect::from_center_size(pos2(x, ruler.top() + 9.0), vec2(30.0, 16.0));
            ui.painter()
                .rect_filled(head, 3.0, ui.visuals().selection.bg_fill);
            ui.painter().text(
                head.center(),
                egui::Align2::CENTER_CENTER,
                editor.time().frame(rate),
                egui::FontId::proportional(11.0),
                Color32::WHITE,
            );
        }
    }

    fn track(&mut self, ui: &mut Ui, editor: &mut Editor, id: NodeId, scale: Scale) -> Option<()> {
        let (rect, node) = (
            ui.allocate_space(vec2(ui.available_width(), ROW)).1,
            editor.doc.node(id).ok()?,
        );
        let name = format!(
            "{}: {}",
            node.owner()?.name(),
            node.get::<String>("target")
                .ok()?
                .trim_start_matches("node.")
        );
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

        let (mut last, mut change) = (f32::MIN, None::<(BaseTime, Change)>);
        for time in key_times(node).filter(|&time| scale.span.expand(1.0).contains(scale.x(time))) {
            // Keys that would cover each other are drawn as one.
            if (scale.x(time) - last).abs() < 3.0 {
                continue;
            }
            last = scale.x(time);
            let place = Rect::from_center_size(pos2(last, rect.center().y), vec2(11.0, 14.0));
            let key = theme::named(
                ui.interact(
                    place,
                    ui.scope_id().with((id, time)),
                    Sense::click_and_drag(),
                ),
                || format!("{name} at {}", time.frame(scale.rate)),
            );
            icons::diamond(
                ui.painter(),
                place.center(),
                if key.hovered() {
                    Color32::WHITE
                } else {
                    theme::ACCENT
                },
                Color32::BLACK,
            );
            self.dragged = self.dragged.or(key.drag_started().then_some((id, time)));
            key.context_menu(|ui| {
                for (label, how) in [
                    ("Step", Interpolation::Step),
                    ("Linear", Interpolation::Linear),
                    ("Bézier", Interpolation::Bezier),
                ] {
                    ui.button(label).clicked().then(|| {
                        change = Some((
                            time,
                            Box::new(move |keys, index| keys[index].interpolation = how),
                        ))
                    });
                }
                ui.button("Delete key")
                    .clicked()
                    .then(|| change = Some((time, Box::new(|keys, index| _ = keys.remove(index)))));
            });
        }
        let pointed = ui
            .ctx()
            .pointer_latest_pos()
            .and_then(|at| scale.time(at.x))
            .filter(|&to| key_times(node).all(|time| time != to));
        if let (Some((_, from)), Some(to)) =
            (self.dragged.filter(|dragged| dragged.0 == id), pointed)
        {
            (self.dragged, change) = (
                Some((id, to)),
                Some((
                    from,
                    Box::new(move |keys: &mut Vec<Key>, index: usize| keys[index].time = to)
                        as Change,
                )),
            );
        }
        let (time, change) = change?;
        editor.edit("Change key", |tx| {
            let mut keys = tx.node(id)?.get::<Vec<Key>>("keys")?;
            keys.iter()
                .position(|key| key.time == time)
                .into_iter()
                .for_each(|index| change(&mut keys, index));
            keys.sort_by_key(|key| key.time);
            if keys.is_empty() {
                tx.remove(id)
            } else {
                tx.set(id, "keys", keys)
            }
        })
    }
}

fn key_times(track: NodeRef) -> impl Iterator<Item = BaseTime> {
    let keys = track
        .params()
        .get("keys")
        .filter(|_| track.type_id() == <Track as maquette::Plugin>::ID);
    keys.into_iter()
        .flat_map(|keys| {
            if let Value::List(keys) = keys {
                &keys[..]
            } else {
                &[]
            }
        })
        .flat_map(|key| key.field("time"))
}

fn transport(ui: &mut Ui, editor: &mut Editor) {
    let (rate, frames) = (
        editor.doc.frame_rate(),
        editor.doc.range().frames(editor.doc.frame_rate()),
    );
    let (now, (mut first, mut last)) = (editor.time().frame(rate), frames.clone().into_inner());
    let mut frame = now;
    ui.spacing_mut().item_spacing.x = 2.0;
    let (glyph, label) = if editor.is_playing() {
        ("pause", "Pause")
    } else {
        ("play", "Play")
    };
    for (glyph, label, to) in [
        ("start", "First frame", Some(first)),
        ("previous", "Previous frame", Some(now - 1)),
        (glyph, label, None),
        ("next", "Next frame", Some(now + 1)),
        ("end", "Last frame", Some(last)),
    ] {
        match (icons::button(ui, glyph, label, false).clicked(), to) {
            (true, Some(to)) => frame = to,
            (true, None) => editor.toggle_playback(ui.ctx()),
            _ => {}
        }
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
    BaseTime::from_frame(frame, rate)
        .into_iter()
        .filter(|_| frame != now)
        .for_each(|time| editor.go_to(time));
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
