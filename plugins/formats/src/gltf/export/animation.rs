//! Writes the animation of transforms: finds each object's tracks, and turns the curves that fit them into
//! glTF's channels and samplers.

use std::collections::{BTreeMap, BTreeSet};

use maquette::{ExportObject, Extrapolation, Limits, Track, math::TimeRange, prelude::*};
use serde_json::{Value as Json, json};

use super::{
    curve::{Curve, MOST_FRAMES, Motion},
    writer::Writer,
};
use crate::{
    gltf::property::Property,
    losses::{FoundTrack, Survey, moves, probe_motion, quoted},
};

/// The nodes that hold one object's transform. They differ only if it has shear.
#[derive(Clone, Copy)]
pub(super) struct TransformNodes {
    /// Has the position and the rotation.
    pub outer: usize,
    /// Has the scale, and so the space of the object's contents and children.
    pub inner: usize,
}

/// Gathers the channels of all objects into one glTF animation.
pub(super) struct Animator<'a> {
    range: TimeRange,
    rate: FrameRate,
    /// The enabled tracks that are not yet written, by their owners.
    tracks: &'a mut BTreeMap<NodeId, Vec<FoundTrack>>,
    /// Whether the scene has no enabled track at all.
    is_still: bool,
    samplers: Vec<Json>,
    channels: Vec<Json>,
}

impl<'a> Animator<'a> {
    pub(super) fn new(cx: &Context, survey: &'a mut Survey) -> Result<Self> {
        let tracks = &mut survey.tracks;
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
        let may_be_driven = object.is_driven && self.probe(writer, object)?;
        for property in Property::ALL {
            let tracks = self.take_tracks(object.id, property);
            if tracks.is_empty() && !may_be_driven {
                continue;
            }
            if tracks
                .iter()
                .flat_map(|track| &track.keys)
                .any(|key| key.time < self.origin())
            {
                let what = "keys before both zero and the start of the scene";
                writer.omissions.leave_out(quoted(&object.name), what);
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
            )?;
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
            self.write(writer, &curve, node, property)?;
        }
        Ok(())
    }

    /// Whether the tags that drive an object may move it. Notes a change of its shear, which no channel holds.
    fn probe(&self, writer: &Writer, object: &ExportObject) -> Result<bool> {
        let probes = probe_motion(writer.cx, object.id)?;
        if probes
            .iter()
            .any(|probe| !probe.shear.abs_diff_eq(object.transform.shear, 1e-4))
        {
            writer
                .omissions
                .leave_out(quoted(&object.name), "changes of shear that tags drive");
        }
        Ok(!self.is_still || moves(&probes))
    }

    /// Removes and returns the tracks that move `property` of an object, or one of its axes.
    fn take_tracks(&mut self, object: NodeId, property: Property) -> Vec<Track> {
        let Some(tracks) = self.tracks.get_mut(&object) else {
            return Vec::new();
        };
        let moves_it = |found: &mut FoundTrack| found.property.as_deref() == Some(property.param());
        tracks
            .extract_if(.., moves_it)
            .map(|found| found.track)
            .collect()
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

    fn write(
        &mut self,
        writer: &mut Writer,
        curve: &Curve,
        node: usize,
        property: Property,
    ) -> Result<()> {
        let mut seconds: Vec<_> = curve
            .times
            .iter()
            .map(|time| (time.seconds() - self.origin().seconds()) as f32)
            .collect();
        // Times must rise even as `f32`.
        for index in 1..seconds.len() {
            seconds[index] = seconds[index].max(seconds[index - 1].next_up());
        }
        let input = writer.floats(seconds, 1, None)?;
        let width = property.width();
        let numbers = curve
            .values
            .iter()
            .flat_map(|value| value.as_vec4().to_array().into_iter().take(width));
        let output = writer.floats(numbers, width, None)?;
        self.channels.push(json!({
            "sampler": self.samplers.len(),
            "target": {"node": node, "path": property.path()},
        }));
        self.samplers.push(json!({
            "input": input,
            "output": output,
            "interpolation": curve.interpolation.name(),
        }));
        Ok(())
    }

    /// Writes the animation, if anything moves.
    pub(super) fn finish(self, writer: &mut Writer) {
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
    }
}
