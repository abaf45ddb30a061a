//! Copying nodes, within a document or from another. Links among the copied nodes follow them.

use maquette::{Branch, FilePath, Limits, ListHead, Message, NodeId, Place, ToValue, Value};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Transaction;
use crate::{
    base::{Error, ErrorKind, Result, Severity, full_path},
    model::{Document, Node, Op, Position, rewritten},
};

/// A subtree that is about to be copied. It lists its nodes owners first.
type Subtree = Vec<(NodeId, Node)>;

/// For each node that was copied, its copy.
type Copies = FxHashMap<NodeId, NodeId>;

impl Document {
    /// `roots` with all that they own. One that another owns is part of that one's subtree.
    fn subtrees(&self, roots: &[NodeId]) -> Result<Vec<Subtree>> {
        for &root in roots {
            self.node(root)?;
        }
        let tree = self.tree();
        let subtree = |root: NodeId| {
            tree.subtree(root)
                .map(|id| (id, tree[id].clone()))
                .collect()
        };
        Ok(self
            .topmost(roots.iter().copied())
            .into_iter()
            .map(|root| subtree(root.id))
            .collect())
    }

    /// The materials, shaders and layers that `roots` need, at any remove.
    fn resources_of(&self, roots: &[NodeId]) -> Vec<NodeId> {
        let mut found = Vec::new();
        let mut open = roots.to_vec();
        let mut seen = FxHashSet::default();
        while let Some(root) = open.pop() {
            for node in self.tree().subtree(root).filter_map(|id| self.get(id)) {
                for linked in node
                    .links()
                    .filter_map(|id| self.get(id))
                    .chain(node.layer())
                {
                    let is_resource = matches!(
                        linked.branch(),
                        Branch::Materials | Branch::Shaders | Branch::Layers
                    );
                    if is_resource && seen.insert(linked.id) {
                        open.push(linked.id);
                        found.push(linked.id);
                    }
                }
            }
        }
        found
    }

    /// The path of one of its assets, in a form that leads to the same file from any other document.
    pub(super) fn portable_path(&self, asset: &str) -> Value {
        FilePath::from(&*full_path(&self.resolve(&asset.into()))).to_value()
    }
}

