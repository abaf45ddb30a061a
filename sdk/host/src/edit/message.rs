//! Sending messages. Those raised by a handler wait in a queue, so handlers never nest.

use std::mem::discriminant;

use maquette::{
    Message, NodeId, Query, Reply,
    protocol::{Handled, call},
};
use rustc_hash::FxHashSet;

use super::{ReadHost, Transaction};
use crate::{
    base::{Diagnostic, Error, ErrorKind, Result, Severity},
    model::{Document, NodeRef},
    registry::{Capabilities, PluginType},
};

/// An exchange is taken to be endless after this many messages, and so many more for each node.
const MAX_RAISED: usize = 1000;
const MAX_RAISED_PER_NODE: usize = 8;

/// A message on its way to a node.
struct Letter {
    to: NodeId,
    message: Message,
}

/// How full a [`Mailbox`] was at some moment.
#[derive(Clone, Copy)]
pub(super) struct Mark {
    posted: usize,
    due: usize,
}

#[derive(Default)]
pub(super) struct Mailbox {
    posted: Vec<Letter>,
    /// Each of these is delivered once, however often it is listed, when the transaction ends.
    due: Vec<Letter>,
    /// How many messages handlers have raised since the host last sent one, and how many they may.
    raised: usize,
    bound: usize,
}

impl Mailbox {
    pub(super) fn mark(&self) -> Mark {
        Mark {
            posted: self.posted.len(),
            due: self.due.len(),
        }
    }

    pub(super) fn roll_back(&mut self, mark: Mark) {
        self.posted.truncate(mark.posted);
        self.due.truncate(mark.due);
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
        let name = self.node(node)?.stored.name.clone();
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
        if !self.registry().has_listeners() {
            return Ok(());
        }
        let all = self.nodes().map(|node| node.id).collect();
        self.transact(name, |tx| tx.tell(all, message))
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
        if let Some(root) = root {
            self.node(root)?;
        }
        let nodes: Vec<NodeId> = root.into_iter().chain(self.tree().owned_by(root)).collect();
        self.transact(|tx| {
            let mut replies = Vec::new();
            let mut blocked = FxHashSet::default();
            for id in nodes {
                let Some(node) = tx.get(id) else { continue };
                if node
                    .stored
                    .owner
                    .is_some_and(|owner| blocked.contains(&owner))
                {
                    blocked.insert(id);
                } else if node.can_answer() {
                    replies.push((id, tx.send(id, message.clone())?));
                    if tx.filters_out(id, message)? {
                        blocked.insert(id);
                    }
                }
            }
            replies.retain(|(_, reply)| *reply != Reply::Unhandled);
            Ok(replies)
        })
    }

    /// Whether a node keeps a broadcast from those that it owns.
    fn filters_out(&self, id: NodeId, message: &Message) -> Result<bool> {
        // It may have removed itself.
        let Some(node) = self.get(id) else {
            return Ok(false);
        };
        let owns_any = self.tree().owned_by(Some(id)).next().is_some();
        Ok(owns_any && node.ask(Message::Filter(Box::new(message.clone())))? == Reply::Refuse)
    }

    /// Sends a message whose replies nobody needs.
    pub(super) fn tell(&mut self, nodes: Vec<NodeId>, message: &Message) -> Result<()> {
        for to in nodes {
            if self.get(to).is_some_and(|node| node.listens()) {
                self.mailbox.posted.push(Letter {
                    to,
                    message: message.clone(),
                });
            }
        }
        self.start_exchange();
        self.deliver_posted()
    }

    pub(super) fn post(&mut self, node: NodeId, message: Message) -> Result<()> {
        self.node(node)?;
        self.mailbox.posted.push(Letter { to: node, message });
        Ok(())
    }

    /// Makes a message due at the end of the transaction.
    pub(super) fn note(&mut self, node: NodeId, message: Message) {
        if self.get(node).is_some_and(|node| node.listens()) {
            self.mailbox.due.push(Letter { to: node, message });
        }
    }

    /// Delivers all that is due at the end of the transaction.
    pub(super) fn finish_messages(&mut self) -> Result<()> {
        self.start_exchange();
        while !self.mailbox.posted.is_empty() || !self.mailbox.due.is_empty() {
            let mut seen = FxHashSet::default();
            for letter in self.mailbox.due.drain(..) {
                if seen.insert((letter.to, discriminant(&letter.message))) {
                    self.mailbox.posted.push(letter);
                }
            }
            self.deliver_posted()?;
        }
        Ok(())
    }

    /// The bound is fixed now, or a handler that adds nodes could outrun it.
    pub(super) fn start_exchange(&mut self) {
        self.mailbox.raised = 0;
        self.mailbox.bound = MAX_RAISED + MAX_RAISED_PER_NODE * self.node_count();
    }

    /// Nobody waits for the replies to these, so a handler that fails only leaves a warning.
    pub(super) fn deliver_posted(&mut self) -> Result<()> {
        let bound = self.mailbox.bound;
        while !self.mailbox.posted.is_empty() {
            for Letter { to: id, message } in std::mem::take(&mut self.mailbox.posted) {
                let Some(name) = self.get(id).map(|node| node.stored.name.clone()) else {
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
                        .warnings_mut()
                        .push(Diagnostic::new(Severity::Warning, error));
                }
            }
        }
        Ok(())
    }

    fn deliver(&mut self, id: NodeId, message: Message) -> Result<Reply> {
        let node = self.node(id)?;
        let name = node.stored.name.clone();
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
            tx.store_all(id, &changed)?;
            if is_update {
                // The node knows what it did in answer to its own update.
                tx.mailbox.roll_back(mark);
            }
            Ok(reply)
        })
    }
}
