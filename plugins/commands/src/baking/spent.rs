//! Removing the objects and tags whose work is now in a mesh, without losing what is not.
//!
//! An object that others still depend on becomes a null. That is so if a node links to it, or if a
//! camera or a light below it needs its motion or its visibility.

use std::collections::{HashMap, HashSet};

use maquette::{RenderTag, Visibility, basic, prelude::*};

use super::{
    Node, Survey, VISIBILITIES, carry, children, is_flattening, pieces::convert, pinned_among,
    rewrite_links,
};

/// The nodes whose work has gone into meshes.
#[derive(Default)]
pub(crate) struct Spent {
    objects: Vec<NodeId>,
    /// The mesh that each of those went into.
    heirs: HashMap<NodeId, NodeId>,
    tags: Vec<NodeId>,
    /// The lights and render settings among the inputs of a generator, where they have no effect.
    idle: Vec<NodeId>,
}

impl Spent {
    pub(crate) fn has(&self, object: NodeId) -> bool {
        self.heirs.contains_key(&object)
    }

    /// All the objects and tags.
    pub(crate) fn nodes(&self) -> impl Iterator<Item = NodeId> {
        self.objects.iter().chain(&self.tags).copied()
    }

    pub(crate) fn add_object(&mut self, object: &Node, heir: NodeId) {
        if self.heirs.insert(object.id, heir).is_none() {
            self.objects.push(object.id);
            self.add_tags(object, false);
        }
    }

    /// Adds the tags that have gone into the geometry of `object`.
    pub(crate) fn add_tags(&mut self, object: &Node, keeps_render_tag: bool) {
        for tag in &object.tags {
            if tag.shapes_geometry() && !(keeps_render_tag && tag.is::<RenderTag>()) {
                self.tags.push(tag.id);
            }
        }
    }

    /// Adds what a generator took of `inputs` and of the objects below them.
    pub(crate) fn add_inputs(
        &mut self,
        cx: &Context,
        survey: &Survey,
        inputs: &[NodeId],
        heir: NodeId,
    ) -> Result<()> {
        for node in survey.walk(cx, inputs, |_| true)? {
            if node.makes_geometry() || node.deforms() || node.is::<basic::Null>() {
                self.add_object(&node, heir);
            } else if node.is::<basic::Light>() || node.is::<basic::RenderSettings>() {
                self.idle.push(node.id);
            }
        }
        Ok(())
    }

    /// The objects that lose geometry, of their own or from below them. The heirs are left out.
    pub(crate) fn emptied(&self, cx: &Context, survey: &Survey) -> Result<HashSet<NodeId>> {
        let mut emptied = HashSet::new();
        for &object in &self.objects {
            if survey.node(cx, object)?.makes_geometry() {
                survey.add_ancestors(cx, Some(object), Some(self.heirs[&object]), &mut emptied)?;
            }
        }
        Ok(emptied)
    }

    /// Removes them all, but for the objects that are still needed as nulls.
    pub(crate) fn remove(&self, cx: &mut EditContext, survey: &Survey) -> Result<()> {
        let linked = self.mend_links(cx, survey)?;
        let objects = self.parents_first(cx, survey)?;
        let removed = self.dispensable(cx, survey, &objects, &linked)?;
        self.rescue_shaders(cx, &removed)?;

        for &object in &self.idle {
            cx.set(object, "node.render_visibility", Visibility::Off)?;
        }
        for &tag in &self.tags {
            cx.remove(tag)?;
        }
        let mut tops = Vec::new();
        for object in objects {
            let node = survey.node(cx, object)?;
            if !removed.contains(&object) {
                convert(cx, &node, basic::Null)?;
                continue;
            }
            for tag in &node.tags {
                if !tag.shapes_geometry() && !tag.info.drives {
                    cx.move_to(tag.id, Place::UnderLast(self.heirs[&object]))?;
                }
            }
            if node.owner().is_none_or(|parent| !removed.contains(&parent)) {
                tops.push(object);
            }
        }
        for top in tops {
            lift_survivors(cx, top, &removed)?;
            cx.remove(top)?;
        }
        Ok(())
    }

