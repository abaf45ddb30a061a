//! The animation of transforms. Each of glTF's interpolations is tried at the times of the keys and checked
//! against the real motion; where none fits, the motion is sampled.

use std::collections::{BTreeMap, BTreeSet};

use maquette::{
    ExportObject, Extrapolation, Limits, Track, glam::DVec4, math::TimeRange, prelude::*,
};
use serde_json::{Value as Json, json};

use super::writer::Writer;
use crate::gltf::hermite;

const PROPERTIES: [(&str, &str); 3] = [
    ("position", "translation"),
    ("rotation", "rotation"),
    ("scale", "scale"),
];
/// How far a curve may stray, as a share of its extent.
const TOLERANCE: f64 = 1e-4;
const MOST_FRAMES: u64 = 1 << 20;

pub(super) struct Animator {
    range: TimeRange,
    rate: FrameRate,
    /// The working tracks that are not yet written, by their owners.
    tracks: BTreeMap<NodeId, Vec<Track>>,
    is_still: bool,
    samplers: Vec<Json>,
    channels: Vec<Json>,
}

impl Animator {
    pub(super) fn new(cx: &Context) -> Result<Self> {
        let (mut tracks, mut open) = (BTreeMap::<_, Vec<_>>::new(), vec![None]);
        while let Some(owner) = open.pop() {
            for &branch in Branch::ALL {
                for node in cx.list(
                    owner.map_or(ListHead::root(branch), |owner| ListHead::of(owner, branch)),
                )? {
                    match owner.filter(|_| branch == Branch::Tracks) {
                        Some(owner) if cx.get(node, "node.enabled")? => tracks
                            .entry(owner)
                            .or_default()
                            .extend(cx.node(node)?.to::<Track>()),
                        Some(_) => {}
                        None => open.push(Some(node)),
                    }
                }
            }
        }
        let (samplers, channels) = Default::default();
        Ok(Self {
            range: cx.range()?,
            rate: cx.frame_rate()?,
            is_still: tracks.is_empty(),
            tracks,
            samplers,
            channels,
        })
    }

    /// The time that becomes zero.
    fn origin(&self) -> BaseTime {
        self.range.start().min(BaseTime::ZERO)
    }

    /// `nodes` has the node that holds each of the object's position, rotation and scale.
    pub(super) fn add(
        &mut self,
        writer: &mut Writer,
        object: &ExportObject,
        nodes: [usize; 3],
    ) -> Result<()> {
        for (property, (name, path)) in PROPERTIES.into_iter().enumerate() {
            let moves_it = |track: &mut Track| {
                track.target.trim_start_matches("node.").split('.').next() == Some(name)
            };
            let tracks = Vec::from_iter(
                self.tracks
                    .get_mut(&object.id)
                    .into_iter()
                    .flat_map(|all| all.extract_if(.., moves_it)),
            );
            if tracks.is_empty() && (!object.is_driven || self.is_still) {
                continue;
            }
            let times = self.key_times(&tracks, object.is_driven);
            let Some((&first, &last)) = times.first().zip(times.last()) else {
                continue;
            };
            let frames = TimeRange::new(first, last)?.frames(self.rate);
            Limits::check(
                frames.end().abs_diff(*frames.start()),
                MOST_FRAMES,
                "frames of animation",
            )
            .map_err(|cause| cause.context(&object.name))?;
            let frames = frames
                .filter_map(|frame| BaseTime::from_frame(frame, self.rate).ok())
                .filter(|time| (first..last).contains(time));
            let motion = Motion {
                cx: writer.cx,
                object: object.id,
                property,
            };
            let curve = motion.curve(&times, &Vec::from_iter(frames))?;
            if tracks.is_empty()
                && curve
                    .values
                    .iter()
                    .all(|value| value.distance(curve.values[0]) < 1e-9)
            {
                continue;
            }
            self.write(writer, curve, nodes[property], path);
        }
        Ok(())
    }

