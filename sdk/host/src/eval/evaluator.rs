//! [`Evaluator`]: what is kept between evaluations, and the phases of one.

use std::{
    collections::BTreeSet,
    path::{Path, PathBuf},
};

use maquette::{
    Branch, ListHead, NodeId,
    glam::DAffine3,
    math::{BaseTime, FrameRate, TimeRange},
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    EvalOptions, Snapshot,
    assets::Assets,
    control::Control,
    motion::Motion,
    task::Task,
    view::View,
    watchers::{Topic, Watchers},
};
use crate::{
    model::{Change, Document, Revision, slot},
    registry::Registry,
};

/// The cached results for one document.
///
/// Each document has one of its own, behind [`Document::evaluate`]. Make another to evaluate other
/// times, such as for a render, without disturbing that cache.
#[derive(Default)]
pub struct Evaluator {
    pub(super) snapshot: Snapshot,
    /// What the snapshot was made from.
    revision: Option<Revision>,
    registry: Option<Registry>,
    frame_rate: FrameRate,
    range: TimeRange,
    /// Each object's matrix in its parent's space, by slot.
    pub(super) locals: Vec<DAffine3>,
    pub(super) motion: Motion,
    pub(super) tasks: FxHashMap<NodeId, Task>,
    pub(super) watchers: Watchers,
    pub(super) assets: Assets,
    /// The nodes that may be out of date.
    pub(super) unfinished: FxHashSet<NodeId>,
    /// Those of them whose readers are not yet among them.
    pub(super) spreading: Vec<NodeId>,
    /// The objects that have been told, in this evaluation, of a change below them.
    pub(super) told: FxHashSet<NodeId>,
    /// The nodes of cycles. What they read is not known, so any change makes them unfinished.
    pub(super) cyclic: Vec<NodeId>,
    /// The objects that have, or had, a deformer. No other's children are searched for one.
    pub(super) deformed: FxHashSet<NodeId>,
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
        self.evaluate_with(doc, EvalOptions::default().time(time))
            .expect("there is no way to cancel it")
    }

    /// The scene; `None` if the evaluation was cancelled.
    pub fn evaluate_with(&mut self, doc: &Document, options: EvalOptions) -> Option<Snapshot> {
        self.catch_up(doc, options.time.unwrap_or(doc.time()));
        self.spread(doc);
        let control = Control::new(options, self.unfinished.len());
        let is_finished = self.run_tasks(doc, &control);
        is_finished.then(|| self.snapshot.clone())
    }

    /// Whether its results are for the document as it is, at its current time. Files may have changed.
    pub(super) fn is_current(&self, doc: &Document) -> bool {
        self.revision == Some(doc.revision())
            && self.snapshot.time == doc.time()
            && self.unfinished.is_empty()
    }

    /// Finds the nodes that changes since the last evaluation affect directly.
    fn catch_up(&mut self, doc: &Document, time: BaseTime) {
        let is_other_document = self.revision.as_ref().is_some_and(|old| !old.is_of(doc));
        // Any result may owe something to the limits, if only that it was refused.
        if is_other_document || self.snapshot.limits != doc.limits() {
            *self = Self::default();
        }
        self.told = FxHashSet::default();
        // What a cancelled evaluation left unfinished spreads again, through the tree as it is now.
        self.spreading.extend(&self.unfinished);

        let same_plugins = self
            .registry
            .as_ref()
            .is_some_and(|old| old.is_same(doc.registry()));
        let new_time = std::mem::replace(&mut self.snapshot.time, time) != time;
        let unchanged = same_plugins && !new_time && self.revision == Some(doc.revision());
        self.read_document(doc, same_plugins, new_time);

        if new_time {
            self.notify(doc, &Topic::Time);
        }
        if self.frame_rate != doc.frame_rate() || self.range != doc.range() {
            self.frame_rate = doc.frame_rate();
            self.range = doc.range();
            self.notify(doc, &Topic::Settings);
        }
        let is_wanted = |path: &Path| self.watchers.of(&Topic::File(path.into())).next().is_some();
        let changed_files = self.assets.refresh(doc.registry(), is_wanted);
        if !unchanged || !changed_files.is_empty() {
            for node in std::mem::take(&mut self.cyclic)
                .into_iter()
                .filter_map(|id| doc.get(id))
            {
                self.mark(node);
            }
        }
        for path in changed_files {
            self.notify(doc, &Topic::File(path));
        }
    }

    /// Reads what the change log names, or else the whole document.
    fn read_document(&mut self, doc: &Document, same_plugins: bool, new_time: bool) {
        let unsettled = std::mem::take(&mut self.motion.unsettled);
        match self
            .revision
            .as_ref()
            .and_then(|old| doc.changes_since(old))
        {
            Some(changes) if same_plugins => {
                // The objects that still awaited a driver have not been placed yet.
                let unplaced = unsettled.iter().map(|&id| Change::Transform(id));
                self.read_changes(doc, changes.chain(unplaced), new_time);
            }
            _ => self.read_all(doc),
        }
        self.snapshot.first = doc
            .first(ListHead::root(Branch::Objects))
            .map_or(0, |node| slot(node.id));
        self.snapshot.limits = doc.limits();
        self.revision = Some(doc.revision());
        self.registry = Some(doc.registry().clone());
    }

    pub(super) fn view<'a>(&'a self, doc: &'a Document, control: &'a Control<'a>) -> View<'a> {
        let Self {
            snapshot,
            assets,
            unfinished,
            locals,
            motion,
            deformed,
            ..
        } = self;
        View {
            doc,
            snapshot,
            assets,
            unfinished,
            locals,
            motion,
            deformed,
            control,
        }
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

    /// The scene at another time. The document does not change.
    pub fn evaluate_at(&self, time: BaseTime) -> Snapshot {
        self.with_evaluator(|evaluator| evaluator.evaluate_at(self, time))
    }

    /// The scene, with progress and cancellation; `None` if it was cancelled.
    pub fn evaluate_with(&self, options: EvalOptions) -> Option<Snapshot> {
        self.with_evaluator(|evaluator| evaluator.evaluate_with(self, options))
    }

    /// The files that opening it and the last [`evaluate`](Self::evaluate) read, or tried to, such as to watch them.
    pub fn files_in_use(&self) -> Vec<PathBuf> {
        let mut files = self.with_evaluator(|evaluator| evaluator.assets.sources());
        files.extend(self.origin().side_files());
        let paths: BTreeSet<PathBuf> = files.into_iter().map(|file| file.path).collect();
        paths.into_iter().collect()
    }

    pub(super) fn with_evaluator<T>(&self, work: impl FnOnce(&mut Evaluator) -> T) -> T {
        self.caches().with(work)
    }
}
