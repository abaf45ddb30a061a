//! The widget for a [`Gui`](maquette::ui::Gui): egui's input as events, and its draw list as shapes.
//!
//! [`Areas`] keeps each open plugin from one frame to the next. It edits nothing: an effect that
//! concerns a value goes back to the form or the dialog that holds the area.

use egui::{Id, PointerButton, Response, Ui};
use maquette::{
    Dragged, Map, MenuItem, Value,
    glam::Vec2,
    ui::{Effect, Event, GuiState, Modifiers, MouseButton, Pointer},
};
use maquette_host::{Document, OpenArea, Result};
use rustc_hash::FxHashMap;

use crate::{draw_list, drops, theme};

/// An area that has not been shown for this many passes loses its state.
const KEPT_PASSES: u64 = 1000;

/// The state of every area.
#[derive(Default)]
pub(crate) struct Areas {
    /// By their place in the UI.
    open: FxHashMap<Id, Area>,
    /// Those that are not yet in the log.
    pub errors: Vec<maquette_host::Error>,
}

struct Area {
    plugin: OpenArea,
    /// The pass in which it was last shown.
    seen: u64,
    size: Vec2,
    min_size: Vec2,
    hover: Option<Vec2>,
    has_focus: bool,
    /// The button that went down over it, while that is held.
    held: Option<PointerButton>,
    timer: Option<Timer>,
    fade: Option<Fade>,
    menu: Vec<MenuItem>,
}

/// Its times are in seconds on egui's clock.
struct Timer {
    due: f64,
    period: f64,
}

/// Its times are in seconds on egui's clock.
struct Fade {
    start: f64,
    length: f64,
}

/// What to show in an area.
pub(crate) struct Request<'a> {
    pub id: Id,
    pub gui: &'a str,
    pub name: &'a str,
    pub settings: &'a Map,
    /// `None` if it is mixed.
    pub value: Option<Value>,
}

impl Areas {
    /// Shows an area, or else why it cannot be shown. Returns the effects that concern its parent.
    pub(crate) fn show(&mut self, ui: &mut Ui, doc: &Document, request: Request) -> Vec<Effect> {
        let mut effects = Vec::new();
        if let Err(error) = self.try_show(ui, doc, request, &mut effects) {
            let text = egui::RichText::new(error.to_string()).color(ui.visuals().error_fg_color);
            ui.add(egui::Label::new(text).truncate());
            self.errors.push(error);
        }
        effects
    }

    fn try_show(
        &mut self,
        ui: &mut Ui,
        doc: &Document,
        request: Request,
        effects: &mut Vec<Effect>,
    ) -> Result<()> {
        let id = request.id.with(request.gui);
        let context = ui.ctx().clone();
        let area = match self.open.entry(id) {
            std::collections::hash_map::Entry::Occupied(known) => known.into_mut(),
            vacant => vacant.or_insert(Area::new(OpenArea::new(doc.registry(), request.gui)?)),
        };
        area.seen = context.cumulative_pass_nr();
        area.plugin.configure(request.settings)?;
        let measure = |text: &str, font| draw_list::measure(&context, text, font);
        let mut state = GuiState::default();
        state.is_mixed = request.value.is_none();
        state.is_enabled = ui.is_enabled();
        state.theme = theme::for_plugins(ui);
        state.value = request.value.unwrap_or_default();
        if area.size == Vec2::ZERO {
            area.min_size = area.plugin.draw(doc, &state, &measure)?.min_size;
        }

        let least = area.min_size.max(Vec2::ONE).min(Vec2::splat(1e4));
        let (_, rect) = ui.allocate_space(egui::vec2(ui.available_width().max(least.x), least.y));
        let response = theme::named(ui.interact(rect, id, egui::Sense::click_and_drag()), || {
            request.name.into()
        });
        let mut events = area.events(ui, &response);
        state.size = area.size;
        state.has_focus = area.has_focus;
        // As a stack, so that an event that follows from an effect is sent before the others.
        events.reverse();
        while let Some(event) = events.pop() {
            for effect in area.plugin.send(doc, &state, &measure, event)? {
                if let Effect::SetValue { value } = &effect {
                    state.value = value.clone();
                    state.is_mixed = false;
                }
                if matches!(effect, Effect::SetValue { .. } | Effect::Notify { .. }) {
                    effects.push(effect);
                } else {
                    events.extend(area.apply(effect, &response));
                }
            }
        }
        let drawing = area.plugin.draw(doc, &state, &measure)?;
        draw_list::paint(&ui.painter_at(rect), rect.min, &drawing.shapes);
        let is_resized = area.min_size.distance(drawing.min_size) > 0.0;
        area.min_size = drawing.min_size;
        if is_resized || area.fade.is_some() {
            context.request_repaint();
        }
        if let Some(timer) = &area.timer {
            context.request_repaint_after_secs((timer.due - context.time()) as f32);
        }
        Ok(())
    }

