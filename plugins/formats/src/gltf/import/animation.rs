use std::collections::BTreeSet;

use maquette::{Interpolation, Track, glam::DVec4, math::TimeRange, prelude::*};

use super::{accessor::File, json::Json};
use crate::gltf::hermite;

/// Times are rounded to this part of a second, on which the frames of all usual rates fall.
const TICKS: i64 = 120_000;

/// Makes tracks of the animation called `wanted`, or else of each that moves nothing that an earlier one
/// does. `objects` has the object of each node that is in the scene.
pub(super) fn insert(
    file: &File,
    wanted: &str,
    objects: &[Option<NodeId>],
    cx: &mut EditContext,
) -> Result<()> {
    let (all, mut taken, mut end) = (
        file.root.get("animations").items()?,
        BTreeSet::new(),
        BaseTime::ZERO,
    );
    let names = Vec::from_iter(all.iter().map(|animation| animation.name_or("")));
    if !wanted.is_empty() && !names.contains(&wanted) {
        bail!("there is no animation {wanted:?}; the file has {names:?}");
    }
    for (animation, name) in all
        .iter()
        .zip(names)
        .filter(|(_, name)| wanted.is_empty() || *name == wanted)
    {
        let mut channels = Vec::new();
        for channel in animation.get("channels").items()? {
            let target = channel.get("target");
            let paths = [
                ("translation", "position"),
                ("rotation", "rotation"),
                ("scale", "scale"),
            ];
            match (
                target.find("node"),
                paths.iter().find(|path| target.get("path").is(path.0)),
            ) {
                (Some(node), Some(&(_, path))) => channels.extend(
                    objects[file.follow(&node, "nodes")?.0].map(|id| ((id, path), channel)),
                ),
                _ => file.omissions.leave_out(
                    channel,
                    format_args!("animations of {}", target.get("path").text()?),
                ),
            }
        }
        if channels.iter().any(|(target, _)| taken.contains(target)) {
            let message = format_args!(
                "{name:?} is left out, as it moves what an earlier one does; the option `animation` chooses one"
            );
            file.omissions.note(animation, message);
            continue;
        }
        for ((object, path), channel) in channels
            .into_iter()
            .filter(|(target, _)| taken.insert(*target))
        {
            let (mut track, sampler) = (
                Track::default(),
                channel.get("sampler").follow(&animation.get("samplers"))?.1,
            );
            (track.target, track.quaternion) = (path.into(), path == "rotation");
            track.keys = keys(file, &sampler, track.quaternion)?;
            end = track.keys.last().map_or(end, |last| end.max(last.time));
            cx.insert(NodeSpec::from(track).name(path), Place::UnderLast(object))
                .map_err(|cause| cause.context(&sampler))?;
        }
    }
    if end > BaseTime::ZERO {
        cx.set_range(TimeRange::new(BaseTime::ZERO, end)?)
    } else {
        Ok(())
    }
}

fn keys<'a>(file: &File<'a>, sampler: &Json<'a>, is_rotation: bool) -> Result<Vec<Key>> {
    let mode = sampler.get("interpolation");
    let interpolation = match () {
        () if mode.is("STEP") => Interpolation::Step,
        () if mode.is("CUBICSPLINE") => Interpolation::Bezier,
        () => Interpolation::Linear,
    };
    let times = file.numbers(&sampler.get("input"), &[1])?.all;
    let values = file.numbers(&sampler.get("output"), &[3 + usize::from(is_rotation)])?;
    let (values, per_key) = (
        Vec::from_iter(values.vectors(0.0).map(Vec4::as_dvec4)),
        if interpolation == Interpolation::Bezier {
            3
        } else {
            1
        },
    );
    if values.len() != times.len() * per_key {
        bail!(
            "{sampler}: it has {} values for {} times",
            values.len(),
            times.len()
        );
    } else if !times.is_sorted() || times.iter().any(|time| !(-1e9..1e9).contains(time)) {
        bail!("{sampler}: its times must be finite and in order");
    }

    let mut keys: Vec<Key> = Vec::new();
    let mut push = |seconds: f64, [arriving, value, leaving]: [DVec4; 3]| {
        let time = BaseTime::new((seconds * TICKS as f64).round() as i64, TICKS)?;
        let mut key = match value
            .try_normalize()
            .filter(|_| is_rotation)
            .map(DQuat::from_vec4)
        {
            Some(turn) => {
                let velocity = |slope: DVec4| {
                    Value::Rotation(
                        2.0 * (DQuat::from_vec4(slope) * turn.inverse()).xyz() / value.length(),
                    )
                };
                Key::new(
                    time,
                    Value::Rotation(Transform::IDENTITY.with_orientation(turn).rotation),
                )
                .slopes(velocity(arriving), velocity(leaving))
            }
            None if is_rotation => Key::new(time, Value::Rotation(DVec3::ZERO)),
            None => {
                Key::new(time, value.truncate()).slopes(arriving.truncate(), leaving.truncate())
            }
        };
        if interpolation != Interpolation::Bezier {
            key = key.slopes(Value::None, Value::None);
        }
        // Two keys at one time are a jump.
        if let Some(last) = keys.last().filter(|last| last.time >= time) {
            key.time = last.time.checked_add(BaseTime::new(1, TICKS)?)?;
        }
        keys.push(key.interpolation(interpolation));
        Ok::<_, Error>(())
    };
    for (index, &seconds) in times.iter().enumerate() {
        match values[index * per_key..] {
            [arriving, value, leaving, ref later @ ..] if per_key == 3 => {
                push(seconds, [arriving, value, leaving])?;
                // glTF's cubic runs through the four numbers and ours over the sphere, so it takes keys between.
                let ([next_arriving, next, ..], true) = (later, is_rotation) else {
                    continue;
                };
                let (span, length) = (
                    [value, leaving, *next_arriving, *next],
                    times[index + 1] - seconds,
                );
                let reach =
                    value.distance(*next) + (leaving.length() + next_arriving.length()) * length;
                let steps = (reach * 16.0).min(64.0).min(length * 1000.0).ceil() as u32;
                for step in 1..steps {
                    let at = ((seconds + length * f64::from(step) / f64::from(steps))
                        * TICKS as f64)
                        .round()
                        / TICKS as f64;
                    let [value, slope] = hermite(span, length, (at - seconds) / length);
                    push(at, [slope, value, slope])?;
                }
            }
            _ => push(seconds, [DVec4::ZERO, values[index], DVec4::ZERO])?,
        }
    }
    Ok(keys)
}
