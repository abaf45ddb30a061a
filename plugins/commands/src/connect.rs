//! The Connect Objects command, which bakes several objects into one editable mesh.

use std::{collections::HashSet, rc::Rc};

use maquette::{basic, prelude::*};

use crate::{
    baking::{
        Aspect, Changes, Node, Originals, Pieces, SolidTextures, Spent, Surroundings, Survey,
        Watch, children, is_flattening,
    },
    selection,
};

/// Makes one editable mesh of the selected objects and all below them, as they look, and selects it.
#[derive(Plugin)]
#[plugin(id = "org.maquette.connect-objects")]
#[non_exhaustive]
pub struct ConnectObjects {
    /// Removes the objects, but for those that a mesh cannot stand for, such as lights and animated ones.
    pub remove: bool,
}

impl Command for ConnectObjects {
    fn execute(&self, cx: &mut EditContext) -> Result<()> {
        let survey = Survey::default();
        let selected = Selected::read(cx, &survey)?;
        if self.remove {
            selected.replace(cx)
        } else {
            selected.copy(cx)
        }
    }

    fn state(&self, cx: &DocumentContext) -> Result<CommandState> {
        let has_objects = !selection::objects(cx)?.is_empty();
        Ok(CommandState::enabled_if(has_objects, "select an object"))
    }
}

const NEEDS_GEOMETRY: &str = "select an object that has geometry";
const HIDDEN: &str =
    "these stay apart, because they are not shown or hidden as the first object is";

/// The selected objects and those below them. A generator stands for its inputs.
struct Selected<'a> {
    survey: &'a Survey,
    surroundings: Surroundings<'a>,
    roots: Vec<NodeId>,
    /// Parents come first.
    objects: Vec<Rc<Node>>,
    /// Those whose shape is animated.
    animated: Changes,
}

/// Some objects as meshes.
struct Joined {
    pieces: Pieces,
    /// Those that had any geometry.
    members: Vec<Rc<Node>>,
    /// Whether the first object that was given had any faces or points.
    first_has_parts: bool,
}

impl<'a> Selected<'a> {
    fn read(cx: &DocumentContext, survey: &'a Survey) -> Result<Self> {
        let roots = selection::topmost(cx, survey)?;
        let objects = survey.walk(cx, &roots, |node| !node.info.takes_children)?;
        let ids: Vec<NodeId> = objects.iter().map(|node| node.id).collect();
        for object in &objects {
            // This fails if the object is in error, as one is whose plugin is missing.
            cx.evaluated(object.id)?;
        }
        if !objects.iter().any(|object| object.makes_geometry()) {
            bail!("{NEEDS_GEOMETRY}");
        }
        Ok(Self {
            survey,
            surroundings: Surroundings::of(cx, survey, &roots)?,
            animated: Changes::among(cx, survey, &ids, Aspect::Shown)?,
            roots,
            objects,
        })
    }

    /// Puts a mesh of the objects, as they are at this frame, after the first.
    fn copy(&self, cx: &mut EditContext) -> Result<()> {
        let first = &self.objects[0];
        let hiding = self.surroundings.hiding_with_layer(cx, first.id)?;
        let parent_mover = self.survey.mover(cx, first.owner())?;
        let mut members = Vec::new();
        let mut hidden = Vec::new();
        let mut frozen = Vec::new();
        for object in self.objects.iter().filter(|node| node.makes_geometry()) {
            if self.surroundings.hiding_with_layer(cx, object.id)? != hiding {
                hidden.push(object.id);
                continue;
            }
            members.push(object.clone());
            let moves = self.survey.mover(cx, Some(object.id))? != parent_mover;
            if moves || self.animated.has(object.id) {
                frozen.push(object.id);
            }
        }
        self.survey.warn(cx, &hidden, HIDDEN)?;
        let message =
            "these are animated or driven, and the mesh has them as they are at this frame";
        self.survey.warn(cx, &frozen, message)?;

        let parent_world = match first.owner() {
            Some(parent) => cx.world(parent)?,
            None => DAffine3::IDENTITY,
        };
        let world = parent_world * first.info.transform.matrix();
        let joined = self.join(cx, &members, first, &world)?;
        if joined.members.is_empty() {
            bail!("{NEEDS_GEOMETRY}");
        }
        let spec = NodeSpec::from(basic::Null)
            .name(format!("{} connected", first.info.name))
            .transform(first.info.transform);
        let mesh = cx.insert(spec, Place::After(first.id))?;
        let node = self.survey.node(cx, mesh)?;
        joined.pieces.store(cx, &node, false)?;
        cx.select([mesh])
    }

    /// Turns the first object that can be into a mesh of all that can join it, and removes those.
    fn replace(&self, cx: &mut EditContext) -> Result<()> {
        let can_be_mesh = |node: &&Rc<Node>| {
            node.is_enabled
                && (node.is::<basic::Null>() || node.makes_geometry())
                && !self.animated.has(node.id)
        };
        let heir = self.objects.iter().find(can_be_mesh);
        let heir = heir.unwrap_or(&self.objects[0]);
        let (members, had_to_stay) = self.members_of(cx, heir)?;
        let joined = self.join(cx, &members, heir, &cx.world(heir.id)?)?;
        if joined.members.is_empty() && had_to_stay {
            return Ok(());
        } else if joined.members.is_empty() {
            bail!("{NEEDS_GEOMETRY}");
        }

        let watch = Watch::start(cx, self.surroundings.scope(cx, heir)?);
        let keeps_render_tag =
            members[0].id == heir.id && joined.first_has_parts && heir.has_render_tag();
        let mut spent = self.spend(cx, &members, heir)?;
        spent.add_tags(heir, keeps_render_tag);
        self.originals(cx, &spent, &joined, heir)?
            .keep(cx, self.survey)?;
        joined.pieces.store(cx, heir, keeps_render_tag)?;
        spent.remove(cx, self.survey)?;
        watch.finish(cx, self.survey)?;
        cx.select([heir.id])
    }

