//! Reads the animation of transforms: each channel becomes a track, and its sampler the track's keys.

use std::collections::BTreeSet;

use maquette::{Interpolation, Track, glam::DVec4, math::TimeRange, prelude::*};

use super::{accessor::File, json::Json};
use crate::gltf::{
    hermite::{CurvePoint, HermiteSpan},
    property::Property,
};

/// Times are rounded to this part of a second, on which the frames of all usual rates fall.
const TICKS: i64 = 120_000;

/// What a channel moves.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Target {
    object: NodeId,
    property: Property,
}

struct Channel<'a> {
    target: Target,
    json: Json<'a>,
}

/// Makes tracks of the animation called `wanted`, or else of each that moves nothing that an earlier one
/// does. `objects` has the object of each node that is in the scene.
pub(super) fn insert(
    file: &File,
    wanted: &str,
    objects: &[Option<NodeId>],
    cx: &mut EditContext,
) -> Result<()> {
    let all = file.root.get("animations").items()?;
    let mut taken = BTreeSet::new();
    let mut end = BaseTime::ZERO;
    let names: Vec<_> = all.iter().map(|animation| animation.name_or("")).collect();
    if !wanted.is_empty() && !names.contains(&wanted) {
        bail!("there is no animation {wanted:?}; the file has {names:?}");
    }
    for (animation, name) in all.iter().zip(names) {
        if !wanted.is_empty() && name != wanted {
            continue;
        }
        let channels = channels(file, animation, objects)?;
        if channels
            .iter()
            .any(|channel| taken.contains(&channel.target))
        {
            let message = format_args!(
                "{name:?} is left out, as it moves what an earlier one does; the option `animation` chooses one"
            );
            file.omissions.note(animation, message);
            continue;
        }
        for Channel { target, json } in channels {
            if !taken.insert(target) {
                continue;
            }
            let sampler = json.get("sampler").follow(&animation.get("samplers"))?;
            let param = target.property.param();
            let mut track = Track::default();
            track.target = param.into();
            track.quaternion = target.property == Property::Rotation;
            track.keys = keys(file, &sampler, target.property)?;
            if let Some(last) = track.keys.last() {
                end = end.max(last.time);
            }
            cx.insert(
                NodeSpec::from(track).name(param),
                Place::UnderLast(target.object),
            )
            .map_err(|cause| cause.context(&sampler))?;
        }
    }
    if end > BaseTime::ZERO {
        cx.set_range(TimeRange::new(BaseTime::ZERO, end)?)?;
    }
    Ok(())
}

/// The channels of an animation that move the transform of an object in the scene.
fn channels<'a>(
    file: &File<'a>,
    animation: &Json<'a>,
    objects: &[Option<NodeId>],
) -> Result<Vec<Channel<'a>>> {
    let mut channels = Vec::new();
    for json in animation.get("channels").items()? {
        let path = json.get("target").get("path");
        let node = json.get("target").find("node");
        let property = Property::ALL
            .into_iter()
            .find(|property| path.is(property.path()));
        let (Some(node), Some(property)) = (node, property) else {
            file.omissions
                .leave_out(json, format_args!("animations of {}", path.text()?));
            continue;
        };
        if let Some(object) = objects[file.index(&node, "nodes")?] {
            let target = Target { object, property };
            channels.push(Channel { target, json });
        }
    }
    Ok(channels)
}

