//! [`Document`]: its parts, and how it is read. The layers above add the methods that evaluate, edit and save it.

use std::{
    path::{Path, PathBuf},
    sync::Arc,
};

use maquette::{
    Branch, FilePath, Limits, ListHead, NodeId, NodeSpec,
    math::{BaseTime, FrameRate, TimeRange},
};

use super::{Caches, Change, History, NodeRef, Origin, Settings, SharedCache, Store, Tree};
use crate::{
    base::{AssetResolver, Diagnostic, Error, ErrorKind, Result, read_limited},
    registry::Registry,
};

/// A scene: trees of nodes, the current time, and the history of its edits.
///
/// Read it directly, change it with [`transact`](Self::transact), and get its geometry with
/// [`evaluate`](Self::evaluate).
#[doc(alias = "BaseDocument")]
pub struct Document {
    pub(super) store: Store,
    pub(super) history: History,
    pub(super) origin: Origin,
    pub(super) environment: Environment,
    outbox: Outbox,
}

/// What a document is given by its host. It is not saved, nor undone.
#[derive(Clone)]
pub(crate) struct Environment {
    pub registry: Registry,
    pub limits: Limits,
    pub resolver: Arc<dyn AssetResolver>,
    /// What is in it was made under these limits and with this resolver.
    pub shared: SharedCache,
    /// Fills an empty document from a file. Evaluation needs that for a plugin that imports geometry,
    /// and must not know the formats.
    pub read_file: fn(&mut Document, &Path) -> Result<()>,
}

/// What waits for the application to take it.
#[derive(Default)]
struct Outbox {
    warnings: Vec<Diagnostic>,
    /// Those that plugins have asked to open.
    dialogs: Vec<NodeSpec>,
}

impl Document {
    pub(crate) fn empty(environment: Environment) -> Self {
        Self {
            store: Store::default(),
            history: History::default(),
            origin: Origin::default(),
            environment,
            outbox: Outbox::default(),
        }
    }

    /// An empty document with the same plugins, limits and resolver.
    pub(crate) fn blank(&self) -> Self {
        Self::empty(Environment {
            shared: SharedCache::default(),
            ..self.environment.clone()
        })
    }

    /// The same, for a file that this one imports.
    pub(crate) fn blank_for_import(&self) -> Self {
        Self {
            origin: self.origin.for_import(),
            ..self.blank()
        }
    }

    /// Fills an empty document from a file of any format.
    pub(crate) fn fill_from(&mut self, path: &Path) -> Result<()> {
        (self.environment.read_file)(self, path)
    }

    /// The plugins that it can use.
    pub fn registry(&self) -> &Registry {
        &self.environment.registry
    }

    /// Puts other plugins in place, and returns the old ones. No value is migrated.
    pub(crate) fn swap_registry(&mut self, registry: Registry) -> Registry {
        std::mem::replace(&mut self.environment.registry, registry)
    }

    /// The sizes past which work is refused.
    pub fn limits(&self) -> Limits {
        self.environment.limits
    }

    /// Changes the limits. They belong to the host: they are not saved, nor undone.
    pub fn set_limits(&mut self, limits: Limits) {
        self.environment.limits = limits;
        self.environment.shared = SharedCache::default();
        self.store.record(Change::Settings);
    }

    /// What reads its assets.
    pub fn resolver(&self) -> &Arc<dyn AssetResolver> {
        &self.environment.resolver
    }

    /// Has its assets read by another resolver from now on. To open a file with one, see
    /// [`OpenOptions::resolver`](crate::OpenOptions::resolver).
    pub fn set_resolver(&mut self, resolver: impl AssetResolver) {
        self.environment.resolver = Arc::new(resolver);
        self.environment.shared = SharedCache::default();
        self.store.record(Change::Settings);
    }

    /// The bytes of a file, if the resolver and the limits allow.
    pub(crate) fn read_bytes(&self, path: &Path) -> Result<Vec<u8>> {
        read_limited(&**self.resolver(), path, self.limits())
    }

    /// The file that it was read from, or the scene file that it was last saved to.
    pub fn path(&self) -> Option<&Path> {
        self.origin.path()
    }

    /// Where an asset is: on disk, unless the document has a [resolver](Self::resolver) that reads elsewhere.
    pub fn resolve(&self, asset: &FilePath) -> PathBuf {
        self.resolver()
            .resolve(self.origin.folder(), asset.as_str())
    }

    /// The current time.
    pub fn time(&self) -> BaseTime {
        self.store.settings().time
    }

    /// The frame rate.
    pub fn frame_rate(&self) -> FrameRate {
        self.store.settings().frame_rate
    }

    /// The time from its start to its end.
    pub fn range(&self) -> TimeRange {
        self.store.settings().range
    }

    /// The part of its range that playback loops over; all of it unless one was set.
    pub fn preview_range(&self) -> TimeRange {
        let range = self.range();
        let preview = self.store.settings().preview_range.unwrap_or(range);
        TimeRange::new(range.clamp(preview.start()), range.clamp(preview.end())).unwrap_or(range)
    }

