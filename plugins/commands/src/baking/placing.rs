//! Changing the transform of an object to make up for a change above it.

use std::collections::HashSet;

use maquette::{glam::DMat3, prelude::*};

use super::Survey;

/// A difference this small is rounding error.
const NOISE: f64 = 1e-12;

/// Those of `objects` whose transform must stay as it is: tracks give it, or a graph reads it.
pub(crate) fn pinned_among(
    cx: &DocumentContext,
    survey: &Survey,
    objects: &[NodeId],
) -> Result<HashSet<NodeId>> {
    let mut read = HashSet::new();
    for user in cx.users(objects)? {
        let user = survey.node(cx, user)?;
        let Some(path) = user.path_read() else {
            continue;
        };
        for target in user.links() {
            if survey.node(cx, target)?.is_place(path) {
                read.insert(target);
            }
        }
    }
    let mut pinned = HashSet::new();
    for &object in objects {
        if read.contains(&object) || !survey.node(cx, object)?.place_tracks.is_empty() {
            pinned.insert(object);
        }
    }
    Ok(pinned)
}

/// Whether a matrix squeezes space into a plane or less. A transform cannot hold every such matrix.
pub(crate) fn is_flattening(matrix: &DAffine3) -> bool {
    !matrix.inverse().is_finite()
}

/// Puts `change` in front of the transform of an object that is not pinned.
///
/// A translation leaves its angles as they are, and a mirror stays on its axis.
pub(crate) fn carry(cx: &mut EditContext, object: NodeId, change: &DAffine3) -> Result<()> {
    if change.abs_diff_eq(DAffine3::IDENTITY, NOISE) {
        return Ok(());
    }
    let old = cx.node(object)?.transform;
    cx.set(
        object,
        "node.position",
        change.transform_point3(old.position),
    )?;
    if change.matrix3.abs_diff_eq(DMat3::IDENTITY, NOISE) {
        return Ok(());
    }
    let unscaled = Transform::from_matrix(&(*change * old.with_scale(DVec3::ONE).matrix()));
    cx.set(object, "node.rotation", unscaled.rotation)?;
    cx.set(object, "node.scale", unscaled.scale * old.scale)?;
    cx.set(object, "node.shear", unscaled.shear)
}
