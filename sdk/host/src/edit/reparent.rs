//! Giving an object another parent while it keeps its place in the world, and its motion.

use std::ops::RangeInclusive;

use maquette::{
    Branch, Extrapolation, Interpolation, Key, NodeId, Place, ToValue, Track,
    glam::{DAffine3, DMat3, DVec3},
    math::{BaseTime, Transform},
};

use super::Transaction;
use crate::{
    base::{Error, ErrorKind, Result, Severity},
    model::{NodeRef, SPATIAL, Target},
    values::Animation,
};

/// How far a matrix may be from its transform's, as a share of its largest number.
const MATRIX_TOLERANCE: f64 = 1e-9;
/// A difference this small is rounding error.
const NOISE: f64 = 1e-12;
/// Motion that lasts longer than this gets no key for each frame.
const MAX_FRAMES: i64 = 100_000;

/// A track of an object's transform.
struct PlaceTrack {
    id: NodeId,
    /// Such as `position` or `rotation.z`.
    property: String,
    values: Track,
}

impl Transaction<'_> {
    /// Moves a node, and changes its transform and its keys by the difference that there is between
    /// the two parents at the current time.
    pub(super) fn move_in_place(&mut self, node: NodeId, place: Place) -> Result<()> {
        let moved = self.node(node)?;
        let old_parent = moved.stored.owner;
        let new_parent = self.position(place, moved.branch())?.owner;
        if moved.branch() != Branch::Objects || new_parent == old_parent {
            return self.move_to(node, place);
        }
        let change = self.present_world(new_parent)?.inverse() * self.present_world(old_parent)?;
        self.transact(|tx| {
            tx.move_to(node, place)?;
            let moved = tx.node(node)?;
            let Some(transform) = changed(moved.transform(), &change) else {
                let message = format!(
                    "{:?} cannot keep its place: its old or its new parent is flattened",
                    moved.name()
                );
                return Err(Error::new(ErrorKind::Value, message));
            };
            tx.change_tracks(node, &change)?;
            tx.set_transform(node, transform)
        })
    }

    /// The world matrix of an object at the current time.
    fn present_world(&self, object: Option<NodeId>) -> Result<DAffine3> {
        let Some(object) = object else {
            return Ok(DAffine3::IDENTITY);
        };
        let drives = |tag: NodeRef| tag.plugin().is_some_and(|plugin| plugin.has_hook("drive"));
        let mut world = DAffine3::IDENTITY;
        for node in self.node(object)?.and_owners() {
            if node.stored.lists.is_none() {
                world = node.transform().matrix() * world;
                continue;
            }
            // Only a tag that drives makes it worth evaluating the scene.
            if node.list(Branch::Tags).any(drives)
                && let Some(evaluated) = self.evaluate().object(node.id)
            {
                return Ok(*evaluated.world() * world);
            }
            world = node.pose(self.time()).transform.matrix() * world;
        }
        Ok(world)
    }

    /// Puts `change` in front of the motion that the tracks of `object` give it.
    fn change_tracks(&mut self, object: NodeId, change: &DAffine3) -> Result<()> {
        let tracks = place_tracks(self.node(object)?);
        if tracks.is_empty() {
            return Ok(());
        }
        let is_kept = if is_translation(change) {
            self.shift_keys(&tracks, change.translation)?
        } else if let Some(frames) = self.moving_frames(&tracks) {
            self.key_each_frame(object, &tracks, frames, change)?;
            let message = "its new parent is turned or scaled, so it now has a key at each frame";
            self.warn_about(object, message)?;
            true
        } else {
            false
        };
        if !is_kept {
            let message =
                "its tracks cannot be changed, so it moves differently under its new parent";
            self.warn_about(object, message)?;
        }
        Ok(())
    }

    /// Adds `step` to the keys of the position. Returns false if a graph gives some of that.
    fn shift_keys(&mut self, tracks: &[PlaceTrack], step: DVec3) -> Result<bool> {
        let mut is_kept = true;
        for track in tracks {
            let axis = match track.property.as_str() {
                "position" => None,
                "position.x" => Some(0),
                "position.y" => Some(1),
                "position.z" => Some(2),
                _ => continue,
            };
            if axis.map_or(step.length(), |axis| step[axis].abs()) <= NOISE {
                continue;
            }
            is_kept &= track.values.driver.0.is_none();
            let mut keys = track.values.keys.clone();
            for key in &mut keys {
                let shifted = match axis {
                    Some(axis) => key.value.to().map(|old: f64| (old + step[axis]).to_value()),
                    None => key.value.to().map(|old: DVec3| (old + step).to_value()),
                };
                // A key of the wrong type is reported by evaluation.
                if let Ok(shifted) = shifted {
                    key.value = shifted;
                }
            }
            self.set(track.id, "keys", keys)?;
        }
        Ok(is_kept)
    }

    /// The frames during which `tracks` move their object; `None` if keys cannot stand for that.
    fn moving_frames(&self, tracks: &[PlaceTrack]) -> Option<RangeInclusive<i64>> {
        let mut times = Vec::new();
        for PlaceTrack { values, .. } in tracks {
            if values.driver.0.is_some() {
                return None;
            }
            times.extend(values.keys.iter().map(|key| key.time));
            if values.before != Extrapolation::Hold || values.after != Extrapolation::Hold {
                times.extend([self.range().start(), self.range().end()]);
            }
        }
        let first = times.iter().min()?.frame(self.frame_rate());
        // Frames round down, so one more reaches past the last key.
        let last = times
            .iter()
            .max()?
            .frame(self.frame_rate())
            .checked_add(1)?;
        (last.checked_sub(first)? <= MAX_FRAMES).then_some(first..=last)
    }

    /// Replaces `tracks` with linear keys at `frames`, which have `change` in front of the old motion.
    fn key_each_frame(
        &mut self,
        object: NodeId,
        tracks: &[PlaceTrack],
        frames: RangeInclusive<i64>,
        change: &DAffine3,
    ) -> Result<()> {
        let node = self.node(object)?;
        let animation = Animation::of(node);
        let mut poses = Vec::new();
        for frame in frames {
            let time = BaseTime::from_frame(frame, self.frame_rate())
                .map_err(|cause| Error::new(ErrorKind::Value, cause))?;
            let old = node.pose_by(&animation, time).transform;
            poses.extend(changed(old, change).map(|new| (time, new)));
        }
        let stored = changed(node.transform(), change).unwrap_or_default();
        for track in tracks {
            self.remove(track.id)?;
        }

        let parts = |of: &Transform| [of.position, of.rotation, of.scale, of.shear];
        for (index, property) in SPATIAL.into_iter().enumerate() {
            let part = |transform: &Transform| parts(transform)[index];
            let is_as_stored = |pose: &Transform| part(pose).abs_diff_eq(part(&stored), NOISE);
            if poses.iter().all(|(_, pose)| is_as_stored(pose)) {
                continue;
            }
            let keys = poses.iter().map(|(time, pose)| {
                Key::new(*time, part(pose)).interpolation(Interpolation::Linear)
            });
            // A parameter may hide the property.
            let is_hidden = self.node(object)?.target(property)? == Target::Param;
            let prefix = if is_hidden { "node." } else { "" };
            let track = self.set_keys(object, &format!("{prefix}{property}"), keys)?;
            self.set(track, "quaternion", property == "rotation")?;
        }
        Ok(())
    }

    fn warn_about(&mut self, node: NodeId, message: &str) -> Result<()> {
        let warning = self.node(node)?.diagnostic(Severity::Warning, message);
        self.doc.warnings_mut().push(warning);
        Ok(())
    }
}