    pub(crate) fn has(&self, id: Id) -> bool {
        self.open.contains_key(&id)
    }

    /// An area that is hidden for a moment keeps its state; one that is long gone does not.
    pub(crate) fn forget_unseen(&mut self, context: &egui::Context) {
        self.open
            .retain(|_, area| area.seen + KEPT_PASSES > context.cumulative_pass_nr());
    }
}

/// Shows a menu's items, and returns the id of the one that was clicked.
pub(crate) fn menu(ui: &mut Ui, items: &[MenuItem]) -> Option<String> {
    let mut chosen = None;
    for item in items {
        let found = if item.items.is_empty() {
            ui.button(&item.label).clicked().then(|| item.id.clone())
        } else {
            ui.menu_button(&item.label, |ui| menu(ui, &item.items))
                .inner
                .flatten()
        };
        chosen = chosen.or(found);
    }
    chosen
}

fn modifiers(held: egui::Modifiers) -> Modifiers {
    let mut modifiers = Modifiers::default();
    modifiers.shift = held.shift;
    modifiers.command = held.command;
    modifiers.alt = held.alt;
    modifiers
}

fn to_glam(vector: egui::Vec2) -> Vec2 {
    Vec2::new(vector.x, vector.y)
}

/// The pointer as a plugin sees it, at `position` in its area.
fn pointer(ui: &Ui, position: Vec2, button: PointerButton) -> Pointer {
    let mut pointer = Pointer::at(position);
    pointer.delta = to_glam(ui.input(|input| input.pointer.delta()));
    pointer.modifiers = modifiers(ui.input(|input| input.modifiers));
    pointer.button = match button {
        PointerButton::Secondary => MouseButton::Secondary,
        PointerButton::Middle => MouseButton::Middle,
        _ => MouseButton::Primary,
    };
    pointer
}

/// The menu that a plugin opens with [`Effect::Popup`].
fn popup(response: &Response) -> egui::Popup<'_> {
    egui::Popup::menu(response)
        .id(response.id.with("menu"))
        .at_pointer_fixed()
}

/// Adds the keys and the text that were typed into an area that has the focus.
fn keyboard_events(ui: &Ui, id: Id, events: &mut Vec<Event>) {
    // The arrow keys go to the plugin and do not move the focus.
    let arrows = egui::EventFilter {
        horizontal_arrows: true,
        vertical_arrows: true,
        ..Default::default()
    };
    ui.memory_mut(|memory| memory.set_focus_lock_filter(id, arrows));
    ui.input(|input| {
        events.extend(input.events.iter().filter_map(|event| match event {
            egui::Event::Key {
                key,
                pressed: true,
                modifiers: held,
                ..
            } => Some(Event::Key {
                name: key.name().into(),
                modifiers: modifiers(*held),
            }),
            egui::Event::Text(text) => Some(Event::Text(text.clone())),
            _ => None,
        }));
    });
}

impl Area {
    fn new(plugin: OpenArea) -> Self {
        Self {
            plugin,
            seen: 0,
            size: Vec2::ZERO,
            min_size: Vec2::ZERO,
            hover: None,
            has_focus: false,
            held: None,
            timer: None,
            fade: None,
            menu: Vec::new(),
        }
    }