    /// The objects with geometry that can join `heir` and look the same at all times, and whether
    /// there are others. It warns of those.
    fn members_of(&self, cx: &Context, heir: &Node) -> Result<(Vec<Rc<Node>>, bool)> {
        let mover = self.survey.mover(cx, Some(heir.id))?;
        let scope = self.surroundings.scope(cx, heir)?;
        let hiding = self.surroundings.hiding_with_layer(cx, heir.id)?;
        let mut members = Vec::new();
        let mut moving = Vec::new();
        let mut elsewhere = Vec::new();
        let mut hidden = Vec::new();
        for object in self.objects.iter().filter(|node| node.makes_geometry()) {
            if self.animated.has(object.id) || self.survey.mover(cx, Some(object.id))? != mover {
                moving.push(object.id);
            } else if self.surroundings.scope(cx, object)? != scope {
                elsewhere.push(object.id);
            } else if self.surroundings.hiding_with_layer(cx, object.id)? != hiding {
                hidden.push(object.id);
            } else {
                members.push(object.clone());
            }
        }
        let message = "these stay apart, because they are animated or driven in their own way";
        self.survey.warn(cx, &moving, message)?;
        let message =
            "these stay apart, because other generators or sets of lights take them than the first";
        self.survey.warn(cx, &elsewhere, message)?;
        self.survey.warn(cx, &hidden, HIDDEN)?;
        Ok((members, moving.len() + elsewhere.len() + hidden.len() > 0))
    }

    /// The geometry of `objects` in the space that has the matrix `world`, and is that of `first`.
    fn join(
        &self,
        cx: &Context,
        objects: &[Rc<Node>],
        first: &Node,
        world: &DAffine3,
    ) -> Result<Joined> {
        if is_flattening(world) {
            bail!("{:?} has a scale of zero", first.info.name);
        }
        let mut textures = SolidTextures::default();
        let mut textured = Vec::new();
        let mut placed = Vec::new();
        let mut members = Vec::new();
        let mut spline_points = Vec::new();
        let mut first_has_parts = false;
        for object in objects {
            let mut geometry = cx.evaluated(object.id)?;
            if geometry.is_empty() {
                continue;
            }
            let own_world = cx.world(object.id)?;
            if own_world != *world {
                geometry = geometry.transformed(&(world.inverse() * own_world));
            }
            if textures.slide(cx, self.survey, &geometry)? {
                textured.push(object.id);
            }
            first_has_parts |= object.id == objects[0].id && !geometry.parts().is_empty();
            spline_points.push((&**object, Pieces::spline_points(&geometry)));
            members.push(object.clone());
            placed.push(geometry);
        }
        self.survey.warn(cx, &textured, SolidTextures::WARNING)?;
        let mut pieces = Pieces::new(cx, placed.into_iter().collect())?;
        pieces.color_splines(&spline_points);
        Ok(Joined {
            pieces,
            members,
            first_has_parts,
        })
    }

    /// The `members` but for `heir`, with their inputs and deformers, and the nulls among them.
    fn spend(&self, cx: &Context, members: &[Rc<Node>], heir: &Node) -> Result<Spent> {
        let scope = self.surroundings.scope(cx, heir)?;
        let members: HashSet<NodeId> = members.iter().map(|member| member.id).collect();
        let mut spent = Spent::default();
        for object in &self.objects {
            let is_taken = |parent| parent == heir.id || spent.has(parent);
            let is_spent = members.contains(&object.id)
                || (object.deforms() && object.owner().is_some_and(is_taken))
                || (object.is::<basic::Null>() && self.surroundings.scope(cx, object)? == scope);
            if is_spent && object.id != heir.id {
                spent.add_object(object, heir.id);
            }
            if is_spent && object.info.takes_children {
                spent.add_inputs(cx, self.survey, &children(cx, object.id)?, heir.id)?;
            }
        }
        Ok(spent)
    }

    fn originals(
        &self,
        cx: &Context,
        spent: &Spent,
        joined: &Joined,
        heir: &Node,
    ) -> Result<Originals> {
        let mut originals = Originals {
            replaced: spent.nodes().chain([heir.id]).collect(),
            reshaped: spent.emptied(cx, self.survey)?,
            ..Originals::default()
        };
        if joined.pieces.is_split() || joined.members.iter().any(|member| member.id != heir.id) {
            self.survey
                .add_ancestors(cx, Some(heir.id), None, &mut originals.reshaped)?;
        }
        // What has all the selected objects below it, or is the only one, loses nothing.
        let whole = match self.roots[..] {
            [only] => Some(only),
            _ => self.surroundings.scope(cx, heir)?,
        };
        self.survey
            .add_ancestors(cx, whole, None, &mut originals.same_as_a_whole)?;
        Ok(originals)
    }
}