impl Transaction<'_> {
    /// Copies nodes with all that they own, each to just after itself, and returns the copies.
    ///
    /// A link to another of the copied nodes follows the copy. A link to any other stays.
    #[doc(alias = "GetClone", alias = "AliasTrans")]
    pub fn duplicate(&mut self, nodes: &[NodeId]) -> Result<Vec<NodeId>> {
        let subtrees = self.subtrees(nodes)?;
        let copies = self.transact(|tx| {
            tx.insert_copies(subtrees, None, |tx, root, node| {
                tx.position(Place::After(root), node.branch)
            })
        })?;
        Ok(nodes.iter().map(|node| copies[node]).collect())
    }

    /// Copies nodes from another document to `place`, in order, and returns the copies.
    ///
    /// The materials, shaders and layers that they use come along, and asset paths still lead to
    /// the same files. A link to an object that is not copied is emptied, with a warning.
    pub fn copy_from(
        &mut self,
        source: &Document,
        nodes: &[NodeId],
        place: Place,
    ) -> Result<Vec<NodeId>> {
        for &node in nodes {
            source.node(node)?;
        }
        let subtrees = source.subtrees(&[nodes, &source.resources_of(nodes)].concat())?;
        let asked: FxHashSet<&NodeId> = nodes.iter().collect();
        let mut last = FxHashMap::default();
        let copies = self.transact(|tx| {
            tx.insert_copies(subtrees, Some(source), |tx, root, node| {
                if !asked.contains(&root) {
                    return tx.position(Place::Last, node.branch);
                }
                // Each goes after the copy of its branch that went in before it.
                let mut position = tx.position(place, node.branch)?;
                if let Some(&before) = last.get(&node.branch) {
                    position.pred = tx.tree().node_at(before, node.branch);
                }
                last.insert(node.branch, position);
                Ok(position)
            })
        })?;
        Ok(nodes.iter().map(|node| copies[node]).collect())
    }

    /// Adds all of another document to the end of this one, and returns its top-level nodes.
    ///
    /// Each new node gets [`Message::Merged`].
    #[doc(alias = "MergeDocument")]
    pub fn merge(&mut self, source: &Document) -> Result<Vec<NodeId>> {
        let tops = Branch::ALL
            .iter()
            .flat_map(|&branch| source.list(ListHead::root(branch)));
        let tops: Vec<NodeId> = tops.map(|node| node.id).collect();
        self.origin().note_read(source.origin().files_read());
        self.origin().note_read(source.path().map(Into::into));
        self.transact(|tx| {
            let copies = tx.copy_from(source, &tops, Place::Last)?;
            let all = copies
                .iter()
                .flat_map(|&top| tx.tree().subtree(top))
                .collect();
            tx.tell(all, &Message::Merged)?;
            Ok(copies)
        })
    }

    /// Makes every link to `from` a link to `to`, in parameters and as a layer.
    ///
    /// The links of `to` itself stay, so that it can take the place of a node that it refers to.
    #[doc(alias = "TransferGoal")]
    pub fn transfer_links(&mut self, from: NodeId, to: NodeId) -> Result<()> {
        let old = self.node(from)?;
        let new = self.node(to)?;
        if old.branch() != new.branch() {
            let message = format!(
                "{:?} cannot stand for {:?}: it is no {}",
                new.name(),
                old.name(),
                old.branch().noun()
            );
            return Err(Error::new(ErrorKind::Hierarchy, message));
        }
        let on_layer = self
            .nodes()
            .filter(|node| node.layer() == Some(old) && from != to);
        let moved: Vec<_> = on_layer
            .map(|node| {
                (
                    node.id,
                    node.traits().with_rare(|rare| rare.layer = Some(to)),
                )
            })
            .collect();
        for (id, traits) in moved {
            self.set_traits(id, traits);
        }
        self.unwired.remove(&to);
        self.rewrite_params(|id, value| {
            (id != to && *value == Value::Link(from)).then_some(Value::Link(to))
        });
        Ok(())
    }

    /// Replaces each value of each node that `replace` answers for.
    pub(super) fn rewrite_params(&mut self, replace: impl Fn(NodeId, &Value) -> Option<Value>) {
        let mut changed = Vec::new();
        for node in self.nodes() {
            if let Some(params) = rewritten(node.params(), &mut |value| replace(node.id, value)) {
                changed.push((node.id, params));
            }
        }
        for (id, params) in changed {
            self.set_params(id, params);
        }
    }

    /// `source` is the document that the subtrees are from, unless it is this. `place` says where the
    /// root of each goes.
    fn insert_copies(
        &mut self,
        subtrees: Vec<Subtree>,
        source: Option<&Document>,
        mut place: impl FnMut(&Self, NodeId, &Node) -> Result<Position>,
    ) -> Result<Copies> {
        let count = self.node_count() + subtrees.iter().map(Vec::len).sum::<usize>();
        Limits::check(count as u64, self.limits().nodes, "nodes")
            .map_err(ErrorKind::Limit.because())?;
        let mut copies = Copies::default();
        let mut order = Vec::new();
        for subtree in subtrees {
            for (index, (id, node)) in subtree.into_iter().enumerate() {
                let is_root = index == 0;
                let position = match node.owner {
                    Some(owner) if !is_root => {
                        self.tree().end_of(Some(copies[&owner]), node.branch)
                    }
                    _ => place(self, id, &node)?,
                };
                let copy = self.doc.store_mut().insert(node.unlinked(), position);
                if is_root {
                    self.ops.push(Op::Presence(copy, None));
                }
                copies.insert(id, copy);
                order.push(copy);
            }
        }
        // Removing the copies undoes whatever is done to them here.
        for copy in order {
            self.adopt(copy, &copies, source)?;
        }
        Ok(copies)
    }

    /// Makes a new copy's links, asset paths and values fit this document.
    fn adopt(&mut self, id: NodeId, copies: &Copies, source: Option<&Document>) -> Result<()> {
        // Within one document, a link to a node that was not copied stays.
        let follow = |target: NodeId| {
            copies
                .get(&target)
                .copied()
                .or(source.is_none().then_some(target))
        };
        let elsewhere = source.filter(|source| source.origin().folder() != self.origin().folder());
        let mut warnings = Vec::new();
        let mut fit = |value: &Value| match value {
            Value::Link(target) => {
                if follow(*target).is_none()
                    && let Some(left) = source.and_then(|source| source.get(*target))
                {
                    warnings.push(format!("its link to {:?} was not copied", left.name()));
                }
                Some(follow(*target).to_value())
            }
            Value::File(path) if !path.is_empty() => Some(elsewhere?.portable_path(path)),
            _ => None,
        };
        let mut content = self.tree()[id].content.clone();
        if let Some(params) = rewritten(&content.params, &mut fit) {
            content.params = params;
        }
        if let Some(plugin) = self.registry().get(&content.type_id)
            && source.is_some_and(|source| !source.registry().has(plugin))
            && let Err(cause) = plugin.upgrade(&mut content)
        {
            warnings.push(cause.to_string());
        }

        let node = &mut self.doc.store_mut().tree_for_building()[id];
        node.content = content;
        if let Some(layer) = node.traits.rare().layer {
            node.traits = node.traits.with_rare(|rare| rare.layer = follow(layer));
        }
        warnings.dedup();
        for warning in warnings {
            let warning = self.node(id)?.diagnostic(Severity::Warning, warning);
            self.doc.warnings_mut().push(warning);
        }
        Ok(())
    }
}
