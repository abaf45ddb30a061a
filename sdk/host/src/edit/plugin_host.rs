//! The host behind an `EditContext`.

use std::sync::{Mutex, MutexGuard, PoisonError};

use maquette::{
    NodeId, Result, Samples, ToValue, Value, abi::Host, bail, image::Color, protocol::Request,
};

use crate::{Diagnostic, Severity, Transaction};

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
            Request::This if self.this.is_none() => bail!("this plugin is not a node"),
            Request::This => return Ok(self.this.to_value()),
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
            read => return tx.answer(&read),
        }
        Ok(Value::None)
    }

    fn sample(&self, shader: NodeId, samples: &Samples, colors: &mut [Color]) -> Result<()> {
        let snapshot = self.tx().evaluate();
        snapshot.sample(shader, samples, colors)
    }
}
