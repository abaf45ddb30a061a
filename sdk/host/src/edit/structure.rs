//! Edits of the tree.

use maquette::{Branch, Limits, Message, NodeId, NodeSpec, Place, math::Transform};
use rustc_hash::FxHashSet;

use super::Transaction;
use crate::{
    base::{Error, ErrorKind, Result, name_loop},
    model::{Content, Node, NodeRef, Op, Position, USER, can_own, wires},
    values::Animation,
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
                // A bad place is refused before the plugin does any work.
                tx.position(place, branch)?;
                Ok(Position::PENDING)
            })?;
            tx.send(id, Message::MenuPrepare)?;
            let position = tx.position(place, tx.node(id)?.branch())?;
            if let Some(owner) = position.owner {
                check_no_loop(tx.node(id)?, tx.node(owner)?)?;
            }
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
            let ops = tx.ops.len();
            let mail = tx.mailbox.mark();
            tx.set_transform(id, spec.transform)?;
            tx.store_all(id, &spec.values)?;
            tx.ops.truncate(ops);
            tx.mailbox.roll_back(mail);
            tx.note(id, Message::Inserted);
            if branch == Branch::Shaders {
                tx.unwired.insert(id);
            }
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
        if moved.stored.is_pending {
            return Err(Error::new(
                ErrorKind::Hierarchy,
                format!("{:?} is not inserted yet", moved.name()),
            ));
        }
        let position = self.position(place, moved.branch())?;
        let unmoved = position.owner == moved.stored.owner && position.pred == moved.stored.pred;
        if unmoved || position.pred == Some(node) {
            return Ok(());
        }
        if position.owner != moved.stored.owner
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
    /// The parents count as they are at the current time. If they differ only by a translation, the
    /// keys of the position are shifted; otherwise an animated object gets a key at each frame, with
    /// a warning. Fails if the new parent has no size.
    pub fn reparent(&mut self, node: NodeId, place: Place) -> Result<()> {
        self.move_in_place(node, place)
    }

    /// Gives a node the type and the values of `spec`, and its name if it has one.
    ///
    /// The node's id, place, properties and lists stay, so links to it still hold. Tracks of
    /// parameters that it no longer has are removed.
    pub fn convert(&mut self, node: NodeId, spec: impl Into<NodeSpec>) -> Result<()> {
        let spec = spec.into();
        let old = self.node(node)?;
        let (branch, mut content) = self.new_content(&spec.type_id)?;
        if branch != old.branch() {
            let message = format!(
                "{:?} cannot become `{}`, which is no {}",
                old.name(),
                spec.type_id,
                old.branch().noun()
            );
            return Err(Error::new(ErrorKind::Hierarchy, message));
        }
        for (name, value) in old.params().iter() {
            if name.starts_with(USER) || wires::is_key(name) {
                content.params.insert(name, value.clone());
            }
        }
        let worked = working_tracks(old);
        self.transact(|tx| {
            tx.set_content(node, content);
            let still_work: FxHashSet<NodeId> =
                working_tracks(tx.node(node)?).into_iter().collect();
            for track in worked {
                if !still_work.contains(&track) {
                    tx.remove(track)?;
                }
            }
            if let Some(name) = &spec.name {
                tx.rename(node, name)?;
            }
            if spec.transform != Transform::IDENTITY {
                tx.set_transform(node, spec.transform)?;
            }
            tx.store_all(node, &spec.values)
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
        let content = Content {
            type_id: type_id.into(),
            version: plugin.info().version,
            params: plugin.defaults.clone(),
        };
        Ok((kind.branch().ok_or_else(no_node)?, content))
    }

    fn insert_node(&mut self, node: Node, position: Position) -> Result<NodeId> {
        Limits::check(self.node_count() as u64 + 1, self.limits().nodes, "nodes")
            .map_err(ErrorKind::Limit.because())?;
        let id = self.doc.store_mut().insert(node, position);
        self.ops.push(Op::Presence(id, None));
        Ok(id)
    }

    /// Where `place` is for a node of `branch`, if such a node may be there.
    pub(super) fn position(&self, place: Place, branch: Branch) -> Result<Position> {
        let refuse = |location: String| {
            Err(Error::new(
                ErrorKind::Hierarchy,
                format!("{}s cannot be {location}", branch.noun()),
            ))
        };
        let describe = |node: NodeRef| format!("the {} {:?}", node.branch().noun(), node.name());
        let position = match place {
            Place::First => Position::new(None, None),
            Place::Under(owner) => Position::new(Some(owner), None),
            Place::UnderLast(owner) => self.tree().end_of(Some(owner), branch),
            Place::Before(id) | Place::After(id) => {
                let sibling = self.node(id)?;
                if sibling.branch() != branch || sibling.stored.is_pending {
                    return refuse(format!("beside {}", describe(sibling)));
                }
                let pred = if place == Place::After(id) {
                    Some(id)
                } else {
                    sibling.stored.pred
                };
                Position::new(sibling.stored.owner, pred)
            }
            _ => self.tree().end_of(None, branch),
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

fn working_tracks(node: NodeRef) -> Vec<NodeId> {
    let mut faults = Vec::new();
    Animation::read(node, &mut faults);
    let tracks = node.list(Branch::Tracks).map(|track| track.id);
    tracks
        .filter(|&id| faults.iter().all(|fault| fault.node != id))
        .collect()
}

/// Fails if `moved` is `owner`, or owns it.
fn check_no_loop(moved: NodeRef, owner: NodeRef) -> Result<()> {
    let owns_nothing = moved.down().is_none() && moved.stored.lists.is_none();
    if owner != moved && (owns_nothing || !owner.and_owners().any(|node| node == moved)) {
        return Ok(());
    }
    let between = owner
        .and_owners()
        .take_while(|&node| node != moved)
        .map(|node| node.name());
    let names = name_loop(std::iter::once(moved.name()).chain(between));
    Err(Error::new(
        ErrorKind::Hierarchy,
        format!("{:?} would be its own ancestor: {names}", moved.name()),
    ))
}
