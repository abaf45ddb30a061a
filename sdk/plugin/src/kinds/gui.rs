//! The calls of a [`Gui`]. After the first, `params` holds only what has changed.

use crate::{
    Map, PluginKind,
    glue::registration::{Handlers, Registration, with_changes},
    protocol::{Answered, methods},
    ui::{Drawing, Effect, Event, Gui, GuiContext, GuiState},
};

methods! {
    /// Gives the shapes that the area shows.
    "draw" since 0: Draw { params: Map, state: GuiState } -> Drawing;
    /// Handles an event. It is optional.
    "event" since 0: HandleEvent { params: Map, state: GuiState, event: Event } -> Answered<Vec<Effect>>;
}

impl Registration {
    #[doc(hidden)]
    pub fn guis<P: Gui>() -> Self {
        let mut handlers = Handlers::<P>::new(PluginKind::Gui);
        handlers.on(|plugin, call: Draw, cx| GuiContext::new(cx, call.state).draw(plugin));
        handlers.on_event(|plugin, HandleEvent { state, event, .. }, cx| {
            with_changes(plugin, |plugin| {
                GuiContext::new(cx, state).send(plugin, &event)
            })
        });
        handlers.register()
    }
}
