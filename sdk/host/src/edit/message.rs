//! Sending messages. Those raised by a handler wait in a queue, so handlers never nest.

use std::mem::discriminant;

use maquette::{
    Message, NodeId, Query, Reply,
    protocol::{Handled, call},
};
use rustc_hash::FxHashSet;

use super::plugin_host::ReadHost;
use crate::{
    Diagnostic, Document, Error, ErrorKind, NodeRef, PluginType, Result, Severity, Transaction,
    registry::Capabilities,
};

#[derive(Default)]
pub(super) struct Mailbox {
    posted: Vec<(NodeId, Message)>,
    /// Each of these is delivered once, however often it is listed, when the transaction ends.
    due: Vec<(NodeId, Message)>,
    /// How many messages handlers have raised since the host last sent one, and how many they may.
    raised: usize,
    bound: usize,
}

impl Mailbox {
    pub(super) fn mark(&self) -> (usize, usize) {
        (self.posted.len(), self.due.len())
    }

    pub(super) fn roll_back(&mut self, (posted, due): (usize, usize)) {
        self.posted.truncate(posted);
        self.due.truncate(due);
    }
}

impl NodeRef<'_> {
    /// Sends one of the [`Message`]s that are questions. The handler can read, but not edit.
    pub fn ask(&self, question: Message) -> Result<Reply> {
        self.question(question).map_err(|cause| {
            Error::new(
                ErrorKind::Plugin,
                format_args!("{:?}: {cause}", self.name()),
            )
        })
    }

    pub(crate) fn question(&self, message: Message) -> maquette::Result<Reply> {
        if self.is_material() {
            return self.answer_network(&message);
        }
        let Some(plugin) = self.plugin().filter(|_| self.can_answer()) else {
            return Ok(Reply::Unhandled);
        };
        let host = ReadHost::new(self.doc, Some(self.id));
        Ok(handle(plugin, &self.message_call(message)?, &host.capabilities())?.reply)
    }

    pub(super) fn listens(&self) -> bool {
        self.plugin()
            .is_some_and(|plugin| plugin.has_hook("message"))
    }

    /// A node with a bad value is in error already, and must not spoil what is asked of all.
    pub(super) fn can_answer(&self) -> bool {
        self.listens() && self.checked_params(self.params()).is_ok()
    }

    fn message_call(&self, message: Message) -> maquette::Result<call::HandleMessage> {
        Ok(call::HandleMessage {
            params: self.checked_params(&self.pose(self.doc.time()).params)?,
            message,
        })
    }
}

/// Has a plugin handle a message. One that it does not know is simply unhandled.
fn handle(
    plugin: &PluginType,
    call: &call::HandleMessage,
    host: &Capabilities,
) -> maquette::Result<Handled> {
    Ok(plugin.try_call(call, host)?.flatten().unwrap_or_default())
}

impl Document {
    /// Sends a message in a transaction of its own. See [`Transaction::send`].
    pub fn send(&mut self, node: NodeId, message: Message) -> Result<Reply> {
        let name = self.node(node)?.node.name.clone();
        self.transact(&name, |tx| tx.send(node, message))
    }

    /// Sends a [`Query`] in a transaction of its own. `None` if the node does not know it.
    pub fn query<Q: Query>(&mut self, node: NodeId, query: &Q) -> Result<Option<Q::Answer>> {
        match self.send(node, Message::custom(query))? {
            Reply::Value(answer) => answer.to().map(Some).map_err(ErrorKind::Plugin.because()),
            _ => Ok(None),
        }
    }

