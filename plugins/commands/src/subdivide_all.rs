//! The Subdivide All command, which `maquette subdivide` runs: every object becomes a finer mesh.

use std::rc::Rc;

use maquette::{
    basic,
    mesh::{Boundary, Scheme, SubdivisionOptions, UvMode},
    prelude::*,
};

use crate::baking::{
    Aspect, Changes, Node, Originals, Pieces, SUBDIVISION, SolidTextures, Spent, Survey, children,
};

/// Subdivides every object as it looks. One whose shape is animated gets a subdivision surface.
#[derive(Plugin)]
#[plugin(id = "org.maquette.subdivide-all")]
#[non_exhaustive]
pub struct SubdivideAll {
    /// How often. Each level gives four times the faces.
    #[param(default = 2)]
    pub levels: u32,
    /// How new points are placed.
    pub scheme: Scheme,
    /// Moves the points onto the limit surface.
    pub limit: bool,
    /// What happens at open borders: `none`, `edge-only` or `edge-and-corner`. Empty leaves it to each mesh.
    pub boundary: String,
    /// How UVs are smoothed: `smooth`, `pin-corners`, `pin-borders` or `linear`. Empty leaves it to each mesh.
    #[param(label = "UV")]
    pub uv: String,
}

/// What becomes of the objects of a scene.
#[derive(Default)]
struct Plan {
    baked: Vec<(Rc<Node>, Pieces)>,
    /// Those that a mesh cannot stand for. Each goes under a subdivision surface.
    live: Vec<Rc<Node>>,
    spent: Spent,
}

impl Command for SubdivideAll {
    fn execute(&self, cx: &mut EditContext) -> Result<()> {
        let survey = Survey::default();
        let Plan { baked, live, spent } = self.plan(cx, &survey)?;

        let mut originals = Originals {
            replaced: spent.nodes().collect(),
            handed_on: live.iter().map(|object| object.id).collect(),
            reshaped: spent.emptied(cx, &survey)?,
            ..Originals::default()
        };
        originals
            .replaced
            .extend(baked.iter().map(|(object, _)| object.id));
        for object in baked.iter().map(|(object, _)| object).chain(&live) {
            survey.add_ancestors(cx, Some(object.id), None, &mut originals.reshaped)?;
        }
        originals.keep(cx, &survey)?;

        for (object, pieces) in baked {
            pieces.store(cx, &object, object.has_render_tag())?;
        }
        let mut surfaces = Vec::new();
        for object in live {
            surfaces.push(self.put_under_surface(cx, &survey, &object)?);
        }
        spent.remove(cx, &survey)?;
        // This fails if one of them is past a limit.
        for surface in surfaces {
            cx.evaluated(surface)?;
        }
        Ok(())
    }
}

impl SubdivideAll {
    fn plan(&self, cx: &DocumentContext, survey: &Survey) -> Result<Plan> {
        let options = self.options(cx)?;
        let roots = cx.list(ListHead::root(Branch::Objects))?;
        let mut objects = survey.walk(cx, &roots, |node| !node.info.takes_children)?;
        objects.retain(|node| node.makes_geometry());
        let ids: Vec<NodeId> = objects.iter().map(|node| node.id).collect();
        let animated = Changes::among(cx, survey, &ids, Aspect::Shown)?;

        let mut plan = Plan::default();
        let mut textures = SolidTextures::default();
        let mut frozen = Vec::new();
        for object in objects {
            let geometry = cx.evaluated(object.id)?;
            let may_get_faces = geometry.is_empty() && animated.has(object.id);
            if geometry.face_count() == 0 && !may_get_faces {
                continue;
            }
            let feeders = feeders(cx, survey, &object)?;
            if animated.has(object.id) || textures.slide(cx, survey, &geometry)? {
                if object.info.takes_children || are_childless(cx, &feeders)? {
                    plan.live.push(object);
                    continue;
                }
                frozen.push(object.id);
            }

            plan.spent.add_tags(&object, true);
            if object.info.takes_children {
                plan.spent.add_inputs(cx, survey, &feeders, object.id)?;
            } else {
                for deformer in feeders {
                    plan.spent
                        .add_object(&*survey.node(cx, deformer)?, object.id);
                }
            }
            let spline_points = Pieces::spline_points(&geometry);
            let mut pieces = Pieces::new(cx, geometry)?;
            pieces.color_splines(&[(&object, spline_points)]);
            pieces
                .change(|cage| Ok(cage.subdivide(&options)?))
                .map_err(|cause| cause.context(format_args!("{:?}", object.info.name)))?;
            plan.baked.push((object, pieces));
        }
        let message = "these have objects under their deformers, so they lose the animation of \
            their shape or the place of their textures";
        survey.warn(cx, &frozen, message)?;
        Ok(plan)
    }

