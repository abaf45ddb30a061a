//! [`NodeRef`]: reading one node, and getting from it to its neighbours.

use std::{fmt, sync::Arc};

use maquette::{Branch, ListHead, Map, NodeId, NodeInfo, Value, glam::DAffine3, math::Transform};

use super::{Document, LastingId, Node, Traits, wires};
use crate::{
    base::{Diagnostic, Error, ErrorKind, Severity},
    registry::PluginType,
};

/// Why one node does not work.
#[derive(Clone)]
pub(crate) struct Fault {
    pub node: NodeId,
    pub cause: maquette::Error,
}

/// A node of a [`Document`], for reading and for getting to its neighbours.
#[derive(Clone, Copy)]
#[doc(alias = "GeListNode", alias = "BaseList2D")]
pub struct NodeRef<'a> {
    pub(crate) doc: &'a Document,
    pub(crate) id: NodeId,
    pub(crate) stored: &'a Node,
}

impl<'a> NodeRef<'a> {
    /// Its id, which edits take.
    pub fn id(&self) -> NodeId {
        self.id
    }

    /// The id that it has in scene files, and keeps when the scene is opened again.
    pub fn lasting_id(&self) -> LastingId {
        LastingId::from_number(self.number())
    }

    /// Its name. Names need not be unique.
    pub fn name(&self) -> &'a str {
        &self.stored.name
    }

    /// The id of its plugin.
    pub fn type_id(&self) -> &'a str {
        &self.stored.content.type_id
    }

    /// Its plugin, unless that is missing from the registry.
    pub fn plugin(&self) -> Option<&'a PluginType> {
        self.shared_plugin().map(|plugin| &**plugin)
    }

    pub(crate) fn shared_plugin(&self) -> Option<&'a Arc<PluginType>> {
        let plugin = self.doc.registry().get(self.type_id());
        plugin.filter(|plugin| plugin.info().kind.branch() == Some(self.branch()))
    }

    /// Its plugin, or why it has none.
    pub(crate) fn require_plugin(&self) -> maquette::Result<&'a Arc<PluginType>> {
        self.shared_plugin()
            .ok_or_else(|| match self.doc.registry().plugin(self.type_id()) {
                Err(missing) => missing.into(),
                Ok(other) => maquette::Error::new(format_args!(
                    "`{}` is of the kind {}, and cannot be among the {}s",
                    self.type_id(),
                    other.info().kind,
                    self.branch().noun()
                )),
            })
    }

    /// Whether it is a generator that uses up its children.
    pub fn takes_children(&self) -> bool {
        self.is_enabled()
            && self
                .plugin()
                .is_some_and(|plugin| plugin.info().takes_children)
    }

    /// The values of its plugin's parameters.
    pub fn params(&self) -> &'a Map {
        &self.stored.content.params
    }

    /// Its stored place in its parent's space. Only objects have another than the identity.
    pub fn transform(&self) -> Transform {
        self.stored.transform()
    }

    /// Whether it does its work. A disabled object has no geometry, and frees its children.
    pub fn is_enabled(&self) -> bool {
        self.stored.traits.enabled
    }

    /// The layer that it is on.
    pub fn layer(&self) -> Option<Self> {
        self.doc.get(self.stored.traits.rare().layer?)
    }

    /// The names of its owners and of itself, joined by `/`. See [`Document::find`].
    pub fn path(&self) -> String {
        let mut names: Vec<&str> = self.and_owners().map(|node| node.name()).collect();
        names.reverse();
        names.join("/")
    }

    /// The matrix from its space to the world's, from the stored transforms of it and its owners.
    ///
    /// A [`Snapshot`](crate::Snapshot) has the one after tracks and tags.
    #[doc(alias = "GetMg")]
    pub fn world(&self) -> DAffine3 {
        self.owners()
            .fold(self.transform().matrix(), |world, owner| {
                owner.transform().matrix() * world
            })
    }

    /// The branch that it is in.
    pub fn branch(&self) -> Branch {
        self.stored.branch
    }

    /// The list that it is in.
    #[doc(alias = "GetListHead")]
    pub fn head(&self) -> ListHead {
        self.stored.head()
    }

    /// The node whose list it is in, whatever the branch: a child's parent, or a tag's object.
    pub fn owner(&self) -> Option<Self> {
        self.doc.get(self.stored.owner?)
    }

    /// Its owner, that node's owner, and so on.
    pub fn owners(&self) -> impl Iterator<Item = Self> + use<'a> {
        std::iter::successors(self.owner(), Self::owner)
    }

    /// Itself, and then its [owners](Self::owners).
    pub(crate) fn and_owners(self) -> impl Iterator<Item = Self> {
        std::iter::successors(Some(self), Self::owner)
    }

    /// The object that it is on, if it is a tag.
    pub(crate) fn tagged_object(&self) -> Option<Self> {
        self.owner().filter(|_| self.branch() == Branch::Tags)
    }

    /// Its id in scene files. Nodes that were made later have higher ones.
    pub(crate) fn number(&self) -> u64 {
        self.stored.number
    }

    pub(crate) fn traits(&self) -> &'a Traits {
        &self.stored.traits
    }

    /// Its parent in its own branch.
    #[doc(alias = "GetUp")]
    pub fn up(&self) -> Option<Self> {
        self.owner().filter(|owner| owner.branch() == self.branch())
    }

    /// Its first child.
    #[doc(alias = "GetDown")]
    pub fn down(&self) -> Option<Self> {
        self.doc.get(self.stored.children.first?)
    }

    /// The node after it in its list.
    #[doc(alias = "GetNext")]
    pub fn next(&self) -> Option<Self> {
        self.doc.get(self.stored.next?)
    }

    /// The node before it in its list.
    #[doc(alias = "GetPred")]
    pub fn pred(&self) -> Option<Self> {
        self.doc.get(self.stored.pred?)
    }

    /// Its children.
    pub fn children(&self) -> impl Iterator<Item = Self> + use<'a> {
        self.list(self.branch())
    }

    /// Its list of `branch`, such as its tags.
    pub fn list(&self, branch: Branch) -> impl Iterator<Item = Self> + use<'a> {
        self.doc.list(ListHead::of(self.id, branch))
    }

    /// Its descendants in its own branch, parents first.
    pub fn descendants(&self) -> impl Iterator<Item = Self> + use<'a> {
        self.doc.walk(ListHead::of(self.id, self.branch()))
    }

    /// The next node of a walk below `root`. It skips this node's children unless `enter` is set.
    #[inline]
    pub(crate) fn step(&self, root: Option<NodeId>, enter: bool) -> Option<Self> {
        if enter && let Some(child) = self.down() {
            return Some(child);
        }
        let mut node = *self;
        while node.stored.next.is_none() && node.stored.owner != root {
            node = node.owner()?;
        }
        node.next()
    }

    /// The next node of a walk over `root` and its descendants.
    #[inline]
    pub(crate) fn step_within(&self, root: NodeId, enter: bool) -> Option<Self> {
        if self.id == root {
            self.down().filter(|_| enter)
        } else {
            self.step(Some(root), enter)
        }
    }

    /// Every link in its parameters, those to removed nodes included. Wires are none.
    pub(crate) fn links(&self) -> impl Iterator<Item = NodeId> + use<'a> {
        self.links_in(|name| !wires::is_key(name))
    }

    /// The nodes that the values with some names link to, even those that are gone.
    pub(crate) fn links_in<F: Fn(&str) -> bool>(
        &self,
        counts: F,
    ) -> impl Iterator<Item = NodeId> + use<'a, F> {
        let values = self
            .params()
            .iter()
            .filter(move |(name, _)| counts(name))
            .flat_map(|(_, value)| value.walk());
        values.filter_map(|value| {
            if let Value::Link(id) = value {
                Some(*id)
            } else {
                None
            }
        })
    }

    /// The graphs that its tracks are driven by, even those that are gone and may come back.
    pub(crate) fn driver_graphs(&self) -> impl Iterator<Item = NodeId> + use<'a> {
        self.list(Branch::Tracks).flat_map(|track| track.links())
    }

    /// What a plugin is told of it.
    pub(crate) fn info(&self, params: &Map, transform: Transform) -> NodeInfo {
        let params = wires::without_wires(&self.doc.without_stale_links(params));
        let mut info = NodeInfo::new(self.type_id(), self.name(), self.head(), transform, params);
        info.takes_children = self.takes_children();
        info.wires = self.wires();
        if let Some(plugin) = self.plugin() {
            info.kind = Some(plugin.info().kind);
            info.drives = self.branch() == Branch::Tags && plugin.has_hook("drive");
            info.needs_geometry = plugin.info().needs_geometry;
        }
        info
    }

    pub(crate) fn bad_value(&self, path: &str, cause: impl fmt::Display) -> Error {
        Error::new(
            ErrorKind::Value,
            format_args!("{:?}: `{path}`: {cause}", self.name()),
        )
    }

    pub(crate) fn diagnostic(&self, severity: Severity, message: impl fmt::Display) -> Diagnostic {
        let line = Some(self.stored.line).filter(|&line| line > 0);
        let file = line.and(self.doc.origin().source()).map(Into::into);
        let node = Some((self.id, self.name().into()));
        Diagnostic {
            node,
            file,
            line,
            ..Diagnostic::new(severity, message)
        }
    }
}

impl PartialEq for NodeRef<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id && std::ptr::eq(self.doc, other.doc)
    }
}

impl fmt::Debug for NodeRef<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{:?} ({})", self.name(), self.type_id())
    }
}
