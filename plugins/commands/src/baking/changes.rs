//! Finding the geometry that changes with time, which no mesh can hold.
//!
//! Each [`Aspect`] depends on others. One changes if a chain of those leads to the time. The answer
//! errs towards change: a track counts even if all its keys are the same.

use std::collections::{HashMap, HashSet};

use maquette::{RenderTag, prelude::*};

use super::{INSTANCE, Node, Survey, children};

/// Something about a node that may change with time.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Aspect {
    /// What an object makes, before its tags and deformers.
    Generated(NodeId),
    /// The same after them.
    Shown(NodeId),
    /// The geometry of the objects below one, in its space.
    Below(NodeId),
    /// The parameters of a node, and what it reads through its links.
    Values(NodeId),
    Time,
}

/// Those of some nodes of which one aspect changes.
pub(crate) struct Changes(HashSet<NodeId>);

impl Changes {
    pub(crate) fn among(
        cx: &DocumentContext,
        survey: &Survey,
        nodes: &[NodeId],
        aspect: fn(NodeId) -> Aspect,
    ) -> Result<Self> {
        let dependencies = Dependencies {
            cx,
            survey,
            time_readers: cx.time_readers()?.into_iter().collect(),
        };
        let mut pending: Vec<Aspect> = nodes.iter().copied().map(aspect).collect();
        let mut seen = HashSet::new();
        let mut dependents: HashMap<Aspect, Vec<Aspect>> = HashMap::new();
        while let Some(effect) = pending.pop() {
            if seen.insert(effect) {
                for cause in dependencies.of(effect)? {
                    dependents.entry(cause).or_default().push(effect);
                    pending.push(cause);
                }
            }
        }

        let mut changing = HashSet::new();
        pending.push(Aspect::Time);
        while let Some(cause) = pending.pop() {
            changing.insert(cause);
            pending.extend(dependents.remove(&cause).unwrap_or_default());
        }
        let changes = |&node: &NodeId| changing.contains(&aspect(node));
        Ok(Self(nodes.iter().copied().filter(changes).collect()))
    }

    pub(crate) fn has(&self, node: NodeId) -> bool {
        self.0.contains(&node)
    }

    /// Those of `nodes` that change, in order.
    pub(crate) fn list(&self, nodes: &[NodeId]) -> Vec<NodeId> {
        let nodes = nodes.iter().copied();
        nodes.filter(|&node| self.has(node)).collect()
    }
}

struct Dependencies<'a> {
    cx: &'a Context<'a>,
    survey: &'a Survey,
    time_readers: HashSet<NodeId>,
}

impl Dependencies<'_> {
    fn of(&self, aspect: Aspect) -> Result<Vec<Aspect>> {
        let node = |id| self.survey.node(self.cx, id);
        match aspect {
            Aspect::Generated(id) => Ok(self.of_generated(&*node(id)?)),
            Aspect::Shown(id) => self.of_shown(&*node(id)?),
            Aspect::Below(id) => self.of_below(id),
            Aspect::Values(id) => self.of_values(&*node(id)?),
            Aspect::Time => Ok(Vec::new()),
        }
    }

    fn of_generated(&self, object: &Node) -> Vec<Aspect> {
        let mut causes = vec![Aspect::Values(object.id)];
        if object.info.takes_children {
            causes.push(Aspect::Below(object.id));
        }
        // The host does not tell whether the generator or a deformer read the time. No standard
        // generator does.
        let is_standard = object.info.type_id.starts_with("org.maquette.");
        if self.time_readers.contains(&object.id) && !is_standard {
            causes.push(Aspect::Time);
        }
        causes
    }

    fn of_shown(&self, object: &Node) -> Result<Vec<Aspect>> {
        if !object.makes_geometry() {
            return Ok(Vec::new());
        }
        if self.time_readers.contains(&object.id) {
            return Ok(vec![Aspect::Time]);
        }
        let mut causes = vec![Aspect::Generated(object.id)];
        let tags = object.tags.iter().filter(|tag| tag.shapes_geometry());
        causes.extend(tags.map(|tag| Aspect::Values(tag.id)));
        for child in children(self.cx, object.id)? {
            let node = self.survey.node(self.cx, child)?;
            if node.deforms() {
                causes.push(Aspect::Values(child));
                causes.extend(node.moves.then_some(Aspect::Time));
            }
        }
        Ok(causes)
    }

    fn of_below(&self, root: NodeId) -> Result<Vec<Aspect>> {
        let Self { cx, survey, .. } = self;
        let mut causes = Vec::new();
        for node in survey.walk(cx, &children(cx, root)?, |node| !node.info.takes_children)? {
            if node.makes_geometry() {
                if self.move_apart(Some(root), node.id)? {
                    return Ok(vec![Aspect::Time]);
                }
                causes.push(Aspect::Shown(node.id));
            }
        }
        Ok(causes)
    }

    fn of_values(&self, node: &Node) -> Result<Vec<Aspect>> {
        let is_shader = node.branch() == Branch::Shaders;
        if !node.param_tracks.is_empty() || (is_shader && self.time_readers.contains(&node.id)) {
            return Ok(vec![Aspect::Time]);
        }
        let mut causes = Vec::new();
        // A render tag keeps its links, which only the renderer follows.
        if node.is::<RenderTag>() {
            return Ok(causes);
        }
        if is_shader {
            let inner = self.cx.list(ListHead::of(node.id, Branch::Shaders))?;
            causes.extend(inner.into_iter().map(Aspect::Values));
        }
        for link in node.links() {
            let target = self.survey.node(self.cx, link)?;
            if target.branch() == Branch::Shaders {
                causes.push(Aspect::Values(link));
            } else if is_shader {
                causes.extend(target.has_tracks.then_some(Aspect::Time));
            } else if target.branch() == Branch::Objects {
                causes.extend(self.of_linked_object(node, &target)?);
            }
        }
        Ok(causes)
    }

    /// A generator reads the geometry of an object. All but an instance also go by its place.
    fn of_linked_object(&self, user: &Node, target: &Node) -> Result<Vec<Aspect>> {
        let object = match user.branch() {
            Branch::Objects => Some(user.id),
            _ => user.owner(),
        };
        if user.info.type_id != INSTANCE && self.move_apart(object, target.id)? {
            return Ok(vec![Aspect::Time]);
        }
        if !user.is_generator() {
            return Ok(Vec::new());
        }
        Ok(if target.makes_geometry() {
            vec![Aspect::Shown(target.id), Aspect::Below(target.id)]
        } else {
            vec![Aspect::Values(target.id), Aspect::Below(target.id)]
        })
    }

    fn move_apart(&self, object: Option<NodeId>, other: NodeId) -> Result<bool> {
        Ok(self.survey.mover(self.cx, object)? != self.survey.mover(self.cx, Some(other))?)
    }
}