    fn key_times(&self, tracks: &[Track], is_driven: bool) -> Vec<BaseTime> {
        let is_free = |outside: fn(&Track) -> Extrapolation| {
            is_driven
                || tracks
                    .iter()
                    .any(|track| track.driver.0.is_some() || outside(track) != Extrapolation::Hold)
        };
        let ends = [
            is_free(|track| track.before).then(|| self.origin()),
            is_free(|track| track.after).then(|| self.range.end()),
        ];
        let keys = tracks
            .iter()
            .flat_map(|track| &track.keys)
            .map(|key| key.time);
        Vec::from_iter(BTreeSet::from_iter(
            keys.chain(ends.into_iter().flatten())
                .map(|time| time.max(self.origin())),
        ))
    }

    fn write(&mut self, writer: &mut Writer, curve: Curve, node: usize, path: &str) {
        let (width, per_key) = (
            3 + usize::from(path == "rotation"),
            curve.values.len() / curve.times.len(),
        );
        let seconds = curve
            .times
            .iter()
            .map(|time| (time.seconds() - self.origin().seconds()) as f32);
        let mut keys = Vec::from_iter(seconds.zip(curve.values.chunks(per_key)));
        // Times must rise even as `f32`.
        for index in 1..keys.len() {
            keys[index].0 = keys[index].0.max(keys[index - 1].0.next_up());
        }
        let input = writer.floats(keys.iter().map(|key| key.0), 1, None);
        let output = writer.floats(
            keys.iter()
                .flat_map(|key| key.1)
                .flat_map(|value| value.as_vec4().to_array().into_iter().take(width)),
            width,
            None,
        );
        self.channels
            .push(json!({"sampler": self.samplers.len(), "target": {"node": node, "path": path}}));
        self.samplers
            .push(json!({"input": input, "output": output, "interpolation": curve.interpolation}));
    }

    pub(super) fn finish(self, writer: &mut Writer) -> Result<()> {
        if let Some((&owner, track)) = self
            .tracks
            .iter()
            .find_map(|(owner, tracks)| Some((owner, tracks.first()?)))
        {
            let place = format!("`{}` of {:?}", track.target, writer.cx.node(owner)?.name);
            writer.omissions.leave_out(
                place,
                "tracks of anything but the position, rotation and scale of a rendered object",
            );
        }
        if !self.channels.is_empty() {
            if self.origin() != BaseTime::ZERO {
                writer.cx.warn(format_args!(
                    "glTF has no time before zero, so the animation is moved by {} s",
                    -self.origin().seconds()
                ));
            }
            writer.push(
                "animations",
                json!({"channels": self.channels, "samplers": self.samplers}),
            );
        }
        Ok(())
    }
}

/// One of an object's position, rotation and scale.
struct Motion<'a> {
    cx: &'a ExportContext<'a>,
    object: NodeId,
    property: usize,
}

struct Curve {
    interpolation: &'static str,
    times: Vec<BaseTime>,
    /// For a cubic, the slope before each value, the value, and the slope after it.
    values: Vec<DVec4>,
}

/// The time that lies `share` of the way from `from` to `to`.
fn between(from: BaseTime, to: BaseTime, share: f64) -> BaseTime {
    let seconds = from.seconds() + (to.seconds() - from.seconds()) * share;
    BaseTime::new((seconds * 1e9).round() as i64, 1_000_000_000)
        .map_or(from, |time| time.clamp(from, to))
}

