//! Transactions: the only way to change a document.

mod assets;
mod command;
mod copy;
mod interaction;
mod keys;
mod message;
mod network;
mod plugin_host;
mod ports;
mod structure;
mod values;
mod wires;

use std::ops::Deref;

use maquette::{
    Branch, Message, NodeId,
    math::{BaseTime, FrameRate, TimeRange},
};
use message::Mailbox;
pub(crate) use plugin_host::ReadHost;
use rustc_hash::{FxHashMap, FxHashSet};
pub(crate) use values::check_user_param;

use crate::{Document, Result, document::Op};

/// An open set of edits. Each takes effect at once, and the document can be read through it.
pub struct Transaction<'a> {
    doc: &'a mut Document,
    /// Applying these from last to first restores the document.
    ops: Vec<Op>,
    /// How many ops there were at the start of the innermost transaction.
    savepoint: usize,
    /// Where in `ops` each node's values were last kept.
    contents: FxHashMap<NodeId, usize>,
    /// The nodes of graphs that it made, and that no wire starts at yet. A wire to one closes no loop,
    /// which keeps building a long chain from taking quadratic time.
    unwired: FxHashSet<NodeId>,
    mailbox: Mailbox,
}

impl Document {
    /// Makes edits that happen together, and that undo takes back together, under `name`.
    ///
    /// If `edit` returns an error or panics, the document is left as it was.
    pub fn transact<T>(
        &mut self,
        name: &str,
        edit: impl FnOnce(&mut Transaction) -> Result<T>,
    ) -> Result<T> {
        self.transact_in(name, None, edit)
    }

    /// Like [`transact`](Self::transact), but transactions that follow one another with the same
    /// `gesture` are one undo step. Give each drag of a slider or a handle a number of its own.
    pub fn transact_gesture<T>(
        &mut self,
        name: &str,
        gesture: u64,
        edit: impl FnOnce(&mut Transaction) -> Result<T>,
    ) -> Result<T> {
        self.transact_in(name, Some(gesture), edit)
    }

    pub(crate) fn transact_in<T>(
        &mut self,
        name: &str,
        gesture: Option<u64>,
        edit: impl FnOnce(&mut Transaction) -> Result<T>,
    ) -> Result<T> {
        let mut tx = Transaction {
            doc: self,
            ops: Vec::new(),
            savepoint: 0,
            contents: FxHashMap::default(),
            unwired: FxHashSet::default(),
            mailbox: Mailbox::default(),
        };
        let result = edit(&mut tx)?;
        tx.finish_messages()?;
        let ops = std::mem::take(&mut tx.ops);
        tx.doc.remember(name, gesture, ops);
        Ok(result)
    }
}

impl Transaction<'_> {
    /// A transaction within this one. If it fails only its own edits are rolled back; if it
    /// succeeds they become part of this one.
    pub fn transact<T>(&mut self, edit: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        /// Rolls back unless it is kept, so also during a panic.
        struct Savepoint<'t, 'a> {
            tx: &'t mut Transaction<'a>,
            outer: usize,
            mail: (usize, usize),
            dialogs: usize,
            is_kept: bool,
        }

        impl Drop for Savepoint<'_, '_> {
            fn drop(&mut self) {
                let own = std::mem::replace(&mut self.tx.savepoint, self.outer);
                if !self.is_kept {
                    self.tx.roll_back(own);
                    self.tx.mailbox.roll_back(self.mail);
                    self.tx.doc.dialogs.truncate(self.dialogs);
                }
            }
        }

        let outer = std::mem::replace(&mut self.savepoint, self.ops.len());
        let mut savepoint = Savepoint {
            outer,
            mail: self.mailbox.mark(),
            dialogs: self.doc.dialogs.len(),
            is_kept: false,
            tx: self,
        };
        let result = edit(savepoint.tx)?;
        savepoint.is_kept = true;
        Ok(result)
    }

    /// Sets the current time. Nodes that have tracks get [`Message::Animated`] at the end.
    ///
    /// For playback that is no edit, use [`Document::evaluate_at`].
    pub fn set_time(&mut self, time: BaseTime) {
        if time != self.time()
            && self
                .registry()
                .plugins()
                .any(|plugin| plugin.has_hook("message"))
        {
            let animated = self
                .nodes()
                .filter(|node| node.list(Branch::Tracks).next().is_some());
            Vec::from_iter(animated.map(|node| node.id))
                .into_iter()
                .for_each(|id| self.note(id, Message::Animated));
        }
        self.change_settings(|settings| settings.time = time);
    }

    /// Sets the frame rate. No time changes; only the frame numbers that show them.
    pub fn set_frame_rate(&mut self, frame_rate: FrameRate) {
        self.change_settings(|settings| settings.frame_rate = frame_rate);
    }

    /// Sets the time from the document's start to its end. Keys outside it stay.
    pub fn set_range(&mut self, range: TimeRange) {
        self.change_settings(|settings| settings.range = range);
    }

    /// Sets the part of the range that playback loops over; `None` for all of it.
    pub fn set_preview_range(&mut self, range: Option<TimeRange>) {
        self.change_settings(|settings| settings.preview_range = range);
    }

    /// Selects exactly these nodes.
    pub fn select(&mut self, nodes: impl IntoIterator<Item = NodeId>) -> Result<()> {
        let mut seen = FxHashSet::default();
        let nodes = nodes.into_iter().filter(|&id| seen.insert(id));
        let selection = nodes
            .map(|id| Ok(self.node(id)?.id()))
            .collect::<Result<Vec<_>>>()?;
        if selection != self.doc.selection {
            self.apply(Op::Selection(selection));
        }
        Ok(())
    }

    fn change_settings(&mut self, change: impl FnOnce(&mut crate::document::Settings)) {
        let mut settings = self.doc.settings;
        change(&mut settings);
        if settings != self.doc.settings {
            self.apply(Op::Settings(Box::new(settings)));
        }
    }

    fn apply(&mut self, mut op: Op) {
        self.doc.apply(&mut op);
        self.ops.push(op);
    }

    fn roll_back(&mut self, keep: usize) {
        let mut ops = self.ops.split_off(keep);
        ops.iter_mut().rev().for_each(|op| self.doc.apply(op));
        self.doc.discard(ops);
    }
}

impl Deref for Transaction<'_> {
    type Target = Document;

    fn deref(&self) -> &Document {
        self.doc
    }
}

impl Drop for Transaction<'_> {
    fn drop(&mut self) {
        self.roll_back(0);
    }
}
