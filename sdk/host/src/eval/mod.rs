//! Turning a document into a snapshot, doing only the work that its changes call for.
//!
//! Changes first spread to every node that *might* be affected ([`hierarchy`], [`watchers`]). Those
//! are then run in order ([`schedule`]), and each calls its plugin only if it really is ([`step`]).

mod answers;
mod aovs;
mod assets;
mod background;
mod control;
mod deform;
mod difference;
mod displace;
mod export;
mod graph;
mod hierarchy;
mod later_keys;
mod motion;
mod output;
mod pick;
mod prepared;
mod recorder;
mod schedule;
mod snapshot;
mod step;
mod surface;
mod task;
mod trie;
mod view;
mod watchers;

use std::{collections::BTreeSet, path::PathBuf, sync::PoisonError};

use assets::Assets;
pub use background::BackgroundEvaluator;
use control::Control;
pub use control::EvalOptions;
pub(crate) use deform::add_restriction;
pub use difference::Difference;
use maquette::{
    Branch, ListHead, NodeId,
    glam::DAffine3,
    math::{BaseTime, FrameRate, TimeRange},
};
use motion::Motion;
pub use pick::Pick;
pub use prepared::PreparedShader;
use rustc_hash::{FxHashMap, FxHashSet};
pub use snapshot::{Object, Snapshot};
pub use surface::{Surface, SurfaceInput};
use task::Task;
use view::View;
use watchers::{Topic, Watchers};

use crate::{Change, Document, NodeRef, Registry, Revision, document::slot};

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
    settings: (FrameRate, TimeRange),
    /// Each object's matrix in its parent's space, by slot.
    locals: Vec<DAffine3>,
    motion: Motion,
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
    /// The objects that have, or had, a deformer. No other's children are searched for one.
    deformed: FxHashSet<NodeId>,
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
        while let Some(id) = self.spreading.pop() {
            self.notify(doc, &Topic::Output(id));
            match doc.get(id).map(|node| (node, node.owner())) {
                Some((tag, Some(object)))
                    if tag.branch() == Branch::Tags && self.unfinished.contains(&id) =>
                {
                    self.unsettle(object);
                }
                Some((node, _)) => self.notify_above(node),
                None => {}
            }
        }
        let control = Control::new(options, self.unfinished.len());
        self.run_tasks(doc, &control).then(|| self.snapshot.clone())
    }

    /// Finds the nodes that changes since the last evaluation affect directly.
    fn catch_up(&mut self, doc: &Document, time: BaseTime) {
        if self.snapshot.limits != doc.limits()
            || self.revision.as_ref().is_some_and(|old| !old.is_of(doc))
        {
            // Any result may owe something to the limits, if only that it was refused.
            *self = Self::default();
        }
        self.told = FxHashSet::default();
        // What a cancelled evaluation left unfinished spreads again, through the tree as it is now.
        self.spreading.extend(&self.unfinished);
        let unsettled = std::mem::take(&mut self.motion.unsettled);

        let same_plugins = self
            .registry
            .as_ref()
            .is_some_and(|old| old.is_same(doc.registry()));
        let new_time = std::mem::replace(&mut self.snapshot.time, time) != time;
        let unchanged = same_plugins && !new_time && self.revision == Some(doc.revision());
        let changes = self
            .revision
            .as_ref()
            .and_then(|old| doc.changes_since(old));
        match changes.filter(|_| same_plugins) {
            Some(changes) => {
                self.read_changes(
                    doc,
                    changes.chain(unsettled.iter().map(|&id| Change::Transform(id))),
                    new_time,
                );
            }
            None => self.read_all(doc),
        }
        self.snapshot.first = doc
            .first(ListHead::root(Branch::Objects))
            .map_or(0, |node| slot(node.id));
        (self.revision, self.registry) = (Some(doc.revision()), Some(doc.registry().clone()));
        self.snapshot.limits = doc.limits();

        if new_time {
            self.notify(doc, &Topic::Time);
        }
        let settings = (doc.frame_rate(), doc.range());
        if std::mem::replace(&mut self.settings, settings) != settings {
            self.notify(doc, &Topic::Settings);
        }
        let wanted =
            |path: &std::path::Path| self.watchers.of(&Topic::File(path.into())).next().is_some();
        let files = self.assets.refresh(doc.registry(), wanted);
        if !unchanged || !files.is_empty() {
            let cyclic = std::mem::take(&mut self.cyclic);
            cyclic
                .into_iter()
                .filter_map(|id| doc.get(id))
                .for_each(|node| self.mark(node));
        }
        files
            .into_iter()
            .for_each(|path| self.notify(doc, &Topic::File(path)));
    }

    /// Makes the tasks that `node` is part of unfinished.
    fn mark(&mut self, node: NodeRef) {
        if motion::drives(node) {
            self.unfinish(node.id);
        }
        let node = node
            .owner()
            .filter(|_| node.branch() == Branch::Tags)
            .unwrap_or(node);
        if let Some(parent) = node.up().filter(|_| task::deforms(node)) {
            self.deformed.insert(parent.id);
            self.mark_task(parent);
        }
        self.mark_task(node);
    }

    fn mark_task(&mut self, node: NodeRef) {
        if task::has_work(node) || self.tasks.contains_key(&node.id) {
            self.unfinish(node.id);
        }
    }

    fn unfinish(&mut self, id: NodeId) {
        if self.unfinished.insert(id) {
            self.spreading.push(id);
        }
    }

    fn drop_task(&mut self, id: NodeId) {
        self.unfinished.remove(&id);
        if let Some(task) = self.tasks.remove(&id) {
            self.watchers.remove(id, &task.topics);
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

    fn view<'a>(&'a self, doc: &'a Document, control: &'a Control<'a>) -> View<'a> {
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
        let sources = self
            .with_evaluator(|evaluator| evaluator.assets.sources())
            .into_iter()
            .chain(self.side_files());
        Vec::from_iter(BTreeSet::from_iter(sources.map(|(path, _)| path)))
    }

    /// The evaluator is taken out, not locked, so a second caller gets a new one and never waits.
    fn with_evaluator<T>(&self, work: impl FnOnce(&mut Evaluator) -> T) -> T {
        let kept = || {
            self.evaluator
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
        };
        let taken = kept().take();
        let mut evaluator = taken.unwrap_or_default();
        let result = work(&mut evaluator);
        *kept() = Some(evaluator);
        result
    }
}
