//! The widget for a [`Gui`](maquette::ui::Gui): egui's input as events, and its draw list as shapes.

use egui::{Id, PointerButton, Response, Ui};
use maquette::{
    Dragged, Map, MenuItem, Value,
    glam::Vec2,
    ui::{Effect, Event, GuiState, Modifiers, MouseButton, Pointer},
};
use maquette_host::{Document, OpenArea, Result};
use rustc_hash::FxHashMap;

use crate::{draw_list, drops, theme};

/// The state of each area, by its place in the UI, and their errors that are not yet in the log.
#[derive(Default)]
pub(crate) struct Areas(FxHashMap<Id, Area>, pub Vec<maquette_host::Error>);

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
    /// When it next runs out, and its period.
    timer: Option<(f64, f64)>,
    /// When it started, and its length.
    fade: Option<(f64, f64)>,
    menu: Vec<MenuItem>,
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
            ui.add(
                egui::Label::new(
                    egui::RichText::new(error.to_string()).color(ui.visuals().error_fg_color),
                )
                .truncate(),
            );
            self.1.push(error);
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
        let (id, context) = (request.id.with(request.gui), ui.ctx().clone());
        let area = match self.0.entry(id) {
            std::collections::hash_map::Entry::Occupied(known) => known.into_mut(),
            vacant => vacant.or_insert(Area::new(OpenArea::new(doc.registry(), request.gui)?)),
        };
        area.seen = context.cumulative_pass_nr();
        area.plugin.configure(request.settings)?;
        let (measure, mut state) = (
            |text: &str, font| draw_list::measure(&context, text, font),
            GuiState::default(),
        );
        (state.is_mixed, state.is_enabled, state.theme) = (
            request.value.is_none(),
            ui.is_enabled(),
            theme::for_plugins(ui),
        );
        state.value = request.value.unwrap_or_default();
        if area.size == Vec2::ZERO {
            area.min_size = area.plugin.draw(doc, &state, &measure)?.min_size;
        }

        let least = area.min_size.max(Vec2::ONE).min(Vec2::splat(1e4));
        let rect = ui
            .allocate_space(egui::vec2(ui.available_width().max(least.x), least.y))
            .1;
        let response = theme::named(ui.interact(rect, id, egui::Sense::click_and_drag()), || {
            request.name.into()
        });
        let mut events = area.events(ui, &response);
        (state.size, state.has_focus) = (area.size, area.has_focus);
        events.reverse();
        while let Some(event) = events.pop() {
            for effect in area.plugin.send(doc, &state, &measure, event)? {
                if let Effect::SetValue { value } = &effect {
                    (state.value, state.is_mixed) = (value.clone(), false);
                }
                match area.apply(effect, &response) {
                    Ok(event) => events.extend(event),
                    Err(for_parent) => effects.push(for_parent),
                }
            }
        }
        let drawing = area.plugin.draw(doc, &state, &measure)?;
        draw_list::paint(&ui.painter_at(rect), rect.min, &drawing.shapes);
        if std::mem::replace(&mut area.min_size, drawing.min_size).distance(drawing.min_size) > 0.0
            || area.fade.is_some()
        {
            context.request_repaint();
        }
        area.timer.into_iter().for_each(|(next, _)| {
            context.request_repaint_after_secs((next - context.time()) as f32)
        });
        Ok(())
    }

    pub(crate) fn has(&self, id: Id) -> bool {
        self.0.contains_key(&id)
    }

    /// An area that is hidden for a moment keeps its state; one that is long gone does not.
    pub(crate) fn forget_unseen(&mut self, context: &egui::Context) {
        self.0
            .retain(|_, area| area.seen + 1000 > context.cumulative_pass_nr());
    }
}

/// Shows a menu's items, and returns the id of the one that was clicked.
pub(crate) fn menu(ui: &mut Ui, items: &[MenuItem]) -> Option<String> {
    let mut chosen = None;
    for item in items {
        let found = match item.items.is_empty() {
            true => ui.button(&item.label).clicked().then(|| item.id.clone()),
            false => ui
                .menu_button(&item.label, |ui| menu(ui, &item.items))
                .inner
                .flatten(),
        };
        chosen = chosen.or(found);
    }
    chosen
}

fn modifiers(held: egui::Modifiers) -> Modifiers {
    let mut modifiers = Modifiers::default();
    (modifiers.shift, modifiers.command, modifiers.alt) = (held.shift, held.command, held.alt);
    modifiers
}

impl Area {
    fn new(plugin: OpenArea) -> Self {
        let (seen, size, min_size, hover, has_focus, held, timer, fade, menu) = Default::default();
        Self {
            plugin,
            seen,
            size,
            min_size,
            hover,
            has_focus,
            held,
            timer,
            fade,
            menu,
        }
    }

