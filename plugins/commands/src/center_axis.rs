//! The Centre Axis command, which moves the pivot of a mesh and leaves its shape where it is.
//!
//! If anything goes by the old origin, such as tracks, a falloff or an instance, a null takes its
//! place there and becomes the parent of the mesh.

use std::collections::{HashMap, HashSet};

use maquette::{Track, basic, prelude::*};

use crate::{
    baking::{
        CLONER, INSTANCE, Node, SolidTextures, Survey, VISIBILITIES, carry, children, pinned_among,
        rewrite_links,
    },
    selection,
};

/// Moves the origin of each selected mesh within its bounds. Its points and children stay in place.
#[derive(Plugin)]
#[plugin(id = "org.maquette.center-axis", label = "Centre axis")]
#[non_exhaustive]
pub struct CenterAxis {
    /// Where the origin goes along each axis, from −1 at one side through the middle to 1 at the other.
    #[param(min = -1.0, max = 1.0)]
    pub anchor: DVec3,
}

impl Command for CenterAxis {
    fn execute(&self, cx: &mut EditContext) -> Result<()> {
        let survey = Survey::default();
        let shifts = self.shifts(cx, &survey)?;
        let objects: Vec<NodeId> = shifts.iter().map(|&(object, _)| object).collect();
        let followers = followers(cx, &survey, &objects)?;
        let mut followed = HashSet::new();
        for &follower in &followers {
            followed.extend(survey.node(cx, follower)?.links());
        }
        let mut below = Vec::new();
        for &object in &objects {
            below.extend(children(cx, object)?);
        }
        let mut pinned = pinned_among(cx, &survey, &below)?;

        let mut old_origins = HashMap::new();
        for (object, shift) in shifts {
            let node = survey.node(cx, object)?;
            shift_points(cx, object, shift)?;
            let mut others = Vec::new();
            for child in children(cx, object)? {
                let child = survey.node(cx, child)?;
                if !child.deforms() {
                    others.push(child.id);
                } else {
                    shift_deformer(cx, &child, -shift)?;
                }
            }

            let has_pinned_child = others.iter().any(|child| pinned.contains(child));
            let is_measured = node.tags.iter().any(|tag| origin_path(tag).is_some());
            if node.moves || has_pinned_child || is_measured || followed.contains(&object) {
                let origin = leave_origin(cx, &node, shift)?;
                old_origins.insert(object, origin);
                if pinned.contains(&object) {
                    pinned.insert(origin);
                }
                if has_pinned_child {
                    for child in others.drain(..) {
                        cx.move_to(child, Place::UnderLast(origin))?;
                    }
                }
            } else {
                let step = cx.node(object)?.transform.matrix().transform_vector3(shift);
                carry(cx, object, &DAffine3::from_translation(step))?;
            }
            for child in others {
                carry(cx, child, &DAffine3::from_translation(-shift))?;
            }
        }

        for follower in followers {
            rewrite_links(cx, follower, |value| match value {
                Value::Link(object) => old_origins.get(object).map(|&origin| Value::Link(origin)),
                _ => None,
            })?;
        }
        Ok(())
    }

    fn state(&self, cx: &DocumentContext) -> Result<CommandState> {
        selection::needs_a_mesh(cx)
    }
}

impl CenterAxis {
    /// Each selected mesh whose origin is to move, and how far in its own space.
    fn shifts(&self, cx: &DocumentContext, survey: &Survey) -> Result<Vec<(NodeId, DVec3)>> {
        let mut textures = SolidTextures::default();
        let mut textured = Vec::new();
        let mut held = Vec::new();
        let mut shifts = Vec::new();
        for object in selection::meshes(cx)? {
            let node = survey.node(cx, object)?;
            let bounds = Geometry::from(node.info.to::<basic::Mesh>()?).bounds();
            let shift = bounds.center() + bounds.size() * self.anchor / 2.0;
            // A mesh without points has no middle.
            if shift == DVec3::ZERO || !shift.is_finite() {
                continue;
            }
            if has_driven_deformer(cx, survey, object)? {
                held.push(object);
                continue;
            }
            let shown = cx.evaluated(object).unwrap_or_default();
            let shifted = shown.transformed(&DAffine3::from_translation(-shift));
            if textures.slide(cx, survey, &shifted)? {
                textured.push(object);
            }
            shifts.push((object, shift));
        }
        survey.warn(cx, &textured, SolidTextures::WARNING)?;
        let message =
            "these are not centred, since a graph gives the position of one of their deformers";
        survey.warn(cx, &held, message)?;
        Ok(shifts)
    }
}

