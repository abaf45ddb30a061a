//! The Group command, which gives objects a common parent without moving them.

use std::{collections::HashSet, rc::Rc};

use maquette::{Visibility, basic, math::Aabb, prelude::*};

use crate::{
    baking::{Node, Surroundings, Survey, VISIBILITIES, Watch, carry, is_flattening, pinned_among},
    selection,
};

/// Puts the selected objects under a new null in their midst, and selects it. They stay in place.
#[derive(Plugin)]
#[plugin(id = "org.maquette.group")]
#[non_exhaustive]
pub struct Group {
    /// The name of the null.
    #[param(default = "Group")]
    pub name: String,
}

/// An object that goes into the group.
struct Member {
    node: Rc<Node>,
    /// From the space of its parent to that of the group's parent.
    change: DAffine3,
    /// The visibilities that it must have to stay as shown or hidden as it is.
    visibilities: Vec<(&'static str, Visibility)>,
}

impl Command for Group {
    fn execute(&self, cx: &mut EditContext) -> Result<()> {
        let survey = Survey::default();
        let selected = selection::topmost(cx, &survey)?;
        let surroundings = Surroundings::of(cx, &survey, &selected)?;
        let selected = able_to_share_a_parent(cx, &survey, &surroundings, &selected)?;
        if selected.is_empty() {
            return Ok(());
        }
        let objects = survey.in_tree_order(cx, &selected)?;
        let leaders = Leaders::read(cx, &survey, &objects)?;
        let neighbour = survey.node(cx, leaders.place(&objects).unwrap_or(selected[0]))?;
        let members = members(cx, &survey, &surroundings, &objects, &neighbour)?;
        let watch = Watch::start(cx, surroundings.scope(cx, &neighbour)?);

        // Tracks give positions in the parent's space, so for their sake the null stays at its origin.
        let pinned = pinned_among(cx, &survey, &objects)?;
        let origin = |member: &Member| {
            let position = member.node.info.transform.position;
            member.change.transform_point3(position)
        };
        let middle = if pinned.is_empty() {
            Aabb::around(members.iter().map(origin)).center()
        } else {
            DVec3::ZERO
        };
        let null = NodeSpec::from(basic::Null)
            .name(&self.name)
            .transform(Transform::at(middle));
        let group = cx.insert(null, Place::Before(neighbour.id))?;
        for member in members {
            let change = DAffine3::from_translation(-middle) * member.change;
            let is_pinned = pinned.contains(&member.node.id);
            member.move_under(cx, group, &change, is_pinned)?;
        }

        watch.finish(cx, &survey)?;
        leaders.warn_of_changes(cx, group)?;
        cx.select([group])
    }