/// The enabled tracks of the transform of `object` that have keys or a driver.
fn place_tracks(object: NodeRef) -> Vec<PlaceTrack> {
    let read = |track: NodeRef| {
        let params = track.checked_params(track.params()).ok()?;
        let values: Track = params.to_value().to().ok()?;
        let Target::Property(property) = object.target(&values.target).ok()? else {
            return None;
        };
        let is_spatial = SPATIAL.iter().any(|name| property.starts_with(name));
        let is_empty = values.keys.is_empty() && values.driver.0.is_none();
        let property = property.to_owned();
        (is_spatial && !is_empty).then_some(PlaceTrack {
            id: track.id,
            property,
            values,
        })
    };
    let tracks = object.list(Branch::Tracks).filter(NodeRef::is_enabled);
    tracks.filter_map(read).collect()
}

fn is_translation(matrix: &DAffine3) -> bool {
    matrix.matrix3.abs_diff_eq(DMat3::IDENTITY, NOISE)
}

/// `transform` with `change` in front; `None` if that flattens space in a way that no transform can.
///
/// A translation leaves the angles as they are, and a mirror stays on its axis.
fn changed(mut transform: Transform, change: &DAffine3) -> Option<Transform> {
    if is_translation(change) {
        transform.position += change.translation;
        return transform.is_finite().then_some(transform);
    }
    let matrix = *change * transform.with_scale(DVec3::ONE).matrix();
    let unscaled = Transform::from_matrix(&matrix);
    let size = matrix.to_cols_array().map(f64::abs);
    let tolerance = MATRIX_TOLERANCE * size.into_iter().fold(0.0, f64::max);
    let is_exact = matrix.is_finite() && unscaled.matrix().abs_diff_eq(matrix, tolerance);
    is_exact.then(|| unscaled.with_scale(unscaled.scale * transform.scale))
}
