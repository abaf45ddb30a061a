//! What a document holds, and how it is read.

mod history;
mod journal;
mod mirror;
mod node;
mod node_ref;
mod op;
mod params;
mod properties;
mod tree;
mod unused;
mod upgrade;

use std::{
    path::{Path, PathBuf},
    sync::Mutex,
};

pub(crate) use history::History;
use journal::Journal;
pub use journal::{Change, Revision};
use maquette::{
    __private::unknown,
    Branch, Limits, ListHead, NodeId,
    math::{BaseTime, FrameRate, TimeRange},
};
pub(crate) use node::{Content, Node, slot};
pub use node_ref::NodeRef;
pub(crate) use op::Op;
pub(crate) use params::{Target, USER, rewritten, set_param, stored_name};
pub(crate) use properties::{Properties, SPATIAL, Traits};
use rustc_hash::{FxHashMap, FxHashSet};
pub(crate) use tree::{Position, Tree, can_own};

use crate::{Diagnostic, Error, ErrorKind, Evaluator, Registry, Result, file::Stamp};

/// A scene: trees of nodes, the current time, and the history of its edits.
///
/// Read it directly, change it with [`transact`](Self::transact), and get its geometry with
/// [`evaluate`](Self::evaluate).
#[doc(alias = "BaseDocument")]
pub struct Document {
    pub(crate) tree: Tree,
    pub(crate) settings: Settings,
    pub(crate) selection: Vec<NodeId>,
    pub(crate) registry: Registry,
    pub(crate) limits: Limits,
    /// The file that it was read from, as the caller named it. Nodes' lines are in this one.
    pub(crate) source: Option<PathBuf>,
    pub(crate) path: Option<PathBuf>,
    /// What relative asset paths start from.
    pub(crate) folder: PathBuf,
    /// While it is being read, or if another imports it: its file, after those that led to it.
    pub(crate) importers: Vec<PathBuf>,
    pub(crate) side_files: Mutex<Vec<(PathBuf, Stamp)>>,
    pub(crate) history: History,
    pub(crate) journal: Journal,
    pub(crate) stamps: crate::graph::stamps::Stamps,
    pub(crate) plans: crate::graph::plan::Plans,
    pub(crate) warnings: Vec<Diagnostic>,
    /// Those that plugins have asked to open.
    pub(crate) dialogs: Vec<maquette::NodeSpec>,
    pub(crate) evaluator: Mutex<Option<Box<Evaluator>>>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Settings {
    pub time: BaseTime,
    pub frame_rate: FrameRate,
    pub range: TimeRange,
    pub preview_range: Option<TimeRange>,
}

impl Document {
    /// An empty document.
    pub fn new(registry: Registry) -> Self {
        Self {
            tree: Tree::default(),
            settings: Settings::default(),
            selection: Vec::new(),
            registry,
            limits: Limits::default(),
            source: None,
            path: None,
            folder: PathBuf::new(),
            importers: Vec::new(),
            side_files: Mutex::default(),
            history: History::default(),
            journal: Journal::default(),
            stamps: Default::default(),
            plans: Default::default(),
            warnings: Vec::new(),
            dialogs: Vec::new(),
            evaluator: Mutex::new(None),
        }
    }

    /// The plugins that it can use.
    pub fn registry(&self) -> &Registry {
        &self.registry
    }

    /// The sizes past which work is refused.
    pub fn limits(&self) -> Limits {
        self.limits
    }

    /// Changes the limits. They belong to the host: they are not saved, nor undone.
    pub fn set_limits(&mut self, limits: Limits) {
        self.limits = limits;
        self.record(Change::Settings);
    }

    /// The file that it was read from, or the scene file that it was last saved to.
    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    /// The current time.
    pub fn time(&self) -> BaseTime {
        self.settings.time
    }

    /// The frame rate.
    pub fn frame_rate(&self) -> FrameRate {
        self.settings.frame_rate
    }

    /// The time from its start to its end.
    pub fn range(&self) -> TimeRange {
        self.settings.range
    }

