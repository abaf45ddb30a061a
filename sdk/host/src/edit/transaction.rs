//! [`Transaction`]: edits that happen together or not at all, and the edits of a document's settings.

use std::ops::Deref;

use maquette::{
    Message, NodeId,
    math::{BaseTime, FrameRate, TimeRange},
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::message::{Mailbox, Mark};
use crate::{
    base::Result,
    model::{Document, Op, Settings},
};

/// An open set of edits. Each takes effect at once, and the document can be read through it.
pub struct Transaction<'a> {
    pub(super) doc: &'a mut Document,
    /// Applying these from last to first restores the document.
    pub(super) ops: Vec<Op>,
    /// How many ops there were at the start of the innermost transaction.
    pub(super) savepoint: usize,
    /// Where in `ops` each node's values were last kept.
    pub(super) contents: FxHashMap<NodeId, usize>,
    /// The nodes of graphs that it made, and that no wire starts at yet. A wire to one closes no loop,
    /// which keeps building a long chain from taking quadratic time.
    pub(super) unwired: FxHashSet<NodeId>,
    pub(super) mailbox: Mailbox,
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
    /// [`cancel_gesture`](Self::cancel_gesture) takes them back.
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

/// The start of an inner transaction. It rolls back to there unless it is kept, so also during a panic.
struct Savepoint<'t, 'a> {
    tx: &'t mut Transaction<'a>,
    outer: usize,
    mail: Mark,
    dialogs: usize,
    is_kept: bool,
}

impl Drop for Savepoint<'_, '_> {
    fn drop(&mut self) {
        let own = std::mem::replace(&mut self.tx.savepoint, self.outer);
        if !self.is_kept {
            self.tx.roll_back(own);
            self.tx.mailbox.roll_back(self.mail);
            self.tx.doc.dialogs_mut().truncate(self.dialogs);
        }
    }
}

impl Transaction<'_> {
    /// A transaction within this one. If it fails only its own edits are rolled back; if it
    /// succeeds they become part of this one.
    pub fn transact<T>(&mut self, edit: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let outer = std::mem::replace(&mut self.savepoint, self.ops.len());
        let mut savepoint = Savepoint {
            outer,
            mail: self.mailbox.mark(),
            dialogs: self.doc.dialogs_mut().len(),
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
        if time != self.time() && self.registry().has_listeners() {
            let listening = self
                .tracks()
                .filter_map(|track| track.owner())
                .filter(|node| node.listens());
            let animated: Vec<NodeId> = self
                .in_order(listening)
                .iter()
                .map(|node| node.id)
                .collect();
            for id in animated {
                self.note(id, Message::Animated);
            }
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
        if selection != self.store().selection() {
            self.apply(Op::Selection(selection));
        }
        Ok(())
    }

    fn change_settings(&mut self, change: impl FnOnce(&mut Settings)) {
        let mut settings = self.settings();
        change(&mut settings);
        if settings != self.settings() {
            self.apply(Op::Settings(Box::new(settings)));
        }
    }

    pub(super) fn apply(&mut self, mut op: Op) {
        self.doc.store_mut().apply(&mut op);
        self.ops.push(op);
    }

    fn roll_back(&mut self, keep: usize) {
        let mut ops = self.ops.split_off(keep);
        let store = self.doc.store_mut();
        for op in ops.iter_mut().rev() {
            store.apply(op);
        }
        store.discard(ops);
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
