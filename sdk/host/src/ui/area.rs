//! [`OpenArea`]: a widget that a plugin draws.

use maquette::{
    Map, PluginInfo, PluginKind, Value,
    protocol::{Method, call, request::UiRequest},
    ui::{Drawing, Effect, Event, Font, GuiState, TextMetrics},
};

use super::session::Session;
use crate::{
    base::Result,
    edit::ReadHost,
    model::Document,
    registry::{Answer, Capabilities, Registry},
};

/// How a toolkit measures text.
pub type Measure<'a> = &'a (dyn Fn(&str, Font) -> TextMetrics + Sync);

/// One place where a [`Gui`](maquette::ui::Gui) is shown. It keeps the plugin's state, through reloads too.
pub struct OpenArea {
    session: Session,
    settings: Map,
}

/// What a GUI can ask of the toolkit that shows it.
struct Toolkit<'a> {
    measure: Measure<'a>,
}

impl Answer<UiRequest> for Toolkit<'_> {
    fn answer(&self, request: UiRequest) -> maquette::Result<Value> {
        let UiRequest::MeasureText(request) = request;
        Ok(request.reply((self.measure)(&request.text, request.font)))
    }
}

impl OpenArea {
    /// An area of the GUI plugin `id`.
    pub fn new(registry: &Registry, id: &str) -> Result<Self> {
        Ok(Self {
            session: Session::new(registry, id, PluginKind::Gui)?,
            settings: Map::new(),
        })
    }

    /// Its plugin.
    pub fn info(&self) -> &PluginInfo {
        self.session.plugin.info()
    }

    /// The plugin's fields.
    pub fn values(&self) -> &Map {
        &self.session.values
    }

    /// Sets the fields whose settings differ from those of the last call.
    pub fn configure(&mut self, settings: &Map) -> Result<()> {
        for (name, value) in settings.iter() {
            if self.settings.get(name) != Some(value) {
                self.session.set(name, value)?;
            }
        }
        self.settings = settings.clone();
        Ok(())
    }

    /// Has the plugin draw.
    pub fn draw(&mut self, doc: &Document, state: &GuiState, measure: Measure) -> Result<Drawing> {
        self.follow(doc)?;
        let reads = ReadHost::new(doc, None);
        let toolkit = Toolkit { measure };
        let host = Capabilities {
            ui: Some(&toolkit),
            ..reads.capabilities()
        };
        self.session.call(&host, |params| call::Draw {
            params,
            state: state.clone(),
        })
    }

    /// Tells the plugin of an event, and returns what it asks for.
    pub fn send(
        &mut self,
        doc: &Document,
        state: &GuiState,
        measure: Measure,
        event: Event,
    ) -> Result<Vec<Effect>> {
        self.follow(doc)?;
        let reads = ReadHost::new(doc, None);
        let toolkit = Toolkit { measure };
        let host = Capabilities {
            ui: Some(&toolkit),
            ..reads.capabilities()
        };
        self.session.change(&host, |params| call::HandleEvent {
            params,
            state: state.clone(),
            event,
        })
    }

    fn follow(&mut self, doc: &Document) -> Result<()> {
        if self.session.follow(doc.registry())? {
            self.settings = Map::new();
        }
        Ok(())
    }
}