    /// The part of its range that playback loops over; all of it unless one was set.
    pub fn preview_range(&self) -> TimeRange {
        let (range, preview) = (
            self.range(),
            self.settings.preview_range.unwrap_or(self.range()),
        );
        TimeRange::new(range.clamp(preview.start()), range.clamp(preview.end())).unwrap_or(range)
    }

    /// The number of nodes in all branches.
    pub fn node_count(&self) -> usize {
        self.tree.len()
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
            node: self.tree.get(id)?,
        })
    }

    /// The first node of a list.
    #[doc(alias = "GetFirst")]
    pub fn first(&self, head: ListHead) -> Option<NodeRef<'_>> {
        self.get(self.tree.ends(head).first?)
    }

    /// The last node of a list.
    #[doc(alias = "GetLast")]
    pub fn last(&self, head: ListHead) -> Option<NodeRef<'_>> {
        self.get(self.tree.ends(head).last?)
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
        self.tree.owned_by(None).filter_map(|id| self.get(id))
    }

    /// The first node called `name`, or else the one at a path of names from the top, such as
    /// `Car/Wheel/Hub`. The error suggests the nearest name.
    #[doc(alias = "SearchObject")]
    pub fn find(&self, name: &str) -> Result<NodeRef<'_>> {
        // Matching from the end copes with equal names on the way, and with slashes in names.
        let is_at_path = |node: &NodeRef| {
            let above = name.strip_suffix(node.name());
            node.owners().try_fold(above, |rest, owner| {
                Some(Some(rest?.strip_suffix('/')?.strip_suffix(owner.name())?))
            }) == Some(Some(""))
        };
        let found = self
            .nodes()
            .find(|node| node.name() == name)
            .or_else(|| self.nodes().find(is_at_path));
        found.ok_or_else(|| {
            let last = name.rsplit('/').next().unwrap_or(name);
            let cause = match self.nodes().find(|node| node.name() == last) {
                Some(other) => format!("unknown path `{name}`; did you mean `{}`?", other.path()),
                None => unknown("node", last, self.nodes().map(|node| node.name())).to_string(),
            };
            Error::new(ErrorKind::NotFound, cause)
        })
    }

    /// Those of `ids` that none of the others owns, each once and in order.
    pub(crate) fn topmost(&self, ids: impl IntoIterator<Item = NodeId>) -> Vec<NodeRef<'_>> {
        let mut listed = FxHashSet::default();
        let mut nodes = Vec::from_iter(
            ids.into_iter()
                .filter(|&id| listed.insert(id))
                .filter_map(|id| self.get(id)),
        );
        if nodes.len() > 1 {
            // Whether a node that is not listed is below one that is. No owner is visited twice.
            let mut covered: FxHashMap<NodeId, bool> = FxHashMap::default();
            nodes.retain(|node| {
                let mut path = Vec::new();
                let is_covered = node.owners().find_map(|owner| {
                    let known = if listed.contains(&owner.id) {
                        Some(true)
                    } else {
                        covered.get(&owner.id).copied()
                    };
                    path.extend(known.is_none().then_some(owner.id));
                    known
                }) == Some(true);
                covered.extend(path.into_iter().map(|id| (id, is_covered)));
                !is_covered
            });
        }
        nodes
    }

    /// The selected nodes, in the order that they were selected.
    pub fn selection(&self) -> impl Iterator<Item = NodeRef<'_>> {
        self.selection.iter().filter_map(|&id| self.get(id))
    }

    /// The warnings since the last call, from reading a file, commands and message handlers.
    ///
    /// Those of evaluation are in the [`Snapshot`](crate::Snapshot).
    pub fn take_warnings(&mut self) -> Vec<Diagnostic> {
        std::mem::take(&mut self.warnings)
    }
}

/// The copy has the same nodes under the same ids, but no history and nothing cached.
impl Clone for Document {
    fn clone(&self) -> Self {
        Self {
            tree: self.tree.clone(),
            settings: self.settings,
            selection: self.selection.clone(),
            limits: self.limits,
            source: self.source.clone(),
            path: self.path.clone(),
            folder: self.folder.clone(),
            ..Self::new(self.registry.clone())
        }
    }
}

impl std::fmt::Debug for Document {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "Document({} nodes)", self.node_count())
    }
}
