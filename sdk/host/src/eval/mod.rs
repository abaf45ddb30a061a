//! Turning a document into a snapshot, doing only the work that its changes call for.
//!
//! Changes first spread to every node that *might* be affected ([`hierarchy`], [`watchers`]). Those
//! are then run in order ([`schedule`]), and each calls its plugin only if it really is ([`step`]).

mod assets;
mod hierarchy;
mod output;
mod schedule;
mod snapshot;
mod step;
mod task;
mod trie;
mod view;
mod watchers;

use std::{path::PathBuf, sync::PoisonError};

use assets::Assets;
use maquette::{
    Branch, ListHead, NodeId, ToValue, Value,
    math::{BaseTime, FrameRate},
    protocol::Request,
};
pub use output::{PreparedShader, Surface};
use rustc_hash::{FxHashMap, FxHashSet};
pub use snapshot::{Object, Snapshot};
use task::Task;
use view::{Trace, View};
use watchers::{Topic, Watchers};

use crate::{Document, NodeRef, Registry, Revision, document::slot};

/// The cached results for one document.
///
/// Each document has one of its own, behind [`Document::evaluate`]. Make another to evaluate other
/// times, such as for a render, without disturbing that cache.
#[derive(Default)]
pub struct Evaluator {
    snapshot: Snapshot,
    /// What the snapshot was made from.
    revision: Option<Revision>,
    registry: Option<Registry>,
    frame_rate: FrameRate,
    tasks: FxHashMap<NodeId, Task>,
    watchers: Watchers,
    assets: Assets,
    /// The nodes that may be out of date.
    unfinished: FxHashSet<NodeId>,
    /// Those of them whose readers are not yet among them.
    spreading: Vec<NodeId>,
    /// The objects that have been told, in this evaluation, of a change below them.
    told: FxHashSet<NodeId>,
    /// The nodes of cycles. What they read is not known, so any change makes them unfinished.
    cyclic: Vec<NodeId>,
}

impl Evaluator {
    /// An evaluator with nothing cached.
    pub fn new() -> Self {
        Self::default()
    }

    /// The scene at the document's current time.
    pub fn evaluate(&mut self, doc: &Document) -> Snapshot {
        self.evaluate_at(doc, doc.time())
    }

    /// The scene at `time`. The document does not change.
    pub fn evaluate_at(&mut self, doc: &Document, time: BaseTime) -> Snapshot {
        self.catch_up(doc, time);
        while let Some(id) = self.spreading.pop() {
            self.notify(doc, &Topic::Output(id));
            doc.get(id).into_iter().for_each(|node| self.notify_above(node));
        }
        self.run_tasks(doc);
        self.snapshot.clone()
    }

    /// Finds the nodes that changes since the last evaluation affect directly.
    fn catch_up(&mut self, doc: &Document, time: BaseTime) {
        if self.snapshot.limits != doc.limits()
            || self.revision.as_ref().is_some_and(|revision| !revision.is_of(doc))
        {
            // Any result may owe something to the limits, if only that it was refused.
            self.assets.clear();
            *self = Self { assets: std::mem::take(&mut self.assets), ..Self::default() };
        }
        self.told = FxHashSet::default();
        let same_plugins = self.registry.as_ref().is_some_and(|old| old.is_same(doc.registry()));
        let unchanged =
            same_plugins && self.snapshot.time == time && self.revision == Some(doc.revision());
        match self.revision.as_ref().and_then(|old| doc.changes_since(old)).filter(|_| same_plugins)
        {
            Some(changes) => self.read_changes(doc, changes),
            None => {
                self.revision = None;
                self.read_all(doc);
            }
        }
        self.snapshot.first =
            doc.first(ListHead::root(Branch::Objects)).map_or(0, |node| slot(node.id));
        self.revision = Some(doc.revision());
        (self.registry, self.snapshot.limits) = (Some(doc.registry().clone()), doc.limits());

        if std::mem::replace(&mut self.snapshot.time, time) != time {
            self.notify(doc, &Topic::Time);
        }
        if std::mem::replace(&mut self.frame_rate, doc.frame_rate()) != doc.frame_rate() {
            self.notify(doc, &Topic::Settings);
        }
        let wanted =
            |path: &std::path::Path| self.watchers.of(&Topic::File(path.into())).next().is_some();
        let files = self.assets.refresh(doc.registry(), wanted);
        if !unchanged || !files.is_empty() {
            let cyclic = std::mem::take(&mut self.cyclic);
            cyclic.into_iter().filter_map(|id| doc.get(id)).for_each(|node| self.mark(node));
        }
        files.into_iter().for_each(|path| self.notify(doc, &Topic::File(path)));
    }

