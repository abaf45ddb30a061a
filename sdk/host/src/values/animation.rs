//! [`Animation`]: what a node's tracks make of its values at a given time.

use maquette::{
    Branch, NodeId, ParamInfo, Result, ToValue, Track, Value, bail,
    math::{BaseTime, Transform},
};

use super::curve::Curve;
use crate::model::{Fault, NodeRef, Pose, SPATIAL, Target, set_param};

/// Gives the values that graphs drive, at one time.
pub(crate) trait Drivers {
    fn time(&self) -> BaseTime;

    /// What the output `output` of `graph`, or its first, gives the target `param` of `track`.
    fn drive(&self, track: NodeId, graph: NodeId, output: &str, param: &ParamInfo)
    -> Result<Value>;
}

/// The working tracks of one node. Where two overlap, the later one wins.
#[derive(Default)]
pub(crate) struct Animation {
    channels: Vec<Channel>,
}

/// One track, checked against its node.
pub(crate) struct Channel {
    /// Among the parameters, or else in the transform.
    path: String,
    is_param: bool,
    param: ParamInfo,
    source: Source,
}

enum Source {
    Keys(Curve),
    Driver {
        track: NodeId,
        graph: NodeId,
        output: String,
    },
}

impl Channel {
    /// `None` for a track without keys or a driver. `id` is that of the track.
    pub(crate) fn new(node: NodeRef, id: NodeId, track: &Track) -> Result<Option<Self>> {
        let target = node.present_path(&track.target);
        let param = node.describe(&target)?;
        // The description of a list does not tell whether it has the item.
        node.get::<Value>(&target)?;
        let (path, is_param) = match node.target(&target)? {
            Target::Param => (&*target, true),
            Target::Property(path) if SPATIAL.iter().any(|name| path.starts_with(name)) => {
                (path, false)
            }
            Target::Property(path) => bail!("`{path}` cannot be animated"),
        };
        let source = match track.driver.0 {
            Some(graph) => Some(Source::Driver {
                track: id,
                graph,
                output: track.output.clone(),
            }),
            None => Curve::new(track, &param)
                .map_err(|cause| cause.context(format_args!("`{target}`")))?
                .map(Source::Keys),
        };
        Ok(source.map(|source| Self {
            path: path.into(),
            is_param,
            param,
            source,
        }))
    }

    fn read(node: NodeRef, track: NodeRef) -> Result<Option<Self>> {
        let values = track.checked_params(track.params())?.to_value().to()?;
        Self::new(node, track.id, &values)
    }

    /// Whether it animates the value at `path`, a part of that, or something that has it as a part.
    fn overlaps(&self, path: &str) -> bool {
        let steps = path.trim_start_matches("node.").split('.');
        self.path
            .split('.')
            .zip(steps)
            .all(|(own, other)| own == other)
    }

    /// Puts a value in its place. [`new`](Self::new) has made sure of the path and the type.
    fn write(&self, value: Value, pose: &mut Pose) {
        if self.is_param {
            let _ = set_param(&mut pose.params, &self.path, value);
            return;
        }
        let mut transform = pose.transform.to_value();
        if transform.set_at(&self.path, value).is_ok()
            && let Ok(changed) = transform.to::<Transform>()
            && changed.is_finite()
        {
            pose.transform = changed;
        }
    }
}

impl Animation {
    /// The node's animation, without the tracks that do not work.
    pub(crate) fn of(node: NodeRef) -> Self {
        Self::read(node, &mut Vec::new())
    }

    /// The same. `faults` is told why each of those tracks does not work.
    pub(crate) fn read(node: NodeRef, faults: &mut Vec<Fault>) -> Self {
        let mut channels = Vec::new();
        for track in node.list(Branch::Tracks).filter(NodeRef::is_enabled) {
            match Channel::read(node, track) {
                Ok(channel) => channels.extend(channel),
                // The missing plugin is reported, and the track waits for it.
                Err(_) if node.plugin().is_none() => {}
                Err(cause) => faults.push(Fault {
                    node: track.id,
                    cause,
                }),
            }
        }
        Self { channels }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.channels.is_empty()
    }

    pub(crate) fn has_drivers(&self) -> bool {
        self.channels
            .iter()
            .any(|channel| matches!(channel.source, Source::Driver { .. }))
    }

    /// The pose at the time of `drivers`. `faults` is told of the tracks whose drivers failed.
    ///
    /// With `only`, the drivers of other values are left out, so that one value of a node can drive another.
    pub(crate) fn pose_with(
        &self,
        node: NodeRef,
        drivers: &dyn Drivers,
        only: Option<&str>,
        faults: &mut Vec<Fault>,
    ) -> Pose {
        let mut pose = node.stored_pose();
        for channel in &self.channels {
            match &channel.source {
                Source::Keys(curve) => {
                    let value = channel.param.clamp(&curve.sample(drivers.time()));
                    channel.write(value, &mut pose);
                }
                Source::Driver {
                    track,
                    graph,
                    output,
                } => {
                    if only.is_some_and(|path| !channel.overlaps(path)) {
                        continue;
                    }
                    match drivers.drive(*track, *graph, output, &channel.param) {
                        Ok(value) => channel.write(value, &mut pose),
                        Err(cause) => faults.push(Fault {
                            node: *track,
                            cause,
                        }),
                    }
                }
            }
        }
        pose
    }
}

impl<'a> NodeRef<'a> {
    /// The track that animates exactly `path`.
    pub fn track(&self, path: &str) -> Option<Self> {
        let target = self.target(path).ok()?;
        let bare = |path: &str| path.strip_prefix("node.").unwrap_or(path).to_owned();
        self.list(Branch::Tracks).find(|track| {
            let own = self.present_path(&track.get::<String>("target").unwrap_or_default());
            self.target(&own).is_ok_and(|own| own == target) && bare(&own) == bare(path)
        })
    }
}
