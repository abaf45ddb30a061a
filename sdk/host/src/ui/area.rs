use maquette::{
    Map, NodeId, PluginInfo, PluginKind, Samples, ToValue, Value,
    abi::Host,
    image::Color,
    protocol::{Call, Request},
    ui::{Drawing, Effect, Event, Font, GuiState, TextMetrics},
};

use super::session::Session;
use crate::{Document, Registry, Result, edit::ReadHost};

/// How a toolkit measures text.
pub type Measure<'a> = &'a (dyn Fn(&str, Font) -> TextMetrics + Sync);

/// One place where a [`Gui`](maquette::ui::Gui) is shown. It keeps the plugin's state, through reloads too.
pub struct OpenArea {
    session: Session,
    settings: Map,
}

struct AreaHost<'a>(ReadHost<'a>, Measure<'a>);

impl Host for AreaHost<'_> {
    fn request(&self, request: Request) -> maquette::Result<Value> {
        match request {
            Request::Measure { text, font } => Ok(self.1(&text, font).to_value()),
            other => self.0.request(other),
        }
    }

    fn sample(
        &self,
        shader: NodeId,
        samples: &Samples,
        colors: &mut [Color],
    ) -> maquette::Result<()> {
        self.0.sample(shader, samples, colors)
    }
}

impl OpenArea {
    /// An area of the GUI plugin `id`.
    pub fn new(registry: &Registry, id: &str) -> Result<Self> {
        Ok(Self { session: Session::new(registry, id, PluginKind::Gui)?, settings: Map::new() })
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
        let mut changed =
            settings.iter().filter(|(name, value)| self.settings.get(name) != Some(value));
        changed.try_for_each(|(name, value)| self.session.set(name, value))?;
        self.settings = settings.clone();
        Ok(())
    }

    /// Has the plugin draw.
    pub fn draw(&mut self, doc: &Document, state: &GuiState, measure: Measure) -> Result<Drawing> {
        self.follow(doc)?;
        self.session.call(&AreaHost(ReadHost::new(doc, None), measure), |params| Call::Draw {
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
        self.session.change(&AreaHost(ReadHost::new(doc, None), measure), |params| Call::Event {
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