    /// Tells every node of something that happened to the document.
    pub(crate) fn announce(&mut self, name: &str, message: &Message) -> Result<()> {
        if !self
            .registry
            .plugins()
            .any(|plugin| plugin.has_hook("message"))
        {
            return Ok(());
        }
        self.transact(name, |tx| {
            tx.tell(Vec::from_iter(tx.nodes().map(|node| node.id)), message)
        })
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
            tx.start_exchange();
            let reply = tx.deliver(node, message)?;
            tx.deliver_posted()?;
            Ok(reply)
        })
    }

    /// Sends a message to `root` and all that it owns in every branch, or to the whole document,
    /// owners first. Returns the replies of the nodes that handled it.
    ///
    /// Each node that owns others is then asked [`Message::Filter`], and may keep it from them.
    #[doc(alias = "MultiMessage")]
    pub fn broadcast(
        &mut self,
        root: Option<NodeId>,
        message: &Message,
    ) -> Result<Vec<(NodeId, Reply)>> {
        root.map(|root| self.node(root)).transpose()?;
        let nodes = Vec::from_iter(root.into_iter().chain(self.tree.owned_by(root)));
        self.transact(|tx| {
            let (mut replies, mut blocked) = (Vec::new(), FxHashSet::default());
            for id in nodes {
                let Some(node) = tx.get(id) else { continue };
                if node
                    .node
                    .owner
                    .is_some_and(|owner| blocked.contains(&owner))
                {
                    blocked.insert(id);
                } else if node.can_answer() {
                    replies.push((id, tx.send(id, message.clone())?));
                    if let Some(node) = tx
                        .get(id)
                        .filter(|_| tx.tree.owned_by(Some(id)).next().is_some())
                        && node.ask(Message::Filter(Box::new(message.clone())))? == Reply::Refuse
                    {
                        blocked.insert(id);
                    }
                }
            }
            replies.retain(|(_, reply)| *reply != Reply::Unhandled);
            Ok(replies)
        })
    }

    /// Sends a message whose replies nobody needs.
    pub(super) fn tell(&mut self, nodes: Vec<NodeId>, message: &Message) -> Result<()> {
        let listeners = Vec::from_iter(
            nodes
                .into_iter()
                .filter(|&id| self.get(id).is_some_and(|node| node.listens())),
        );
        self.mailbox
            .posted
            .extend(listeners.into_iter().map(|id| (id, message.clone())));
        self.start_exchange();
        self.deliver_posted()
    }

    pub(super) fn post(&mut self, node: NodeId, message: Message) -> Result<()> {
        self.node(node)?;
        self.mailbox.posted.push((node, message));
        Ok(())
    }

    /// Makes a message due at the end of the transaction.
    pub(super) fn note(&mut self, node: NodeId, message: Message) {
        if self.get(node).is_some_and(|node| node.listens()) {
            self.mailbox.due.push((node, message));
        }
    }

    /// Delivers all that is due at the end of the transaction.
    pub(super) fn finish_messages(&mut self) -> Result<()> {
        self.start_exchange();
        while self.mailbox.mark() != (0, 0) {
            let mut seen = FxHashSet::default();
            let due = self
                .mailbox
                .due
                .drain(..)
                .filter(|(node, message)| seen.insert((*node, discriminant(message))));
            self.mailbox.posted.extend(due);
            self.deliver_posted()?;
        }
        Ok(())
    }

    /// The bound is fixed now, or a handler that adds nodes could outrun it.
    pub(super) fn start_exchange(&mut self) {
        (self.mailbox.raised, self.mailbox.bound) = (0, 1000 + 8 * self.node_count());
    }

    /// Nobody waits for the replies to these, so a handler that fails only leaves a warning.
    pub(super) fn deliver_posted(&mut self) -> Result<()> {
        let bound = self.mailbox.bound;
        while !self.mailbox.posted.is_empty() {
            for (id, message) in std::mem::take(&mut self.mailbox.posted) {
                let Some(name) = self.get(id).map(|node| node.node.name.clone()) else {
                    continue;
                };
                self.mailbox.raised += 1;
                if self.mailbox.raised > bound {
                    let cause =
                        format!("{name:?}: messages were still being raised after {bound} of them");
                    return Err(Error::new(ErrorKind::Limit, cause));
                }
                if let Err(error) = self.deliver(id, message) {
                    self.doc
                        .warnings
                        .push(Diagnostic::new(Severity::Warning, error));
                }
            }
        }
        Ok(())
    }

    fn deliver(&mut self, id: NodeId, message: Message) -> Result<Reply> {
        let node = self.node(id)?;
        let name = node.node.name.clone();
        let failed = |cause| Error::new(ErrorKind::Plugin, format_args!("{name:?}: {cause}"));
        if node.is_material() {
            return self.transact(|tx| tx.edit_network(id, &message).map_err(failed));
        }
        let Some(plugin) = node.shared_plugin().filter(|_| node.listens()).cloned() else {
            return Ok(Reply::Unhandled);
        };
        let is_update = message == Message::Update;
        let call = node.message_call(message).map_err(failed)?;
        self.transact(|tx| {
            let result = tx.as_host(Some(id), |host| handle(&plugin, &call, host));
            let Handled { reply, changed } = result.map_err(failed)?;
            let mark = tx.mailbox.mark();
            changed
                .iter()
                .try_for_each(|(name, value)| tx.store(id, name, value))?;
            if is_update {
                // The node knows what it did in answer to its own update.
                tx.mailbox.roll_back(mark);
            }
            Ok(reply)
        })
    }
}