    /// Makes the task that `node` is part of unfinished.
    fn mark(&mut self, node: NodeRef) {
        let node = node.owner().filter(|_| node.branch() == Branch::Tags).unwrap_or(node);
        if (task::has_work(node) || self.tasks.contains_key(&node.id))
            && self.unfinished.insert(node.id)
        {
            self.spreading.push(node.id);
        }
    }

    fn notify(&mut self, doc: &Document, topic: &Topic) {
        for id in self.watchers.of(topic).filter(|&id| doc.get(id).is_some()) {
            if self.unfinished.insert(id) {
                self.spreading.push(id);
            }
        }
    }

    fn notify_above(&mut self, node: NodeRef) {
        if let Some(parent) = node.up().filter(|_| node.branch() == Branch::Objects) {
            self.notify_below(parent);
        }
    }

    /// Tells whoever reads what is below `object`, or below one of its ancestors.
    fn notify_below(&mut self, object: NodeRef) {
        for node in std::iter::once(object).chain(object.owners()) {
            if self.watchers.belows == 0 || !self.told.insert(node.id) {
                break;
            }
            self.notify(object.doc, &Topic::Below(node.id));
        }
    }

    fn view<'a>(&'a self, doc: &'a Document) -> View<'a> {
        View { doc, snapshot: &self.snapshot, assets: &self.assets, unfinished: &self.unfinished }
    }
}

impl Document {
    /// The scene at the current time.
    ///
    /// Plugins run only where something that they read has changed, so call it freely. It cannot
    /// fail: a node that does is reported in the snapshot's [diagnostics](Snapshot::diagnostics).
    #[doc(alias = "ExecutePasses")]
    pub fn evaluate(&self) -> Snapshot {
        self.with_evaluator(|evaluator| evaluator.evaluate(self))
    }

    /// The files that the last [`evaluate`](Self::evaluate) read, or tried to, such as to watch them.
    pub fn files_in_use(&self) -> Vec<PathBuf> {
        self.with_evaluator(|evaluator| evaluator.assets.files())
    }

    /// The answer to a read by a plugin that is not being evaluated, such as a command.
    pub(crate) fn answer(&self, request: &Request) -> maquette::Result<Value> {
        match request {
            Request::Time => Ok(self.time().to_value()),
            Request::Selection => {
                Ok(Vec::from_iter(self.selection().map(|node| node.id)).to_value())
            }
            _ => self.with_evaluator(|evaluator| {
                if matches!(
                    request,
                    Request::World(_) | Request::Geometry(_) | Request::Generated(_)
                ) {
                    evaluator.evaluate(self);
                }
                evaluator.view(self).answer(None, request, &mut Trace::default())
            }),
        }
    }

    /// The evaluator is taken out, not locked, so a second caller gets a new one and never waits.
    fn with_evaluator<T>(&self, work: impl FnOnce(&mut Evaluator) -> T) -> T {
        let kept = || self.evaluator.lock().unwrap_or_else(PoisonError::into_inner);
        let taken = kept().take();
        let mut evaluator = taken.unwrap_or_default();
        let result = work(&mut evaluator);
        *kept() = Some(evaluator);
        result
    }
}