    /// The events of this frame, in the order in which the plugin gets them.
    fn events(&mut self, ui: &Ui, response: &Response) -> Vec<Event> {
        let mut events = Vec::new();
        let latest = ui.input(|input| input.pointer.latest_pos());
        let position = to_glam(latest.unwrap_or_default() - response.rect.min);
        let size = to_glam(response.rect.size());
        if self.size != size {
            events.push(Event::Resize(size));
        }
        self.size = size;
        let hover = (response.contains_pointer() && response.enabled()).then_some(position);
        if self.hover != hover {
            events.push(hover.map_or(Event::Leave, Event::Hover));
        }
        self.hover = hover;

        self.button_events(ui, response, position, &mut events);
        if self.has_focus {
            keyboard_events(ui, response.id, &mut events);
        }
        let scroll = to_glam(ui.input(|input| input.smooth_scroll_delta()));
        if hover.is_some() && scroll != Vec2::ZERO {
            events.push(Event::Scroll(scroll));
        }
        self.clock_events(ui.ctx().time(), &mut events);
        if response.enabled()
            && let Some(held) = drops::over(response)
        {
            events.push(Event::DragOver {
                dragged: Dragged::clone(&held.dragged),
                position,
            });
        }
        let shown = popup(response)
            .open_memory(None)
            .show(|ui| menu(ui, &self.menu));
        if let Some(id) = shown.and_then(|shown| shown.inner) {
            events.push(Event::Chosen(id));
        }
        events
    }

    /// Adds the press, the drag and the release of one button at a time, and any change of focus.
    fn button_events(
        &mut self,
        ui: &Ui,
        response: &Response,
        position: Vec2,
        events: &mut Vec<Event>,
    ) {
        let input = ui.input(|input| input.pointer.clone());
        let pointer = |button| pointer(ui, position, button);
        let buttons = [
            PointerButton::Primary,
            PointerButton::Secondary,
            PointerButton::Middle,
        ];
        let pressed = buttons.into_iter().find(|&button| {
            self.hover.is_some() && self.held.is_none() && input.button_pressed(button)
        });
        if pressed.is_some() {
            response.request_focus();
        }
        if self.has_focus != response.has_focus() {
            self.has_focus = response.has_focus();
            events.push(Event::Focus(self.has_focus));
        }
        if let Some(button) = pressed {
            events.push(Event::Press(pointer(button)));
        } else if let Some(button) = self.held
            && input.delta() != egui::Vec2::ZERO
        {
            events.push(Event::Drag(pointer(button)));
        }
        self.held = self.held.or(pressed);
        if let Some(button) = self.held.take_if(|button| !input.button_down(*button)) {
            events.push(Event::Release(pointer(button)));
            if response.double_clicked_by(button) {
                events.push(Event::DoubleClick(pointer(button)));
            }
        }
    }

    /// Adds the progress of a fade, and the tick of a timer that is due.
    fn clock_events(&mut self, now: f64, events: &mut Vec<Event>) {
        if let Some(Fade { start, length }) = self.fade {
            let share = if length > 0.0 {
                ((now - start) / length).min(1.0)
            } else {
                1.0
            };
            events.push(Event::Fade(share as f32));
            if share >= 1.0 {
                self.fade = None;
            }
        }
        if let Some(timer) = &mut self.timer
            && timer.due <= now
        {
            timer.due = (timer.due + timer.period).max(now);
            events.push(Event::Timer);
        }
    }

    /// Carries out an effect that concerns only the area, and returns any event that follows from it.
    fn apply(&mut self, effect: Effect, response: &Response) -> Option<Event> {
        let context = &response.ctx;
        let now = response.ctx.time();
        match effect {
            Effect::SetTimer { seconds } => {
                self.timer = seconds
                    .map(|seconds| f64::from(draw_list::clamp_or_low(seconds, 0.001, 1e6)))
                    .map(|period| Timer {
                        due: now + period,
                        period,
                    });
            }
            Effect::Fade { seconds } => {
                self.fade = Some(Fade {
                    start: now,
                    length: seconds.min(60.0).into(),
                });
            }
            Effect::Popup(items) => {
                self.menu = items;
                popup(response)
                    .open_memory(egui::SetOpenCommand::Bool(true))
                    .close_behavior(egui::PopupCloseBehavior::IgnoreClicks)
                    .show(|ui| menu(ui, &self.menu));
            }
            Effect::StartDrag(dragged) if self.held.is_some() => {
                egui::DragAndDrop::set_payload(context, dragged);
            }
            Effect::AcceptDrop => {
                if let Some(held) = drops::over(response)
                    && held.is_dropped
                {
                    drops::claim(context);
                    return Some(Event::Drop {
                        dragged: Dragged::clone(&held.dragged),
                        position: self.hover.unwrap_or_default(),
                    });
                }
                context.set_cursor_icon(egui::CursorIcon::Copy);
            }
            _ => {}
        }
        None
    }
}