    fn state(&self, cx: &DocumentContext) -> Result<CommandState> {
        let has_objects = !selection::objects(cx)?.is_empty();
        Ok(CommandState::enabled_if(has_objects, "select an object"))
    }
}

/// Those of `objects` that look the same beside the first of them. It warns of the others.
fn able_to_share_a_parent(
    cx: &Context,
    survey: &Survey,
    surroundings: &Surroundings,
    objects: &[NodeId],
) -> Result<Vec<NodeId>> {
    let mut able: Vec<Rc<Node>> = Vec::new();
    let mut deformers = Vec::new();
    let mut bound = Vec::new();
    for &object in objects {
        let node = survey.node(cx, object)?;
        if let Some(parent) = node.owner()
            && node.deforms()
            && survey.node(cx, parent)?.makes_geometry()
        {
            deformers.push(object);
            continue;
        }
        let first = able.first().unwrap_or(&node);
        let fits = node.owner() == first.owner()
            || (survey.mover(cx, node.owner())? == survey.mover(cx, first.owner())?
                && surroundings.scope(cx, &node)? == surroundings.scope(cx, first)?
                && !is_flattening(&parent_world(cx, &node)?)
                && !is_flattening(&parent_world(cx, first)?));
        if fits {
            able.push(node);
        } else {
            bound.push(object);
        }
    }
    let message = "these stay out of the group, because a deformer acts only on its parent";
    survey.warn(cx, &deformers, message)?;
    let message = "these stay out of the group, because a parent of theirs or of the first object \
        is animated, is flattened, or is used by a generator or a set of lights";
    survey.warn(cx, &bound, message)?;
    Ok(able.iter().map(|node| node.id).collect())
}

fn parent_world(cx: &Context, object: &Node) -> Result<DAffine3> {
    let parent = object.owner();
    parent.map_or(Ok(DAffine3::IDENTITY), |parent| cx.world(parent))
}

/// What each of `objects` needs in order to look the same beside `neighbour`.
fn members(
    cx: &Context,
    survey: &Survey,
    surroundings: &Surroundings,
    objects: &[NodeId],
    neighbour: &Node,
) -> Result<Vec<Member>> {
    let new_hiding = surroundings.hiding(cx, neighbour.owner())?;
    let mut members = Vec::new();
    for &object in objects {
        let mut member = Member {
            node: survey.node(cx, object)?,
            change: DAffine3::IDENTITY,
            visibilities: Vec::new(),
        };
        if member.node.owner() != neighbour.owner() {
            member.change =
                parent_world(cx, neighbour)?.inverse() * parent_world(cx, &member.node)?;
            let hiding = surroundings.hiding(cx, Some(object))?;
            for (view, path) in VISIBILITIES.into_iter().enumerate() {
                if hiding[view] && !new_hiding[view] {
                    member.visibilities.push((path, Visibility::Off));
                } else if !hiding[view] && new_hiding[view] {
                    member.visibilities.push((path, Visibility::On));
                }
            }
        }
        members.push(member);
    }
    Ok(members)
}

impl Member {
    /// Moves it under `group`. `change` takes the space of its old parent to that of the group.
    fn move_under(
        &self,
        cx: &mut EditContext,
        group: NodeId,
        change: &DAffine3,
        is_pinned: bool,
    ) -> Result<()> {
        let object = self.node.id;
        for &(path, visibility) in &self.visibilities {
            cx.set(object, path, visibility)?;
        }
        if is_pinned && !change.abs_diff_eq(DAffine3::IDENTITY, 1e-12) {
            // A null stands in for the old parent, so that the keys can stay as they are.
            let space = NodeSpec::from(basic::Null)
                .name(format!("{} space", self.node.info.name))
                .transform(Transform::from_matrix(change));
            let space = cx.insert(space, Place::UnderLast(group))?;
            return cx.move_to(object, Place::Under(space));
        }
        cx.move_to(object, Place::UnderLast(group))?;
        carry(cx, object, change)
    }
}

/// The first camera and the first render settings of a scene, which are those that a render uses.
#[derive(Default)]
struct Leaders {
    /// Whether there is a camera or are settings among the objects of the group. If not, the rest is empty.
    are_at_stake: bool,
    first: Vec<NodeId>,
    /// Those nodes and their ancestors.
    holders: HashSet<NodeId>,
}

impl Leaders {
    fn read(cx: &DocumentContext, survey: &Survey, objects: &[NodeId]) -> Result<Self> {
        let can_lead =
            |node: &Rc<Node>| node.is::<basic::Camera>() || node.is::<basic::RenderSettings>();
        if !survey.walk(cx, objects, |_| true)?.iter().any(can_lead) {
            return Ok(Self::default());
        }
        let roots = cx.list(ListHead::root(Branch::Objects))?;
        let mut all = survey.walk(cx, &roots, |_| true)?;
        all.retain(|node| node.is_enabled);
        let mut first: Vec<NodeId> = Vec::new();
        first.extend(
            all.iter()
                .find(|node| node.is::<basic::Camera>())
                .map(|node| node.id),
        );

        // Settings count only if they are shown.
        let surroundings = Surroundings::of(cx, survey, &[])?;
        for node in survey.walk(cx, &roots, |node| !node.info.takes_children)? {
            if node.is_enabled && node.is::<basic::RenderSettings>() {
                let [_, is_hidden_in_render] = surroundings.hiding_with_layer(cx, node.id)?;
                if !is_hidden_in_render {
                    first.push(node.id);
                    break;
                }
            }
        }
        let mut holders = HashSet::new();
        for &leader in &first {
            survey.add_ancestors(cx, Some(leader), None, &mut holders)?;
        }
        Ok(Self {
            are_at_stake: true,
            first,
            holders,
        })
    }

    /// The one of `objects` in whose place the group leaves the leaders first: one that holds a
    /// leader, or else the last, so that no camera moves forwards. `None` if any will do.
    fn place(&self, objects: &[NodeId]) -> Option<NodeId> {
        let holder = objects.iter().find(|id| self.holders.contains(id));
        let place = holder.or(objects.last());
        place.copied().filter(|_| self.are_at_stake)
    }

    fn warn_of_changes(&self, cx: &DocumentContext, group: NodeId) -> Result<()> {
        if !self.are_at_stake {
            return Ok(());
        }
        let survey = Survey::default();
        let mut overtakers = Self::read(cx, &survey, &[group])?.first;
        overtakers.retain(|leader| !self.first.contains(leader));
        survey.warn(cx, &overtakers, "this now comes first, so renders use it")
    }
}