impl Motion<'_> {
    fn is_rotation(&self) -> bool {
        self.property == 1
    }

    /// Of the two quaternions of a rotation, the one nearer to `other`.
    fn near(&self, value: DVec4, other: DVec4) -> DVec4 {
        if self.is_rotation() && value.dot(other) < 0.0 {
            -value
        } else {
            value
        }
    }

    fn at(&self, times: &[BaseTime]) -> Result<Vec<DVec4>> {
        let mut last = DVec4::W;
        let value = |at: Transform| {
            last = self.near(
                [
                    at.position.extend(0.0),
                    at.orientation().into(),
                    at.scale.extend(0.0),
                ][self.property],
                last,
            );
            last
        };
        Ok(self
            .cx
            .transforms_at(self.object, times)?
            .into_iter()
            .map(value)
            .collect())
    }

    /// What a reader makes of `curve` at a time within it.
    fn read(&self, curve: &Curve, time: BaseTime) -> DVec4 {
        let span = (curve.times.partition_point(|&key| key <= time) - 1).min(curve.times.len() - 2);
        let (start, seconds) = (
            curve.times[span].seconds(),
            curve.times[span + 1].seconds() - curve.times[span].seconds(),
        );
        let (t, values) = ((time.seconds() - start) / seconds, &curve.values);
        let value = match curve.interpolation {
            "STEP" => values[span + usize::from(t >= 1.0)],
            "LINEAR" if self.is_rotation() => DQuat::from_vec4(values[span])
                .slerp(DQuat::from_vec4(values[span + 1]), t)
                .into(),
            "LINEAR" => values[span].lerp(values[span + 1], t),
            _ => hermite(
                [1, 2, 3, 4].map(|offset| values[3 * span + offset]),
                seconds,
                t,
            )[0],
        };
        if self.is_rotation() {
            value.normalize_or(DVec4::W)
        } else {
            value
        }
    }

    fn curve(&self, keys: &[BaseTime], frames: &[BaseTime]) -> Result<Curve> {
        let within =
            |times: &[BaseTime], shares: &[f64]| {
                Vec::from_iter(times.array_windows().flat_map(|&[from, to]| {
                    shares.iter().map(move |&share| between(from, to, share))
                }))
            };
        let probes = [&within(keys, &[0.21, 0.5, 0.83]), frames].concat();
        let (values, truth) = (self.at(keys)?, self.at(&probes)?);
        let extent = truth
            .iter()
            .chain(&values)
            .map(|value| value.distance(values[0]))
            .fold(1e-3, f64::max);
        let tolerance = TOLERANCE * if self.is_rotation() { 1.0 } else { extent };
        let strays = |curve: &Curve, time: BaseTime, truth: DVec4| {
            let value = self.read(curve, time);
            !value.abs_diff_eq(self.near(truth, value), tolerance)
        };
        for interpolation in ["LINEAR", "STEP", "CUBICSPLINE"] {
            let values = if interpolation == "CUBICSPLINE" {
                self.with_slopes(keys, &values)?
            } else {
                values.clone()
            };
            let curve = Curve {
                interpolation,
                times: keys.into(),
                values,
            };
            if !probes
                .iter()
                .zip(&truth)
                .any(|(&time, &truth)| strays(&curve, time, truth))
            {
                return Ok(curve);
            }
        }
        // Every frame is a key, and a span is halved for as long as it strays, which closes in on jumps.
        let mut times = BTreeSet::from_iter(keys.iter().chain(frames).copied());
        for halvings in 0.. {
            let all = Vec::from_iter(times.iter().copied());
            let curve = Curve {
                interpolation: "LINEAR",
                values: self.at(&all)?,
                times: all,
            };
            let probes = within(&curve.times, &[0.29, 0.5]);
            let truth = self.at(&probes)?;
            for (probes, truth) in probes.chunks(2).zip(truth.chunks(2)) {
                times.extend(
                    (0..2)
                        .any(|i| strays(&curve, probes[i], truth[i]))
                        .then_some(probes[1]),
                );
            }
            if times.len() == curve.times.len()
                || halvings == 8
                || times.len() as u64 > 4 * MOST_FRAMES
            {
                return Ok(curve);
            }
        }
        unreachable!("the loop returns")
    }

    fn with_slopes(&self, keys: &[BaseTime], values: &[DVec4]) -> Result<Vec<DVec4>> {
        const STEP: f64 = 1e-3;
        let mut all = Vec::from_iter(
            values
                .iter()
                .flat_map(|&value| [DVec4::ZERO, value, DVec4::ZERO]),
        );
        for (span, &[from, to]) in keys.array_windows().enumerate() {
            let near = self.at(&[STEP, 2.0 * STEP, 1.0 - STEP, 1.0 - 2.0 * STEP]
                .map(|share| between(from, to, share)))?;
            let slope = |value: DVec4, next: &[DVec4]| {
                (4.0 * self.near(next[0], value) - 3.0 * value - self.near(next[1], value))
                    / (2.0 * STEP * (to.seconds() - from.seconds()))
            };
            (all[3 * span + 2], all[3 * span + 3]) = (
                slope(values[span], &near),
                -slope(values[span + 1], &near[2..]),
            );
        }
        Ok(all)
    }
}