fn keys<'a>(file: &File<'a>, sampler: &Json<'a>, property: Property) -> Result<Vec<Key>> {
    let interpolation = match sampler.get("interpolation").text() {
        Ok("STEP") => Interpolation::Step,
        Ok("CUBICSPLINE") => Interpolation::Bezier,
        _ => Interpolation::Linear,
    };
    let times = file.numbers(&sampler.get("input"), &[1])?.all;
    let values = file.numbers(&sampler.get("output"), &[property.width()])?;
    let values: Vec<_> = values.vectors(0.0).map(Vec4::as_dvec4).collect();
    let is_cubic = interpolation == Interpolation::Bezier;
    let per_key = if is_cubic { 3 } else { 1 };
    if values.len() != times.len() * per_key {
        bail!(
            "{sampler}: it has {} values for {} times",
            values.len(),
            times.len()
        );
    }
    if !times.is_sorted() || times.iter().any(|time| !(-1e9..1e9).contains(time)) {
        bail!("{sampler}: its times must be finite and in order");
    }

    let mut list = KeyList {
        keys: Vec::new(),
        interpolation,
        is_rotation: property == Property::Rotation,
    };
    for (index, &seconds) in times.iter().enumerate() {
        match values[index * per_key..] {
            [arriving, value, leaving, ref later @ ..] if is_cubic => {
                list.push(seconds, arriving, value, leaving)?;
                if list.is_rotation
                    && let [next_arriving, next, ..] = *later
                {
                    let span = HermiteSpan {
                        from: value,
                        leaving,
                        arriving: next_arriving,
                        to: next,
                        seconds: times[index + 1] - seconds,
                    };
                    list.push_within(seconds, &span)?;
                }
            }
            _ => list.push(seconds, DVec4::ZERO, values[index], DVec4::ZERO)?,
        }
    }
    Ok(list.keys)
}

/// The keys of one track, as they are made.
struct KeyList {
    keys: Vec<Key>,
    interpolation: Interpolation,
    is_rotation: bool,
}

impl KeyList {
    /// Adds a key with the slopes before and after it.
    fn push(&mut self, seconds: f64, arriving: DVec4, value: DVec4, leaving: DVec4) -> Result<()> {
        let time = BaseTime::new((seconds * TICKS as f64).round() as i64, TICKS)?;
        let mut key = if self.is_rotation {
            rotation_key(time, arriving, value, leaving)
        } else {
            Key::new(time, value.truncate()).slopes(arriving.truncate(), leaving.truncate())
        };
        if self.interpolation != Interpolation::Bezier {
            key = key.slopes(Value::None, Value::None);
        }
        // Two keys at one time are a jump.
        if let Some(last) = self.keys.last()
            && last.time >= time
        {
            key.time = last.time.checked_add(BaseTime::new(1, TICKS)?)?;
        }
        self.keys.push(key.interpolation(self.interpolation));
        Ok(())
    }

    /// Adds keys within a span of rotation that begins at `start`. They are needed because glTF's cubic runs
    /// through the four numbers of a quaternion, and ours over the sphere.
    fn push_within(&mut self, start: f64, span: &HermiteSpan) -> Result<()> {
        let length = span.seconds;
        let reach =
            span.from.distance(span.to) + (span.leaving.length() + span.arriving.length()) * length;
        // The further it turns the more steps it gets, up to 64, and up to one a millisecond.
        let steps = (reach * 16.0).min(64.0).min(length * 1000.0).ceil() as u32;
        for step in 1..steps {
            let exact = start + length * f64::from(step) / f64::from(steps);
            let seconds = (exact * TICKS as f64).round() / TICKS as f64;
            let CurvePoint { value, slope } = span.at((seconds - start) / length);
            self.push(seconds, slope, value, slope)?;
        }
        Ok(())
    }
}

/// The key for a quaternion, whose slopes become angular velocities.
fn rotation_key(time: BaseTime, arriving: DVec4, value: DVec4, leaving: DVec4) -> Key {
    let Some(turn) = value.try_normalize().map(DQuat::from_vec4) else {
        return Key::new(time, Value::Rotation(DVec3::ZERO));
    };
    let velocity = |slope: DVec4| {
        Value::Rotation(2.0 * (DQuat::from_vec4(slope) * turn.inverse()).xyz() / value.length())
    };
    let angles = Transform::IDENTITY.with_orientation(turn).rotation;
    Key::new(time, Value::Rotation(angles)).slopes(velocity(arriving), velocity(leaving))
}
