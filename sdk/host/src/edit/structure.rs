//! Edits of the tree.

use maquette::{Branch, Limits, Message, NodeId, NodeSpec, Place, math::Transform};

use crate::{
    Change, Error, ErrorKind, NodeRef, Result, Transaction,
    animation::Animation,
    document::{Content, Node, Op, Position, USER, can_own},
};

impl Transaction<'_> {
    /// Makes a node from a type id, a plugin struct or a [`NodeSpec`].
    pub fn insert(&mut self, spec: impl Into<NodeSpec>, place: Place) -> Result<NodeId> {
        self.insert_at(&spec.into(), |tx, branch| tx.position(place, branch))
    }

    /// Makes a node as a user does from a menu: before it is inserted it gets
    /// [`Message::MenuPrepare`], and may give itself tags or other values.
    pub fn create(&mut self, spec: impl Into<NodeSpec>, place: Place) -> Result<NodeId> {
        self.transact(|tx| {
            let id = tx.insert_at(&spec.into(), |tx, branch| {
                tx.position(place, branch).map(|_| Position::PENDING)
            })?;
            tx.send(id, Message::MenuPrepare)?;
            let position = tx.position(place, tx.node(id)?.branch())?;
            position
                .owner
                .map_or(Ok(()), |owner| check_no_loop(tx.node(id)?, tx.node(owner)?))?;
            tx.apply(Op::Position(id, position));
            Ok(id)
        })
    }

    fn insert_at(
        &mut self,
        spec: &NodeSpec,
        position: impl FnOnce(&Self, Branch) -> Result<Position>,
    ) -> Result<NodeId> {
        let (branch, content) = self.new_content(&spec.type_id)?;
        let name = match &spec.name {
            Some(name) => name,
            None => &self.registry().plugin(&spec.type_id)?.info().label,
        };
        let node = Node::new(branch, name, content, Transform::IDENTITY);
        self.transact(|tx| {
            let id = tx.insert_node(node, position(tx, branch)?)?;
            // Removing the node undoes whatever is done to it alone.
            let inserted = (tx.ops.len(), tx.mailbox.mark());
            tx.set_transform(id, spec.transform)?;
            spec.values
                .iter()
                .try_for_each(|(path, value)| tx.store(id, path, value))?;
            tx.ops.truncate(inserted.0);
            tx.mailbox.roll_back(inserted.1);
            tx.note(id, Message::Inserted);
            tx.unwired.extend((branch == Branch::Shaders).then_some(id));
            Ok(id)
        })
    }

    /// Removes a node and all that it owns. Links to them read as empty until undo.
    pub fn remove(&mut self, node: NodeId) -> Result<()> {
        self.node(node)?;
        self.apply(Op::Presence(node, None));
        Ok(())
    }

    /// Moves a node, with all that it owns, to another place. Its local transform stays.
    pub fn move_to(&mut self, node: NodeId, place: Place) -> Result<()> {
        let moved = self.node(node)?;
        if moved.node.is_pending {
            return Err(Error::new(
                ErrorKind::Hierarchy,
                format!("{:?} is not inserted yet", moved.name()),
            ));
        }
        let position = self.position(place, moved.branch())?;
        let unmoved = position.owner == moved.node.owner && position.pred == moved.node.pred;
        if unmoved || position.pred == Some(node) {
            return Ok(());
        }
        if position.owner != moved.node.owner
            && let Some(owner) = position.owner
        {
            check_no_loop(moved, self.node(owner)?)?;
        }
        self.apply(Op::Position(node, position));
        self.note(node, Message::Change);
        Ok(())
    }

    /// Like [`move_to`](Self::move_to), but the object stays where it is in the world, shear and all.
    ///
    /// It goes by the stored transforms; tracks are not changed. Fails if the new parent has no size.
    pub fn reparent(&mut self, node: NodeId, place: Place) -> Result<()> {
        let (world, old_parent) = self
            .node(node)
            .map(|node| (node.world(), node.node.owner))?;
        self.transact(|tx| {
            tx.move_to(node, place)?;
            let moved = tx.node(node)?;
            if moved.branch() != Branch::Objects || moved.node.owner == old_parent {
                return Ok(());
            }
            let local = moved
                .up()
                .map_or(world, |parent| parent.world().inverse() * world);
            let transform = Transform::from_matrix(&local);
            let size = local
                .to_cols_array()
                .iter()
                .fold(0.0, |most: f64, x| most.max(x.abs()));
            if !local.is_finite() || !transform.matrix().abs_diff_eq(local, 1e-9 * size) {
                let message = format!(
                    "{:?} cannot keep its place: it or its new parent is flattened",
                    moved.name()
                );
                return Err(Error::new(ErrorKind::Value, message));
            }
            tx.set_transform(node, transform)
        })
    }

    /// Gives a node the type and the values of `spec`, and its name if it has one.
    ///
    /// The node's id, place, properties and lists stay, so links to it still hold. Tracks of
    /// parameters that it no longer has are removed.
    pub fn convert(&mut self, node: NodeId, spec: impl Into<NodeSpec>) -> Result<()> {
        let (spec, old) = (spec.into(), self.node(node)?);
        let (branch, mut content) = self.new_content(&spec.type_id)?;
        let added_by_user = old
            .params()
            .iter()
            .filter(|(name, _)| name.starts_with(USER) || crate::graph::wires::is_key(name));
        added_by_user.for_each(|(name, value)| content.params.insert(name, value.clone()));
        if branch != old.branch() {
            let (name, id, noun) = (old.name(), &spec.type_id, old.branch().noun());
            let message = format!("{name:?} cannot become `{id}`, which is no {noun}");
            return Err(Error::new(ErrorKind::Hierarchy, message));
        }
        self.transact(|tx| {
            let working = |tx: &Self| {
                let (node, failing) = tx.node(node).map(|node| (node, Animation::of(node).1))?;
                let tracks = node.list(Branch::Tracks).map(|track| track.id);
                Ok::<_, Error>(Vec::from_iter(
                    tracks.filter(|id| failing.iter().all(|(other, _)| other != id)),
                ))
            };
            let before = working(tx)?;
            tx.set_content(node, content);
            let after = working(tx)?;
            before
                .into_iter()
                .filter(|track| !after.contains(track))
                .try_for_each(|track| tx.remove(track))?;
            spec.name
                .iter()
                .try_for_each(|name| tx.rename(node, name))?;
            if spec.transform != Transform::IDENTITY {
                tx.set_transform(node, spec.transform)?;
            }
            spec.values
                .iter()
                .try_for_each(|(path, value)| tx.store(node, path, value))
        })
    }

    fn new_content(&self, type_id: &str) -> Result<(Branch, Content)> {
        let plugin = self.registry().plugin(type_id)?;
        let kind = plugin.info().kind;
        let no_node = || {
            Error::new(
                ErrorKind::Hierarchy,
                format!("the {kind} `{type_id}` cannot be a node"),
            )
        };
        let (version, params) = (plugin.info().version, plugin.defaults.clone());
        let content = Content {
            type_id: type_id.into(),
            version,
            params,
        };
        Ok((kind.branch().ok_or_else(no_node)?, content))
    }

    fn insert_node(&mut self, node: Node, position: Position) -> Result<NodeId> {
        Limits::check(self.node_count() as u64 + 1, self.limits().nodes, "nodes")
            .map_err(ErrorKind::Limit.because())?;
        let id = self.doc.tree.add(node);
        self.doc.tree.link(id, position);
        self.doc.record(Change::Inserted(id));
        self.ops.push(Op::Presence(id, None));
        Ok(id)
    }

    /// Where `place` is for a node of `branch`, if such a node may be there.
    pub(super) fn position(&self, place: Place, branch: Branch) -> Result<Position> {
        let refuse = |where_: String| {
            Err(Error::new(
                ErrorKind::Hierarchy,
                format!("{}s cannot be {where_}", branch.noun()),
            ))
        };
        let describe = |node: NodeRef| format!("the {} {:?}", node.branch().noun(), node.name());
        let position = match place {
            Place::First => Position::new(None, None),
            Place::Under(owner) => Position::new(Some(owner), None),
            Place::UnderLast(owner) => self.tree.end_of(Some(owner), branch),
            Place::Before(id) | Place::After(id) => {
                let sibling = self.node(id)?;
                if sibling.branch() != branch || sibling.node.is_pending {
                    return refuse(format!("beside {}", describe(sibling)));
                }
                let pred = if place == Place::After(id) {
                    Some(id)
                } else {
                    sibling.node.pred
                };
                Position::new(sibling.node.owner, pred)
            }
            _ => self.tree.end_of(None, branch),
        };
        let owner = position.owner.map(|owner| self.node(owner)).transpose()?;
        if !can_own(owner.map(|owner| owner.branch()), branch) {
            return refuse(owner.map_or("at the top level".into(), |o| {
                format!("under {}", describe(o))
            }));
        }
        Ok(position)
    }
}

fn check_no_loop(moved: NodeRef, owner: NodeRef) -> Result<()> {
    let owns_nothing = moved.down().is_none() && moved.node.lists.is_none();
    let chain = || std::iter::once(owner).chain(owner.owners());
    if owner != moved && (owns_nothing || !chain().any(|node| node == moved)) {
        return Ok(());
    }
    let between = chain()
        .take_while(|&node| node != moved)
        .map(|node| node.name());
    let names = crate::error::name_loop(std::iter::once(moved.name()).chain(between));
    Err(Error::new(
        ErrorKind::Hierarchy,
        format!("{:?} would be its own ancestor: {names}", moved.name()),
    ))
}
