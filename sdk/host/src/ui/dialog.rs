//! [`OpenDialog`]: a window whose gadgets a plugin lays out.

use maquette::{
    Description, Map, NodeSpec, PluginKind, ToValue, Value,
    protocol::call,
    ui::{DialogEvent, Layout, Next, Row},
};

use super::session::Session;
use crate::{
    base::{ErrorKind, Result},
    edit::ReadHost,
    model::Document,
    registry::{Capabilities, PluginType},
};

/// A [`Dialog`](maquette::ui::Dialog) that is being shown. It keeps the plugin's values, through reloads too.
pub struct OpenDialog {
    session: Session,
    is_open: bool,
    version: u64,
    gesture: Option<u64>,
}

impl OpenDialog {
    /// Opens a dialog, from its id or its struct, and sends it [`DialogEvent::Open`].
    pub fn new(doc: &mut Document, spec: impl Into<NodeSpec>) -> Result<Self> {
        let spec = spec.into();
        let mut session = Session::new(doc.registry(), &spec.type_id, PluginKind::Dialog)?;
        for (path, value) in spec.values.iter() {
            session.set(path, value)?;
        }
        let mut dialog = Self {
            session,
            is_open: true,
            version: 0,
            gesture: None,
        };
        dialog.send(doc, DialogEvent::Open)?;
        Ok(dialog)
    }

    /// Its plugin.
    pub fn plugin(&self) -> &PluginType {
        &self.session.plugin
    }

    /// Its fields.
    pub fn values(&self) -> &Map {
        &self.session.values
    }

    /// Whether it has not yet closed.
    pub fn is_open(&self) -> bool {
        self.is_open
    }

    /// A number that rises whenever its values or its code may have changed, and with them its trees.
    pub fn version(&self) -> u64 {
        self.version
    }

    /// Its gadgets. Call this first in each frame: it also switches to a reloaded plugin.
    pub fn layout(&mut self, doc: &Document) -> Result<Layout> {
        self.version += u64::from(self.session.follow(doc.registry())?);
        self.session
            .call(&ReadHost::new(doc, None).capabilities(), |params| {
                call::GetLayout { params }
            })
    }

    /// Its fields in `language`, hidden, disabled or narrowed as their values ask.
    pub fn description(&mut self, language: &str) -> Result<Description> {
        let description = self.session.plugin.info_in(language).params.clone();
        if !self.session.plugin.has_hook("describe") {
            return Ok(description);
        }
        let describe = |params| call::Describe {
            params,
            description: description.clone(),
        };
        let changed = self.session.call(&Capabilities::none(), describe)?;
        Ok(changed.unwrap_or(description))
    }

    /// Sets a field as the user does, and sends [`DialogEvent::Changed`].
    pub fn set(&mut self, doc: &mut Document, path: &str, value: impl ToValue) -> Result<()> {
        let value: Value = value.to_value();
        let param = self.session.plugin.info().params.at(path);
        param
            .and_then(|param| doc.check_links(&param, &value))
            .map_err(ErrorKind::Value.because())?;
        self.session.set(path, &value)?;
        self.send(doc, DialogEvent::Changed(path.into()))
    }

    /// Makes its edits from now on one undo step with others of the same number, as for a drag of a slider.
    pub fn set_gesture(&mut self, gesture: Option<u64>) {
        self.gesture = gesture;
    }

    /// Tells it what the user did. Its edits are one undo step.
    pub fn send(&mut self, doc: &mut Document, event: DialogEvent) -> Result<()> {
        self.session.follow(doc.registry())?;
        self.version += 1;
        let name = self.plugin().info().label.clone();
        let ends = matches!(event, DialogEvent::Accept | DialogEvent::Cancel);
        let next: Next = doc.transact_in(&name, self.gesture, |tx| {
            tx.hosting(|host| {
                self.session
                    .change(host, |params| call::HandleDialogEvent { params, event })
            })
        })?;
        if next == Next::Close || (next == Next::Auto && ends) {
            self.is_open = false;
        }
        Ok(())
    }

    /// The rows of one of its trees that are below `parent`, or at the top.
    pub fn children(&mut self, tree: &str, parent: Option<u32>) -> Result<Vec<u32>> {
        self.session
            .call(&Capabilities::none(), |params| call::GetRows {
                params,
                tree: tree.into(),
                parent,
            })
    }

    /// One row of one of its trees.
    pub fn row(&mut self, tree: &str, id: u32) -> Result<Row> {
        self.session
            .call(&Capabilities::none(), |params| call::GetRow {
                params,
                tree: tree.into(),
                id,
            })
    }
}