    fn options(&self, cx: &Context) -> Result<SubdivisionOptions> {
        let boundary = choice("boundary", &self.boundary, Boundary::ALL, Boundary::name)?;
        Ok(SubdivisionOptions::default()
            .levels(self.levels)
            .scheme(self.scheme)
            .boundary(boundary)
            .uv(choice("uv", &self.uv, UvMode::ALL, UvMode::name)?)
            .limit(self.limit)
            .normals(true)
            .max_faces(cx.limits()?.faces))
    }

    /// Turns `object` into a null that keeps its place, its motion and its links. All that made its
    /// geometry moves to a cage below a new subdivision surface, which is returned.
    fn put_under_surface(
        &self,
        cx: &mut EditContext,
        survey: &Survey,
        object: &Node,
    ) -> Result<NodeId> {
        let feeders = feeders(cx, survey, object)?;
        let name = &object.info.name;
        let mut spec = NodeSpec::new(SUBDIVISION)
            .name(format!("{name} surface"))
            .set("levels", self.levels)
            .set("scheme", self.scheme)
            .set("limit", self.limit);
        for (param, choice) in [("boundary", &self.boundary), ("uv", &self.uv)] {
            if !choice.is_empty() {
                spec = spec.set(param, choice.replace('-', "_"));
            }
        }
        let surface = cx.insert(spec, Place::Under(object.id))?;
        let layer: Link = cx.get(object.id, "node.layer")?;
        cx.set(surface, "node.layer", layer)?;

        let cage = NodeSpec::new(&object.info.type_id).name(format!("{name} cage"));
        let cage = cx.insert(cage, Place::Under(surface))?;
        for (param, value) in cx.node(object.id)?.params.iter() {
            if !param.starts_with("user.")
                && *value != Value::None
                && let Err(cause) = cx.set(cage, param, value.clone())
            {
                cx.warn(format_args!("a value is left out: {cause}"));
            }
        }
        let tags = object.tags.iter().filter(|tag| tag.shapes_geometry());
        let tracks = object.param_tracks.iter().copied();
        for node in tags.map(|tag| tag.id).chain(tracks).chain(feeders) {
            cx.move_to(node, Place::UnderLast(cage))?;
        }
        cx.convert(object.id, basic::Null)?;
        Ok(surface)
    }
}

/// The children of `object` that go into its geometry: its deformers, and its inputs if it takes any.
fn feeders(cx: &Context, survey: &Survey, object: &Node) -> Result<Vec<NodeId>> {
    let mut feeders = Vec::new();
    for child in children(cx, object.id)? {
        if object.info.takes_children || survey.node(cx, child)?.deforms() {
            feeders.push(child);
        }
    }
    Ok(feeders)
}

fn are_childless(cx: &Context, objects: &[NodeId]) -> Result<bool> {
    for &object in objects {
        if !children(cx, object)?.is_empty() {
            return Ok(false);
        }
    }
    Ok(true)
}

/// The one of `choices` that the parameter `param` names; `None` if that is empty.
fn choice<T: Copy>(
    param: &str,
    given: &str,
    choices: &[T],
    name: fn(T) -> &'static str,
) -> Result<Option<T>> {
    let found = choices
        .iter()
        .copied()
        .find(|&choice| name(choice) == given);
    if found.is_none() && !given.is_empty() {
        let names: Vec<&str> = choices.iter().copied().map(name).collect();
        bail!(
            "`{param}` is `{given}`, and not one of {}",
            names.join(", ")
        );
    }
    Ok(found)
}