    /// Makes the links to maps and selections links by name, since those live on in the mesh. Warns
    /// of the links that it cannot mend. Returns all that the remaining nodes link to.
    fn mend_links(&self, cx: &mut EditContext, survey: &Survey) -> Result<HashSet<NodeId>> {
        let nodes: Vec<NodeId> = self.nodes().collect();
        let tags: HashSet<NodeId> = self.tags.iter().copied().collect();
        let mut names = HashMap::new();
        for &tag in &self.tags {
            if let Some(Value::Text(name)) = survey.node(cx, tag)?.info.params.get("attribute") {
                names.insert(tag, AttributeLink::from(name.as_str()).to_value());
            }
        }
        let by_name = |value: &Value| {
            let link: AttributeLink = value.to().ok()?;
            names.get(&link.tag.0?).cloned()
        };

        let mut linked = HashSet::new();
        let mut broken = Vec::new();
        for id in cx.users(&nodes)? {
            if self.has(id) || tags.contains(&id) {
                continue;
            }
            rewrite_links(cx, id, by_name)?;
            // The survey has the links as they were before.
            let user = Survey::default().node(cx, id)?;
            let mut is_broken = false;
            for target in user.links() {
                linked.insert(target);
                // A set of lights may name an object because it glows.
                let glowed = user.is::<RenderTag>()
                    && self.has(target)
                    && survey.node(cx, target)?.makes_geometry();
                is_broken |= glowed || tags.contains(&target);
            }
            if is_broken {
                broken.push(id);
            }
        }
        let message = "these link to a node that is now part of a mesh";
        survey.warn(cx, &broken, message)?;
        Ok(linked)
    }

    fn parents_first(&self, cx: &Context, survey: &Survey) -> Result<Vec<NodeId>> {
        let mut tops = Vec::new();
        for &object in &self.objects {
            let parent = survey.node(cx, object)?.owner();
            if parent.is_none_or(|parent| !self.has(parent)) {
                tops.push(object);
            }
        }
        let below = survey.walk(cx, &tops, |node| self.has(node.id))?;
        let below = below.iter().map(|node| node.id);
        Ok(below.filter(|&id| self.has(id)).collect())
    }

    /// Those of `objects`, which has parents first, that nothing needs as a null.
    fn dispensable(
        &self,
        cx: &DocumentContext,
        survey: &Survey,
        objects: &[NodeId],
        linked: &HashSet<NodeId>,
    ) -> Result<HashSet<NodeId>> {
        let mut all_children = Vec::new();
        for &object in objects {
            all_children.extend(children(cx, object)?);
        }
        let mut pinned = pinned_among(cx, survey, &all_children)?;
        for child in all_children {
            // A deformer that acts on nothing would act on the mesh if it moved up.
            if !self.has(child) && survey.node(cx, child)?.deforms() {
                pinned.insert(child);
            }
        }

        let mut removed = HashSet::new();
        let mut without_survivors = HashSet::new();
        for &object in objects.iter().rev() {
            let node = survey.node(cx, object)?;
            let below = children(cx, object)?;
            let has_survivors = !below.iter().all(|child| without_survivors.contains(child));
            let has_pinned_child = below
                .iter()
                .any(|child| pinned.contains(child) && !removed.contains(child));
            let mut params = node.info.params.iter();
            let is_needed = linked.contains(&object)
                || params.any(|(name, _)| name.starts_with("user."))
                || has_pinned_child
                || (has_survivors && hands_down_more_than_a_place(cx, &node)?);
            if !is_needed {
                removed.insert(object);
                if !has_survivors {
                    without_survivors.insert(object);
                }
            }
        }
        Ok(removed)
    }

    /// Moves to the document the shaders that would go with their owners, but that others use.
    fn rescue_shaders(&self, cx: &mut EditContext, removed: &HashSet<NodeId>) -> Result<()> {
        let mut going = HashSet::new();
        let mut shaders = Vec::new();
        for node in self.nodes() {
            if !self.has(node) || removed.contains(&node) {
                going.insert(node);
                going.extend(cx.list(ListHead::of(node, Branch::Tracks))?);
                shaders.extend(cx.list(ListHead::of(node, Branch::Shaders))?);
            }
        }
        let users = Survey::default();
        let mut used = HashSet::new();
        for user in cx.users(&shaders)? {
            if !going.contains(&user) {
                used.extend(users.node(cx, user)?.links());
            }
        }
        for shader in shaders {
            if used.contains(&shader) {
                cx.move_to(shader, Place::Last)?;
            }
        }
        Ok(())
    }
}

/// Whether the children of an object get something from it that their own transforms cannot hold.
fn hands_down_more_than_a_place(cx: &Context, object: &Node) -> Result<bool> {
    for visibility in VISIBILITIES {
        if cx.get::<Visibility>(object.id, visibility)? != Visibility::Inherit {
            return Ok(true);
        }
    }
    Ok(object.moves || is_flattening(&object.info.transform.matrix()))
}

/// Moves the objects below `top` that are not `removed` to just before it. They keep their order and
/// their places in the world.
fn lift_survivors(cx: &mut EditContext, top: NodeId, removed: &HashSet<NodeId>) -> Result<()> {
    let mut pending = vec![(top, DAffine3::IDENTITY)];
    while let Some((object, parent_matrix)) = pending.pop() {
        if removed.contains(&object) {
            let matrix = parent_matrix * cx.node(object)?.transform.matrix();
            let below = children(cx, object)?.into_iter().rev();
            pending.extend(below.map(|child| (child, matrix)));
        } else {
            cx.move_to(object, Place::Before(top))?;
            carry(cx, object, &parent_matrix)?;
        }
    }
    Ok(())
}