    /// The time of the frame that playback has reached `seconds` after it began at `start`. It loops
    /// over the [preview range](Self::preview_range).
    pub fn playback_time(&self, start: BaseTime, seconds: f64) -> BaseTime {
        let rate = self.frame_rate();
        let frames = self.preview_range().frames(rate);
        let count = (frames.end() - frames.start() + 1).max(1);
        let reached = start
            .frame(rate)
            .saturating_add((seconds * rate.fps()) as i64);
        let frame = frames.start() + reached.saturating_sub(*frames.start()).rem_euclid(count);
        BaseTime::from_frame(frame, rate).unwrap_or(start)
    }

    /// The number of nodes in all branches.
    pub fn node_count(&self) -> usize {
        self.tree().len()
    }

    /// The node `id`. Fails if it was removed.
    pub fn node(&self, id: NodeId) -> Result<NodeRef<'_>> {
        self.get(id).ok_or_else(|| {
            Error::new(
                ErrorKind::NotFound,
                format_args!("{id} is not in the document"),
            )
        })
    }

    pub(crate) fn get(&self, id: NodeId) -> Option<NodeRef<'_>> {
        Some(NodeRef {
            doc: self,
            id,
            stored: self.tree().get(id)?,
        })
    }

    /// The first node of a list.
    #[doc(alias = "GetFirst")]
    pub fn first(&self, head: ListHead) -> Option<NodeRef<'_>> {
        self.get(self.tree().ends(head).first?)
    }

    /// The last node of a list.
    #[doc(alias = "GetLast")]
    pub fn last(&self, head: ListHead) -> Option<NodeRef<'_>> {
        self.get(self.tree().ends(head).last?)
    }

    /// The nodes of a list, without their children.
    pub fn list(&self, head: ListHead) -> impl Iterator<Item = NodeRef<'_>> {
        std::iter::successors(self.first(head), NodeRef::next)
    }

    /// The nodes of a list and their descendants in the same branch, parents first.
    pub fn walk(&self, head: ListHead) -> impl Iterator<Item = NodeRef<'_>> {
        std::iter::successors(self.first(head), move |node| node.step(head.owner(), true))
    }

    /// Every object, parents first.
    pub fn objects(&self) -> impl Iterator<Item = NodeRef<'_>> {
        self.walk(ListHead::root(Branch::Objects))
    }

    /// Every node of every branch, owners first: the order of a scene file.
    pub fn nodes(&self) -> impl Iterator<Item = NodeRef<'_>> {
        self.tree().owned_by(None).filter_map(|id| self.get(id))
    }

    /// The selected nodes, in the order that they were selected.
    pub fn selection(&self) -> impl Iterator<Item = NodeRef<'_>> {
        self.store.selection().iter().filter_map(|&id| self.get(id))
    }

    /// The warnings since the last call, from reading a file, commands and message handlers.
    ///
    /// Those of evaluation are in the [`Snapshot`](crate::Snapshot).
    pub fn take_warnings(&mut self) -> Vec<Diagnostic> {
        std::mem::take(&mut self.outbox.warnings)
    }

    /// The dialogs that plugins have asked to open since the last call. Give each to
    /// [`OpenDialog::new`](crate::OpenDialog::new).
    pub fn take_dialogs(&mut self) -> Vec<NodeSpec> {
        std::mem::take(&mut self.outbox.dialogs)
    }
}

/// The parts, for the layers above. Each has methods that keep its invariant.
impl Document {
    #[inline]
    pub(crate) fn tree(&self) -> &Tree {
        self.store.tree()
    }

    pub(crate) fn settings(&self) -> Settings {
        *self.store.settings()
    }

    pub(crate) fn store(&self) -> &Store {
        &self.store
    }

    pub(crate) fn store_mut(&mut self) -> &mut Store {
        &mut self.store
    }

    pub(crate) fn history_mut(&mut self) -> &mut History {
        &mut self.history
    }

    pub(crate) fn origin(&self) -> &Origin {
        &self.origin
    }

    pub(crate) fn origin_mut(&mut self) -> &mut Origin {
        &mut self.origin
    }

    pub(crate) fn caches(&self) -> &Caches {
        self.store.caches()
    }

    pub(crate) fn shared_cache(&self) -> &SharedCache {
        &self.environment.shared
    }

    pub(crate) fn warnings_mut(&mut self) -> &mut Vec<Diagnostic> {
        &mut self.outbox.warnings
    }

    pub(crate) fn dialogs_mut(&mut self) -> &mut Vec<NodeSpec> {
        &mut self.outbox.dialogs
    }
}

/// The copy has the same nodes under the same ids, but no history and nothing cached. See also [`Document::fork`].
impl Clone for Document {
    fn clone(&self) -> Self {
        Self {
            store: self.store.copy(),
            origin: self.origin.copy(),
            ..self.blank()
        }
    }
}

impl std::fmt::Debug for Document {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "Document({} nodes)", self.node_count())
    }
}