/// The nodes that go by the origin of one of `objects`. It warns of generators that may.
fn followers(cx: &DocumentContext, survey: &Survey, objects: &[NodeId]) -> Result<Vec<NodeId>> {
    let mut followers = Vec::new();
    let mut unknown = Vec::new();
    for id in cx.users(objects)? {
        let user = survey.node(cx, id)?;
        let mut follows = !user.is_generator() || user.info.type_id == INSTANCE;
        if let Some(path) = user.path_read() {
            for target in user.links() {
                follows &= survey.node(cx, target)?.is_place(path);
            }
        }
        if follows {
            followers.push(id);
        } else if user.is_generator() && user.info.type_id != CLONER {
            unknown.push(id);
        }
    }
    survey.warn(cx, &unknown, "these may move with the origin")?;
    Ok(followers)
}

/// If a falloff or a UV projection measures from the origin of its own object, the path of the link
/// that gives it another.
fn origin_path(tag: &Node) -> Option<&'static str> {
    let params = tag.info.params.to_value();
    let path = if params
        .at("source")
        .is_ok_and(|source| source == "falloff".to_value())
    {
        "falloff.space"
    } else if params.at("projection").is_ok() {
        "space"
    } else {
        return None;
    };
    (params.at(path).ok()? == Value::None).then_some(path)
}

/// Moves the points of a mesh so that the place `shift` becomes its origin.
fn shift_points(cx: &mut EditContext, object: NodeId, shift: DVec3) -> Result<()> {
    let geometry = Geometry::from(cx.node(object)?.to::<basic::Mesh>()?);
    let shifted = geometry.transformed(&DAffine3::from_translation(-shift));
    let moved = basic::Mesh::from_geometry(&shifted, cx.limits()?)?;
    selection::replace_mesh(cx, object, moved.mesh)?;
    cx.set(object, "splines", moved.splines)
}

/// Whether a graph gives the position of a deformer of `object`. That could not be moved to suit a new origin.
fn has_driven_deformer(cx: &DocumentContext, survey: &Survey, object: NodeId) -> Result<bool> {
    for child in cx.list(ListHead::of(object, Branch::Objects))? {
        let child = survey.node(cx, child)?;
        for &id in child.place_tracks.iter().filter(|_| child.deforms()) {
            let track: Track = cx.node(id)?.to()?;
            if track.driver.0.is_some()
                && track
                    .target
                    .trim_start_matches("node.")
                    .starts_with("position")
            {
                return Ok(true);
            }
        }
    }
    Ok(false)
}

/// Moves a deformer, and its keys, by `step`.
fn shift_deformer(cx: &mut EditContext, deformer: &Node, step: DVec3) -> Result<()> {
    carry(cx, deformer.id, &DAffine3::from_translation(step))?;
    for &id in &deformer.place_tracks {
        let mut track: Track = cx.node(id)?.to()?;
        let axis = match track.target.trim_start_matches("node.") {
            "position" => None,
            "position.x" => Some(0),
            "position.y" => Some(1),
            "position.z" => Some(2),
            _ => continue,
        };
        for key in &mut track.keys {
            key.value = match axis {
                Some(axis) => (key.value.to::<f64>()? + step[axis]).to_value(),
                None => (key.value.to::<DVec3>()? + step).to_value(),
            };
        }
        cx.set(id, "keys", track.keys)?;
    }
    Ok(())
}

/// Puts `object` at `shift` under a new null, which takes over its place and its motion.
fn leave_origin(cx: &mut EditContext, object: &Node, shift: DVec3) -> Result<NodeId> {
    let null = NodeSpec::from(basic::Null)
        .name(format!("{} origin", object.info.name))
        .transform(cx.node(object.id)?.transform);
    let origin = cx.insert(null, Place::Before(object.id))?;
    for visibility in VISIBILITIES {
        let choice: Value = cx.get(object.id, visibility)?;
        cx.set(origin, visibility, choice)?;
    }
    let drivers = object.tags.iter().filter(|tag| tag.info.drives);
    let tracks = object.place_tracks.iter().copied();
    for node in drivers.map(|tag| tag.id).chain(tracks).chain([object.id]) {
        cx.move_to(node, Place::UnderLast(origin))?;
    }
    cx.set(object.id, "node.position", shift)?;
    cx.set(object.id, "node.rotation", DVec3::ZERO)?;
    cx.set(object.id, "node.scale", DVec3::ONE)?;
    cx.set(object.id, "node.shear", DVec3::ZERO)?;
    for tag in &object.tags {
        if let Some(path) = origin_path(tag) {
            cx.set(tag.id, path, origin)?;
        }
    }
    Ok(origin)
}
