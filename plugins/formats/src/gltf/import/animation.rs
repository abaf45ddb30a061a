//! Reads the animation of transforms: each channel becomes a track, and its sampler the track's keys.

use std::collections::BTreeSet;

use maquette::{Interpolation, Track, glam::DVec4, math::TimeRange, prelude::*};

use super::{accessor::File, json::Json, key_times, ledger::listed};
use crate::gltf::{
    hermite::{CurvePoint, HermiteSpan},
    property::Property,
};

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
    let mut played = Vec::new();
    let mut skipped = Vec::new();
    for (animation, name) in all.iter().zip(names) {
        if !wanted.is_empty() && name != wanted {
            animation.accept();
            continue;
        }
        let label = match name {
            "" => animation.to_string(),
            name => format!("{name:?}"),
        };
        let channels = channels(file, animation, objects)?;
        if channels.iter().any(|own| taken.contains(&own.target)) {
            animation.accept();
            skipped.push(label);
            continue;
        }
        if !channels.is_empty() {
            played.push(label);
        }
        for channel in channels {
            if taken.insert(channel.target) {
                end = end.max(insert_track(file, animation, &channel, cx)?);
            } else {
                let what = "channels that move what an earlier one does";
                channel.json.leave_out(what);
            }
        }
    }
    if end > BaseTime::ZERO {
        cx.set_range(TimeRange::new(BaseTime::ZERO, end)?)?;
    }
    if wanted.is_empty() {
        note_clips(&file.root.get("animations"), played, skipped);
    }
    Ok(())
}

/// A scene has one timeline, and no clips. This says what became of the file's.
fn note_clips(place: &Json, played: Vec<String>, skipped: Vec<String>) {
    let advice = "the option `animation` chooses one";
    match &played[..] {
        [] => {}
        // Only the label of one that has a name is in quotes.
        [only] if only.starts_with('"') => place.note(format_args!("the name {only} is left out")),
        [_] => {}
        _ => place.note(format_args!(
            "{} become one animation that plays them all; {advice}",
            listed(played)
        )),
    }
    if !skipped.is_empty() {
        place.note(format_args!(
            "those that move what an earlier one does are left out, which are {}; {advice}",
            listed(skipped)
        ));
    }
}

/// Returns the time of the track's last key, or zero if it cannot be read.
fn insert_track<'a>(
    file: &File<'a>,
    animation: &Json<'a>,
    channel: &Channel<'a>,
    cx: &mut EditContext,
) -> Result<BaseTime> {
    let Channel { target, json } = channel;
    let sampler = json.get("sampler").follow(&animation.get("samplers"));
    let read = sampler.and_then(|sampler| keys(file, &sampler, target.property));
    let Some(keys) = json.or_leave_out("channels", read) else {
        return Ok(BaseTime::ZERO);
    };
    let end = keys.last().map_or(BaseTime::ZERO, |key| key.time);
    let param = target.property.param();
    let mut track = Track::default();
    track.target = param.into();
    track.quaternion = target.property == Property::Rotation;
    track.keys = keys;
    let spec = NodeSpec::from(track).name(param);
    cx.insert(spec, Place::UnderLast(target.object))
        .map_err(|cause| cause.context(json))?;
    Ok(end)
}

/// The channels of an animation that move the transform of an object in the scene.
fn channels<'a>(
    file: &File<'a>,
    animation: &Json<'a>,
    objects: &[Option<NodeId>],
) -> Result<Vec<Channel<'a>>> {
    let mut channels = Vec::new();
    for json in animation.get("channels").items()? {
        let path = json.get("target").get("path").text()?;
        let node = json.get("target").find("node");
        let property = Property::ALL
            .into_iter()
            .find(|property| path.eq_ignore_ascii_case(property.path()));
        let index = node.and_then(|node| json.or_leave_out("channels", file.index(&node, "nodes")));
        match (index.and_then(|index| objects[index]), property) {
            (Some(object), Some(property)) => {
                let target = Target { object, property };
                channels.push(Channel { target, json });
                continue;
            }
            (_, None) => json.leave_out(format_args!("animations of {path}")),
            (None, _) => json.leave_out("animations of nodes that are not in the scene"),
        }
        if let Ok(sampler) = json.get("sampler").follow(&animation.get("samplers")) {
            sampler.accept();
        }
    }
    Ok(channels)
}

