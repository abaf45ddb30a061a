//! Writes the animation of transforms: finds each object's tracks, and turns the curves that fit them into
//! glTF's channels and samplers.

use std::collections::{BTreeMap, BTreeSet};

use maquette::{ExportObject, Extrapolation, Limits, Track, math::TimeRange, prelude::*};
use serde_json::{Value as Json, json};

use super::{
    curve::{Curve, MOST_FRAMES, Motion},
    writer::Writer,
};
use crate::gltf::property::Property;

/// The nodes that hold one object's transform. They differ only if it has shear.
#[derive(Clone, Copy)]
pub(super) struct TransformNodes {
    /// Has the position and the rotation.
    pub outer: usize,
    /// Has the scale, and so the space of the object's contents and children.
    pub inner: usize,
}

/// Gathers the channels of all objects into one glTF animation.
pub(super) struct Animator {
    range: TimeRange,
    rate: FrameRate,
    /// The enabled tracks that are not yet written, by their owners.
    tracks: BTreeMap<NodeId, Vec<Track>>,
    /// Whether the scene has no enabled track at all.
    is_still: bool,
    samplers: Vec<Json>,
    channels: Vec<Json>,
}

/// The enabled tracks of the whole document, by their owners.
fn enabled_tracks(cx: &Context) -> Result<BTreeMap<NodeId, Vec<Track>>> {
    let mut tracks = BTreeMap::<_, Vec<_>>::new();
    // `None` stands for the document itself.
    let mut unvisited = vec![None];
    while let Some(owner) = unvisited.pop() {
        for &branch in Branch::ALL {
            let head = owner.map_or(ListHead::root(branch), |owner| ListHead::of(owner, branch));
            for node in cx.list(head)? {
                match owner {
                    Some(owner) if branch == Branch::Tracks => {
                        if cx.get(node, "node.enabled")? {
                            let own = tracks.entry(owner).or_default();
                            if let Ok(track) = cx.node(node)?.to::<Track>() {
                                own.push(track);
                            }
                        }
                    }
                    _ => unvisited.push(Some(node)),
                }
            }
        }
    }
    Ok(tracks)
}

impl Animator {
    pub(super) fn new(cx: &Context) -> Result<Self> {
        let tracks = enabled_tracks(cx)?;
        Ok(Self {
            range: cx.range()?,
            rate: cx.frame_rate()?,
            is_still: tracks.is_empty(),
            tracks,
            samplers: Vec::new(),
            channels: Vec::new(),
        })
    }

    /// The time that becomes zero.
    fn origin(&self) -> BaseTime {
        self.range.start().min(BaseTime::ZERO)
    }

    /// Writes a channel for each of the object's position, rotation and scale that moves.
    pub(super) fn add(
        &mut self,
        writer: &mut Writer,
        object: &ExportObject,
        nodes: TransformNodes,
    ) -> Result<()> {
        for property in Property::ALL {
            let tracks = self.take_tracks(object.id, property);
            if tracks.is_empty() && (!object.is_driven || self.is_still) {
                continue;
            }
            let times = self.key_times(&tracks, object.is_driven);
            let (Some(&first), Some(&last)) = (times.first(), times.last()) else {
                continue;
            };
            let frames = TimeRange::new(first, last)?.frames(self.rate);
            Limits::check(
                frames.end().abs_diff(*frames.start()),
                MOST_FRAMES,
                "frames of animation",
            )
            .map_err(|cause| cause.context(&object.name))?;
            let frames: Vec<_> = frames
                .filter_map(|frame| BaseTime::from_frame(frame, self.rate).ok())
                .filter(|time| (first..last).contains(time))
                .collect();
            let motion = Motion {
                cx: writer.cx,
                object: object.id,
                property,
            };
            let curve = motion.fit(&times, &frames)?;
            if tracks.is_empty() && curve.is_constant() {
                continue;
            }
            let node = match property {
                Property::Position | Property::Rotation => nodes.outer,
                Property::Scale => nodes.inner,
            };
            self.write(writer, &curve, node, property);
        }
        Ok(())
    }

    /// Removes and returns the tracks that move `property` of an object, or one of its axes.
    fn take_tracks(&mut self, object: NodeId, property: Property) -> Vec<Track> {
        let Some(tracks) = self.tracks.get_mut(&object) else {
            return Vec::new();
        };
        let moves_it = |track: &mut Track| {
            track.target.trim_start_matches("node.").split('.').next() == Some(property.param())
        };
        tracks.extract_if(.., moves_it).collect()
    }

    /// The times of all keys in order, with each end of the range at which the motion goes on past its keys.
    fn key_times(&self, tracks: &[Track], is_driven: bool) -> Vec<BaseTime> {
        let has_driver = is_driven || tracks.iter().any(|track| track.driver.0.is_some());
        let keys = tracks.iter().flat_map(|track| &track.keys);
        let mut times: BTreeSet<_> = keys.map(|key| key.time.max(self.origin())).collect();
        if has_driver
            || tracks
                .iter()
                .any(|track| track.before != Extrapolation::Hold)
        {
            times.insert(self.origin());
        }
        if has_driver
            || tracks
                .iter()
                .any(|track| track.after != Extrapolation::Hold)
        {
            times.insert(self.range.end().max(self.origin()));
        }
        times.into_iter().collect()
    }

    fn write(&mut self, writer: &mut Writer, curve: &Curve, node: usize, property: Property) {
        let mut seconds: Vec<_> = curve
            .times
            .iter()
            .map(|time| (time.seconds() - self.origin().seconds()) as f32)
            .collect();
        // Times must rise even as `f32`.
        for index in 1..seconds.len() {
            seconds[index] = seconds[index].max(seconds[index - 1].next_up());
        }
        let input = writer.floats(seconds, 1, None);
        let width = property.width();
        let numbers = curve
            .values
            .iter()
            .flat_map(|value| value.as_vec4().to_array().into_iter().take(width));
        let output = writer.floats(numbers, width, None);
        self.channels.push(json!({
            "sampler": self.samplers.len(),
            "target": {"node": node, "path": property.path()},
        }));
        self.samplers.push(json!({
            "input": input,
            "output": output,
            "interpolation": curve.interpolation.name(),
        }));
    }

    /// Writes the animation, and notes the tracks that no channel took.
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
