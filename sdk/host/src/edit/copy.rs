//! Copying nodes, within a document or from another. Links among the copied nodes follow them.

use maquette::{Branch, FilePath, Limits, ListHead, Message, NodeId, Place, ToValue, Value};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{
    Change, Document, ErrorKind, Result, Severity, Transaction,
    document::{Node, Op, Position, rewritten},
};

/// Subtrees that are about to be copied. Each lists its nodes owners first.
type Subtrees = Vec<Vec<(NodeId, Node)>>;

impl Document {
    /// `roots` with all that they own. One that another owns is part of that one's subtree.
    fn subtrees(&self, roots: &[NodeId]) -> Result<Subtrees> {
        roots
            .iter()
            .try_for_each(|&root| self.node(root).map(drop))?;
        let subtree = |root: NodeId| {
            let ids = std::iter::once(root).chain(self.tree.owned_by(Some(root)));
            ids.map(|id| (id, self.tree[id].clone())).collect()
        };
        Ok(self
            .topmost(roots.iter().copied())
            .into_iter()
            .map(|root| subtree(root.id))
            .collect())
    }

    /// The materials, shaders and layers that `roots` need, at any remove.
    fn resources_of(&self, roots: &[NodeId]) -> Vec<NodeId> {
        let (mut found, mut open, mut seen) = (Vec::new(), roots.to_vec(), FxHashSet::default());
        while let Some(root) = open.pop() {
            let owned = std::iter::once(root).chain(self.tree.owned_by(Some(root)));
            for node in owned.filter_map(|id| self.get(id)) {
                let linked = node
                    .links()
                    .filter_map(|id| self.get(id))
                    .chain(node.layer());
                let needed = linked.filter(|n| {
                    matches!(
                        n.branch(),
                        Branch::Materials | Branch::Shaders | Branch::Layers
                    )
                });
                let new = Vec::from_iter(needed.map(|node| node.id).filter(|&id| seen.insert(id)));
                open.extend(&new);
                found.extend(new);
            }
        }
        found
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
        nodes
            .iter()
            .try_for_each(|&node| source.node(node).map(drop))?;
        let subtrees = source.subtrees(&[nodes, &source.resources_of(nodes)].concat())?;
        let (asked, mut last) = (FxHashSet::from_iter(nodes), FxHashMap::default());
        let copies = self.transact(|tx| {
            tx.insert_copies(subtrees, Some(source), |tx, root, node| {
                if !asked.contains(&root) {
                    return tx.position(Place::Last, node.branch);
                }
                // Each goes after the copy of its branch that went in before it.
                let mut position = tx.position(place, node.branch)?;
                if let Some(Position { owner, pred, .. }) = last.get(&node.branch).copied() {
                    let head = owner.map_or(ListHead::root(node.branch), |owner| {
                        ListHead::of(owner, node.branch)
                    });
                    position.pred =
                        pred.map_or(tx.tree.ends(head).first, |pred| tx.tree[pred].next);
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
        let tops = Vec::from_iter(tops.map(|node| node.id));
        self.transact(|tx| {
            let copies = tx.copy_from(source, &tops, Place::Last)?;
            let all = copies
                .iter()
                .flat_map(|&top| std::iter::once(top).chain(tx.tree.owned_by(Some(top))));
            tx.tell(Vec::from_iter(all), &Message::Merged)?;
            Ok(copies)
        })
    }

    /// Makes every link to `from` a link to `to`, in parameters and as a layer.
    ///
    /// The links of `to` itself stay, so that it can take the place of a node that it refers to.
    #[doc(alias = "TransferGoal")]
    pub fn transfer_links(&mut self, from: NodeId, to: NodeId) -> Result<()> {
        let (old, new) = (self.node(from)?, self.node(to)?);
        if old.branch() != new.branch() {
            let message = format!(
                "{:?} cannot stand for {:?}: it is no {}",
                new.name(),
                old.name(),
                old.branch().noun()
            );
            return Err(crate::Error::new(ErrorKind::Hierarchy, message));
        }
        let on_layer = self
            .nodes()
            .filter(|node| node.layer() == Some(old) && from != to);
        for (id, traits) in Vec::from_iter(
            on_layer.map(|n| (n.id, n.node.traits.with_rare(|rare| rare.layer = Some(to)))),
        ) {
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
        let changed = self.nodes().filter_map(|node| {
            Some((
                node.id,
                rewritten(node.params(), &mut |v| replace(node.id, v))?,
            ))
        });
        Vec::from_iter(changed)
            .into_iter()
            .for_each(|(id, params)| self.set_params(id, params));
    }

    /// Returns the copy of each node. `source` is the document that they are from, unless it is this.
    fn insert_copies(
        &mut self,
        subtrees: Subtrees,
        source: Option<&Document>,
        mut place: impl FnMut(&Self, NodeId, &Node) -> Result<Position>,
    ) -> Result<FxHashMap<NodeId, NodeId>> {
        let count = self.node_count() + subtrees.iter().map(Vec::len).sum::<usize>();
        Limits::check(count as u64, self.limits().nodes, "nodes")
            .map_err(ErrorKind::Limit.because())?;
        let (mut copies, mut order) = (FxHashMap::default(), Vec::new());
        for (index, (id, node)) in subtrees
            .into_iter()
            .flat_map(|nodes| nodes.into_iter().enumerate())
        {
            let position = match node.owner {
                Some(owner) if index > 0 => self.tree.end_of(Some(copies[&owner]), node.branch),
                _ => place(self, id, &node)?,
            };
            let copy = self.doc.tree.add(node.unlinked());
            self.doc.tree.link(copy, position);
            self.doc.record(Change::Inserted(copy));
            self.ops
                .extend((index == 0).then_some(Op::Presence(copy, None)));
            copies.insert(id, copy);
            order.push(copy);
        }
        // Removing the copies undoes whatever is done to them here.
        order
            .into_iter()
            .for_each(|copy| self.adopt(copy, &copies, source));
        Ok(copies)
    }

    /// Makes a new copy's links, asset paths and values fit this document.
    fn adopt(&mut self, id: NodeId, copies: &FxHashMap<NodeId, NodeId>, source: Option<&Document>) {
        let follow = |target: NodeId| {
            copies
                .get(&target)
                .copied()
                .or(source.is_none().then_some(target))
        };
        let (mut warnings, doc) = (Vec::new(), &mut *self.doc);
        let params = rewritten(
            &doc.tree[id].content.params,
            &mut |value| match (value, source) {
                (Value::Link(target), _) => {
                    let left = source
                        .filter(|_| follow(*target).is_none())
                        .and_then(|source| source.get(*target));
                    warnings.extend(
                        left.map(|left| format!("its link to {:?} was not copied", left.name())),
                    );
                    Some(follow(*target).to_value())
                }
                (Value::File(path), Some(source))
                    if !path.is_empty() && source.folder != doc.folder =>
                {
                    let path = crate::file::full_path(&source.resolve(&path.as_str().into()));
                    Some(FilePath::from(&*path).to_value())
                }
                _ => None,
            },
        );
        let node = &mut doc.tree[id];
        node.content.params = params.unwrap_or_else(|| node.content.params.clone());
        if let Some(layer) = node.traits.rare().layer {
            node.traits = node.traits.with_rare(|rare| rare.layer = follow(layer));
        }
        let plugin = doc.registry.get(&node.content.type_id);
        if let Some(plugin) =
            plugin.filter(|&plugin| source.is_some_and(|source| !source.registry.has(plugin)))
        {
            warnings.extend(
                plugin
                    .upgrade(&mut node.content)
                    .err()
                    .map(|cause| cause.to_string()),
            );
        }
        warnings.dedup();
        let warnings = doc.get(id).map(|node| {
            Vec::from_iter(
                warnings
                    .iter()
                    .map(|w| node.diagnostic(Severity::Warning, w)),
            )
        });
        doc.warnings.extend(warnings.unwrap_or_default());
    }
}