/// One key as the file has it. Only a cubic has slopes.
struct Keyframe {
    seconds: f64,
    arriving: DVec4,
    value: DVec4,
    leaving: DVec4,
}

/// The keys of a sampler, without those that are not finite.
fn keyframes<'a>(
    file: &File<'a>,
    sampler: &Json<'a>,
    width: usize,
    is_cubic: bool,
) -> Result<Vec<Keyframe>> {
    let times = file.numbers(&sampler.get("input"), &[1])?.all;
    let values = file.numbers(&sampler.get("output"), &[width])?;
    let per_key = if is_cubic { 3 } else { 1 };
    if values.len() != times.len() * per_key {
        bail!(
            "{sampler}: it has {} values for {} times",
            values.len(),
            times.len()
        );
    }
    let vectors: Vec<_> = values.vectors(0.0).map(Vec4::as_dvec4).collect();
    let mut all = Vec::new();
    for (index, &seconds) in times.iter().enumerate() {
        let [arriving, value, leaving] = match vectors[index * per_key..] {
            [arriving, value, leaving, ..] if is_cubic => [arriving, value, leaving],
            _ => [DVec4::ZERO, vectors[index], DVec4::ZERO],
        };
        let given = values.row((index * per_key + per_key / 2) as u32);
        if seconds.is_finite() && given.iter().all(|number| number.is_finite()) {
            all.push(Keyframe {
                seconds,
                arriving,
                value,
                leaving,
            });
        }
    }
    if !all.is_sorted_by_key(|key| key.seconds) || all.iter().any(|key| key.seconds.abs() > 1e9) {
        bail!("{sampler}: its times must be in order, and at most a billion seconds");
    }
    Ok(all)
}

fn keys<'a>(file: &File<'a>, sampler: &Json<'a>, property: Property) -> Result<Vec<Key>> {
    let modes = ["LINEAR", "STEP", "CUBICSPLINE"];
    let interpolation = match sampler.get("interpolation").choice_or_first(&modes) {
        "STEP" => Interpolation::Step,
        "CUBICSPLINE" => Interpolation::Bezier,
        _ => Interpolation::Linear,
    };
    let is_cubic = interpolation == Interpolation::Bezier;
    let keyframes = keyframes(file, sampler, property.width(), is_cubic)?;
    let seconds: Vec<_> = keyframes.iter().map(|key| key.seconds).collect();
    let times = key_times::exact(&seconds)?;

    let mut list = KeyList {
        keys: Vec::new(),
        interpolation,
        is_rotation: property == Property::Rotation,
    };
    for (index, key) in keyframes.iter().enumerate() {
        list.push(times[index], key.arriving, key.value, key.leaving);
        if is_cubic
            && list.is_rotation
            && let Some(next) = keyframes.get(index + 1)
        {
            let span = HermiteSpan {
                from: key.value,
                leaving: key.leaving,
                arriving: next.arriving,
                to: next.value,
                seconds: times[index + 1].seconds() - times[index].seconds(),
            };
            list.push_within(times[index].seconds(), &span)?;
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
    fn push(&mut self, time: BaseTime, arriving: DVec4, value: DVec4, leaving: DVec4) {
        let mut key = if self.is_rotation {
            rotation_key(time, arriving, value, leaving)
        } else {
            Key::new(time, value.truncate()).slopes(arriving.truncate(), leaving.truncate())
        };
        if self.interpolation != Interpolation::Bezier {
            key = key.slopes(Value::None, Value::None);
        }
        self.keys.push(key.interpolation(self.interpolation));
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
            let time = key_times::nearest_tick(exact)?;
            let CurvePoint { value, slope } = span.at((time.seconds() - start) / length);
            self.push(time, slope, value, slope);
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
