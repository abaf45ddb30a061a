//! [`Evaluator`]: what is kept between evaluations, and the phases of one.

use std::{
    collections::BTreeSet,
    path::{Path, PathBuf},
    sync::Arc,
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
    group::Groups,
    motion::Motion,
    task::Task,
    view::View,
    watchers::{Topic, Watchers},
};
use crate::{
    base::AssetResolver,
    model::{Change, Document, Revision, slot},
    registry::Registry,
};

/// The room that is kept for the tasks of the next evaluation.
const FEW_TASKS: usize = 64;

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
    resolver: Option<Arc<dyn AssetResolver>>,
    /// Whether it is a document's own, and so shares results with those of its forks and mirrors.
    shares: bool,
    /// Whether the next evaluation must look at every file.
    doubts_files: bool,
    frame_rate: FrameRate,
    range: TimeRange,
    /// Each object's matrix in its parent's space, by slot.
    pub(super) locals: Vec<DAffine3>,
    pub(super) motion: Motion,
    pub(super) tasks: FxHashMap<NodeId, Task>,
    pub(super) watchers: Watchers,
    pub(super) assets: Assets,
    pub(super) groups: Groups,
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
        let _span = tracing::info_span!("evaluate", nodes = doc.node_count()).entered();
        tracing::debug_span!("read_changes").in_scope(|| {
            self.catch_up(doc, &options);
            self.spread(doc);
        });
        let tasks = self.unfinished.len();
        let control = Control::new(options, tasks);
        if !tracing::debug_span!("run_tasks", tasks).in_scope(|| self.run_tasks(doc, &control)) {
            return None;
        }
        // Going through a set takes time for all the room that it has.
        self.unfinished.shrink_to(FEW_TASKS);
        self.groups.finish_evaluation();
        Some(self.snapshot.clone())
    }

    /// Whether evaluating `doc` at its time would run no plugin, unless a file has changed.
    pub(super) fn is_current(&self, doc: &Document) -> bool {
        self.is_current_but_for(doc, |_| false)
    }

    /// The same, if the changes that `is_harmless` accepts do not count.
    pub(super) fn is_current_but_for(
        &self,
        doc: &Document,
        is_harmless: impl Fn(Change) -> bool,
    ) -> bool {
        let changes = self
            .revision
            .as_ref()
            .and_then(|old| doc.changes_since(old));
        changes.is_some_and(|mut changes| changes.all(is_harmless))
            && self.snapshot.time == doc.time()
            && self.unfinished.is_empty()
            && !self.doubts_files
    }

    /// Finds the nodes that changes since the last evaluation affect directly.
    fn catch_up(&mut self, doc: &Document, options: &EvalOptions) {
        let time = options.time.unwrap_or(doc.time());
        let is_other_document = self.revision.as_ref().is_some_and(|old| !old.is_of(doc));
        let is_other_resolver = self
            .resolver
            .as_ref()
            .is_none_or(|old| !Arc::ptr_eq(old, doc.resolver()));
        // Any result may owe something to the limits, if only that it was refused.
        if is_other_document || is_other_resolver || self.snapshot.limits != doc.limits() {
            *self = Self {
                resolver: Some(doc.resolver().clone()),
                shares: self.shares,
                ..Self::default()
            };
        }
        self.groups.start_evaluation();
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
        let is_doubted = std::mem::take(&mut self.doubts_files) || !same_plugins;
        let checks_all = is_doubted || options.checks_all_files.unwrap_or(unchanged);
        let changed_files = self.assets.refresh(doc, checks_all, is_wanted);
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
            groups,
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
            groups,
            shelf: doc.shared_cache().get().filter(|_| self.shares),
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
        let read = self.with_evaluator(|evaluator| evaluator.assets.files());
        let opened = self.origin().side_files().into_iter().map(|file| file.path);
        let paths: BTreeSet<PathBuf> = read.iter().cloned().chain(opened).collect();
        paths.into_iter().collect()
    }

    /// Whether [`evaluate_for_plugin`](Self::evaluate_for_plugin) has nothing to do.
    pub(crate) fn is_evaluated(&self) -> bool {
        self.with_evaluator(|evaluator| evaluator.is_current(self))
    }

    /// The scene for a plugin that may read it very often. Files are looked at only along with other changes.
    pub(crate) fn evaluate_for_plugin(&self) -> Snapshot {
        self.with_evaluator(|evaluator| {
            if evaluator.is_current(self) {
                evaluator.snapshot.clone()
            } else {
                evaluator.evaluate(self)
            }
        })
    }

    pub(super) fn with_evaluator<T>(&self, work: impl FnOnce(&mut Evaluator) -> T) -> T {
        self.caches().with(|evaluator: &mut Evaluator| {
            evaluator.shares = true;
            work(evaluator)
        })
    }

    /// Has the next evaluation look at every file, so that a command or an export sees none that is stale.
    pub(crate) fn doubt_files(&self) {
        self.with_evaluator(|evaluator| evaluator.doubts_files = true);
    }
}
