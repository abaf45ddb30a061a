//! The hosts of plugins that are not being evaluated.

use std::sync::{Mutex, MutexGuard, PoisonError};

use maquette::{
    NodeId, Result, Samples, ToValue, Value, abi::Host, image::Color, protocol::Request,
};

use crate::{Diagnostic, Document, Severity, Transaction};

struct EditHost<'t, 'a> {
    tx: Mutex<&'t mut Transaction<'a>>,
    this: Option<NodeId>,
}

impl Transaction<'_> {
    /// Lets `call` hand this transaction to a plugin, which acts for the node `this`.
    pub(super) fn as_host<T>(
        &mut self,
        this: Option<NodeId>,
        call: impl FnOnce(&dyn Host) -> T,
    ) -> T {
        call(&EditHost { tx: Mutex::new(self), this })
    }
}

impl<'t, 'a> EditHost<'t, 'a> {
    fn tx(&self) -> MutexGuard<'_, &'t mut Transaction<'a>> {
        self.tx.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Host for EditHost<'_, '_> {
    fn request(&self, request: Request) -> Result<Value> {
        let mut tx = self.tx();
        match request {
            Request::Duplicate(nodes) => return Ok(tx.duplicate(&nodes)?.to_value()),
            Request::SetKey { node, path, key } => {
                return Ok(tx.set_key(node, &path, key)?.to_value());
            }
            Request::Connect { from, to } => tx.connect(&from, &to)?,
            Request::Disconnect(to) => return Ok(tx.disconnect(&to)?.to_value()),
            Request::OpenDialog(spec) => {
                tx.prepare_call(&spec.type_id.as_str().into(), maquette::PluginKind::Dialog)
                    .map_err(|cause| {
                        maquette::Error::new(cause).context("a dialog must be listed in `export!`")
                    })?;
                tx.doc.dialogs.push(spec);
            }
            Request::SetRange(range) => tx.set_range(range),
            Request::Select(nodes) => tx.select(nodes)?,
            Request::Reparent { node, place } => tx.reparent(node, place)?,
            Request::TransferLinks { from, to } => tx.transfer_links(from, to)?,
            Request::Insert { spec, place } => return Ok(tx.insert(spec, place)?.to_value()),
            Request::Remove(node) => tx.remove(node)?,
            Request::Move { node, place } => tx.move_to(node, place)?,
            Request::Set { node, path, value } => tx.set(node, &path, value)?,
            Request::Convert { node, spec } => tx.convert(node, spec)?,
            Request::Send { node, message } => tx.post(node, message)?,
            Request::Warn(message) => {
                let warning = match self.this.and_then(|this| tx.get(this)) {
                    Some(node) => node.diagnostic(Severity::Warning, message),
                    None => Diagnostic::new(Severity::Warning, message),
                };
                tx.doc.warnings.push(warning);
            }
            read => return tx.answer(self.this, &read),
        }
        Ok(Value::None)
    }

    fn sample(&self, shader: NodeId, samples: &Samples, colors: &mut [Color]) -> Result<()> {
        let snapshot = self.tx().evaluate();
        snapshot.sample(shader, samples, colors)
    }
}

/// The host of an exporter, or of a handler that is asked a question: it lets a plugin only read.
pub(crate) struct ReadHost<'a> {
    doc: &'a Document,
    this: Option<NodeId>,
    warnings: Mutex<Vec<Diagnostic>>,
}

impl<'a> ReadHost<'a> {
    pub(crate) fn new(doc: &'a Document, this: Option<NodeId>) -> Self {
        Self { doc, this, warnings: Mutex::default() }
    }

    pub(crate) fn into_warnings(self) -> Vec<Diagnostic> {
        self.warnings.into_inner().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Host for ReadHost<'_> {
    fn request(&self, request: Request) -> Result<Value> {
        let Request::Warn(message) = request else { return self.doc.answer(self.this, &request) };
        let mut warnings = self.warnings.lock().unwrap_or_else(PoisonError::into_inner);
        warnings.push(Diagnostic::new(Severity::Warning, message));
        Ok(Value::None)
    }

    fn sample(&self, shader: NodeId, samples: &Samples, colors: &mut [Color]) -> Result<()> {
        self.doc.evaluate().sample(shader, samples, colors)
    }
}