    fn events(&mut self, ui: &Ui, response: &Response) -> Vec<Event> {
        let (mut events, now, input) = (
            Vec::new(),
            ui.ctx().time(),
            ui.input(|input| input.pointer.clone()),
        );
        let vector = |vector: egui::Vec2| Vec2::new(vector.x, vector.y);
        let position = vector(input.latest_pos().unwrap_or_default() - response.rect.min);
        let pointer = |button| {
            let mut pointer = Pointer::at(position);
            (pointer.delta, pointer.modifiers) = (
                vector(input.delta()),
                modifiers(ui.input(|input| input.modifiers)),
            );
            pointer.button = match button {
                PointerButton::Secondary => MouseButton::Secondary,
                PointerButton::Middle => MouseButton::Middle,
                _ => MouseButton::Primary,
            };
            pointer
        };
        if std::mem::replace(&mut self.size, vector(response.rect.size())) != self.size {
            events.push(Event::Resize(self.size));
        }
        let hover = Some(position).filter(|_| response.contains_pointer() && response.enabled());
        if std::mem::replace(&mut self.hover, hover) != hover {
            events.push(hover.map_or(Event::Leave, Event::Hover));
        }
        let buttons = [
            PointerButton::Primary,
            PointerButton::Secondary,
            PointerButton::Middle,
        ];
        let pressed = buttons
            .into_iter()
            .find(|&button| hover.is_some() && self.held.is_none() && input.button_pressed(button));
        pressed.into_iter().for_each(|_| response.request_focus());
        if std::mem::replace(&mut self.has_focus, response.has_focus()) != self.has_focus {
            events.push(Event::Focus(self.has_focus));
        }
        match (pressed, self.held) {
            (Some(button), _) => events.push(Event::Press(pointer(button))),
            (_, Some(button)) if input.delta() != egui::Vec2::ZERO => {
                events.push(Event::Drag(pointer(button)))
            }
            _ => {}
        }
        self.held = self.held.or(pressed);
        if let Some(button) = self.held.take_if(|button| !input.button_down(*button)) {
            events.push(Event::Release(pointer(button)));
            events.extend(
                response
                    .double_clicked_by(button)
                    .then(|| Event::DoubleClick(pointer(button))),
            );
        }
        if self.has_focus {
            let arrows = egui::EventFilter {
                horizontal_arrows: true,
                vertical_arrows: true,
                ..Default::default()
            };
            ui.memory_mut(|memory| memory.set_focus_lock_filter(response.id, arrows));
        }
        ui.input(|input| {
            events.extend(input.events.iter().filter_map(|event| match event {
                egui::Event::Key {
                    key,
                    pressed: true,
                    modifiers: held,
                    ..
                } if self.has_focus => Some(Event::Key {
                    name: key.name().into(),
                    modifiers: modifiers(*held),
                }),
                egui::Event::Text(text) if self.has_focus => Some(Event::Text(text.clone())),
                _ => None,
            }));
            let scroll = vector(input.smooth_scroll_delta());
            events
                .extend((hover.is_some() && scroll != Vec2::ZERO).then_some(Event::Scroll(scroll)));
        });
        if let Some((start, length)) = self.fade {
            let share = if length > 0.0 {
                ((now - start) / length).min(1.0)
            } else {
                1.0
            };
            events.push(Event::Fade(share as f32));
            self.fade = self.fade.filter(|_| share < 1.0);
        }
        if let Some((next, period)) = self.timer.as_mut().filter(|(next, _)| *next <= now) {
            *next = (*next + *period).max(now);
            events.push(Event::Timer);
        }
        if let Some((dragged, _)) = drops::over(response).filter(|_| response.enabled()) {
            events.push(Event::DragOver {
                dragged: Dragged::clone(&dragged),
                position,
            });
        }
        let popup = egui::Popup::menu(response)
            .id(response.id.with("menu"))
            .open_memory(None)
            .at_pointer_fixed();
        events.extend(
            popup
                .show(|ui| menu(ui, &self.menu))
                .and_then(|shown| shown.inner)
                .map(Event::Chosen),
        );
        events
    }

    /// Returns the event that follows from it, or else gives back an effect that is for the parent.
    fn apply(&mut self, effect: Effect, response: &Response) -> Result<Option<Event>, Effect> {
        let (context, now) = (&response.ctx, response.ctx.time());
        match effect {
            Effect::SetTimer { seconds } => {
                self.timer = seconds
                    .map(|seconds| f64::from(draw_list::within(seconds, 0.001, 1e6)))
                    .map(|period| (now + period, period))
            }
            Effect::Fade { seconds } => self.fade = Some((now, seconds.min(60.0).into())),
            Effect::Popup(items) => {
                self.menu = items;
                let popup = egui::Popup::menu(response)
                    .id(response.id.with("menu"))
                    .at_pointer_fixed();
                popup
                    .open_memory(egui::SetOpenCommand::Bool(true))
                    .close_behavior(egui::PopupCloseBehavior::IgnoreClicks)
                    .show(|ui| menu(ui, &self.menu));
            }
            Effect::StartDrag(dragged) if self.held.is_some() => {
                egui::DragAndDrop::set_payload(context, dragged)
            }
            Effect::AcceptDrop => {
                if let Some((dragged, true)) = drops::over(response) {
                    drops::claim(context);
                    return Ok(Some(Event::Drop {
                        dragged: Dragged::clone(&dragged),
                        position: self.hover.unwrap_or_default(),
                    }));
                }
                context.set_cursor_icon(egui::CursorIcon::Copy);
            }
            Effect::SetValue { .. } | Effect::Notify { .. } => return Err(effect),
            _ => {}
        }
        Ok(None)
    }
}
