//! Sending messages. Those raised by a handler wait in a queue, so handlers never nest.

use maquette::{
    Message, NodeId, Query, Reply,
    protocol::{Call, Handled},
};
use rustc_hash::FxHashSet;

use crate::{Document, Error, ErrorKind, Result, Severity, Transaction};

#[derive(Default)]
pub(super) struct Mailbox {
    posted: Vec<(NodeId, Message)>,
    /// The nodes that are due a `Message::Update`.
    updated: Vec<NodeId>,
    /// How many messages handlers have raised since the host last sent one.
    raised: usize,
}

impl Mailbox {
    pub(super) fn mark(&self) -> (usize, usize) {
        (self.posted.len(), self.updated.len())
    }

    pub(super) fn roll_back(&mut self, (posted, updated): (usize, usize)) {
        self.posted.truncate(posted);
        self.updated.truncate(updated);
    }
}

impl Document {
    /// Sends a message in a transaction of its own. See [`Transaction::send`].
    pub fn send(&mut self, node: NodeId, message: Message) -> Result<Reply> {
        let name = match &message {
            Message::Button(path) => self.node(node)?.describe(path)?.label,
            _ => self.node(node)?.name().into(),
        };
        self.transact(&name, |tx| tx.send(node, message))
    }

    /// Sends a [`Query`] in a transaction of its own. `None` if the node does not know it.
    pub fn ask<Q: Query>(&mut self, node: NodeId, query: &Q) -> Result<Option<Q::Answer>> {
        match self.send(node, Message::custom(query))? {
            Reply::Value(answer) => answer.to().map(Some).map_err(ErrorKind::Plugin.because()),
            _ => Ok(None),
        }
    }
}

impl Transaction<'_> {
    /// Sends a message and returns the reply.
    ///
    /// Whatever the handler posts is delivered before this returns. If the handler fails, its edits
    /// are rolled back.
    #[doc(alias = "Message")]
    pub fn send(&mut self, node: NodeId, message: Message) -> Result<Reply> {
        self.transact(|tx| {
            tx.mailbox.raised = 0;
            let reply = tx.deliver(node, message)?;
            tx.deliver_posted()?;
            Ok(reply)
        })
    }

    pub(super) fn post(&mut self, node: NodeId, message: Message) -> Result<()> {
        self.node(node)?;
        self.mailbox.posted.push((node, message));
        Ok(())
    }

    pub(super) fn note_update(&mut self, node: NodeId) {
        if self.get(node).and_then(|node| node.plugin()).is_some_and(|p| p.has_hook("message")) {
            self.mailbox.updated.push(node);
        }
    }

    /// Delivers all that is due at the end of the transaction.
    pub(super) fn finish_messages(&mut self) -> Result<()> {
        self.mailbox.raised = 0;
        while self.mailbox.mark() != (0, 0) {
            let mut seen = FxHashSet::default();
            let updated = self.mailbox.updated.drain(..).filter(|&node| seen.insert(node));
            self.mailbox.posted.extend(updated.map(|node| (node, Message::Update)));
            self.deliver_posted()?;
        }
        Ok(())
    }

    /// Nobody waits for the replies to these, so a handler that fails only leaves a warning.
    pub(super) fn deliver_posted(&mut self) -> Result<()> {
        let bound = 1000 + 4 * self.node_count();
        while !self.mailbox.posted.is_empty() {
            for (id, message) in std::mem::take(&mut self.mailbox.posted) {
                let Some(name) = self.get(id).map(|node| node.node.name.clone()) else { continue };
                self.mailbox.raised += 1;
                if self.mailbox.raised > bound {
                    let cause =
                        format!("{name:?}: messages were still being raised after {bound} of them");
                    return Err(Error::new(ErrorKind::Limit, cause));
                }
                if let Err(error) = self.deliver(id, message) {
                    self.doc.warnings.push(crate::Diagnostic::new(Severity::Warning, error));
                }
            }
        }
        Ok(())
    }

    fn deliver(&mut self, id: NodeId, message: Message) -> Result<Reply> {
        let node = self.node(id)?;
        let Some(plugin) = node.shared_plugin().filter(|p| p.has_hook("message")).cloned() else {
            return Ok(Reply::Unhandled);
        };
        let name = node.node.name.clone();
        let failed = |cause| Error::new(ErrorKind::Plugin, format_args!("{name:?}: {cause}"));
        let is_update = message == Message::Update;
        let call = Call::Message { params: node.checked_params().map_err(failed)?, message };
        self.transact(|tx| {
            let result = tx.as_host(Some(id), |host| plugin.create()?.call(&call, host));
            let result =
                result.and_then(|result| result.unwrap_or_default().to::<Option<Handled>>());
            let Handled { reply, changed } = result.map_err(failed)?.unwrap_or_default();
            let (posted, updated) = tx.mailbox.mark();
            changed.iter().try_for_each(|(name, value)| tx.set(id, name, value))?;
            if is_update {
                // The node knows what it did in answer to its own update.
                tx.mailbox.roll_back((posted, updated));
            }
            Ok(reply)
        })
    }
}
