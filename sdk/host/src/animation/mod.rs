//! What a node's tracks make of its values at a given time.

mod curve;

use curve::Curve;
pub(crate) use curve::slope_of;
use maquette::{
    Branch, FromValue, Map, NodeId, ParamInfo, ToValue, Track, bail,
    math::{BaseTime, Transform},
};

use crate::{
    NodeRef, Result,
    document::{SPATIAL, Target, set_param},
    graph::Reader,
};

/// The values of a node that tracks can change.
#[derive(Clone, PartialEq)]
pub(crate) struct Pose {
    pub params: Map,
    pub transform: Transform,
}

/// The working tracks of one node. Where two overlap, the later one wins.
#[derive(Default)]
pub(crate) struct Animation(Vec<Channel>);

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
    pub(crate) fn new(node: NodeRef, id: NodeId, track: &Track) -> maquette::Result<Option<Self>> {
        let target = node.present_path(&track.target);
        let param = node.describe(&target)?;
        node.get::<maquette::Value>(&target)?;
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
}

impl Animation {
    /// The node's animation, and why each of the tracks that are left out of it does not work.
    pub(crate) fn of(node: NodeRef) -> (Self, Vec<(NodeId, maquette::Error)>) {
        let (mut channels, mut errors) = (Vec::new(), Vec::new());
        for track in node.list(Branch::Tracks).filter(|track| track.is_enabled()) {
            let read = track
                .checked_params(track.params())
                .and_then(|params| params.to_value().to());
            match read.and_then(|values| Channel::new(node, track.id, &values)) {
                Ok(channel) => channels.extend(channel),
                // The missing plugin is reported, and the track waits for it.
                Err(_) if node.plugin().is_none() => {}
                Err(cause) => errors.push((track.id, cause)),
            }
        }
        (Self(channels), errors)
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(crate) fn has_drivers(&self) -> bool {
        self.0
            .iter()
            .any(|channel| matches!(channel.source, Source::Driver { .. }))
    }

    pub(crate) fn pose(&self, node: NodeRef, time: BaseTime) -> Pose {
        self.pose_in(node, &Reader::new(node.doc, time), None).0
    }

    /// The pose, and the tracks whose drivers failed. With `only`, the drivers of other values are left
    /// out, so that one value of a node can drive another.
    pub(crate) fn pose_in(
        &self,
        node: NodeRef,
        reader: &Reader,
        only: Option<&str>,
    ) -> (Pose, Vec<(NodeId, maquette::Error)>) {
        let (mut pose, mut errors) = (
            Pose {
                params: node.params().clone(),
                transform: node.transform(),
            },
            Vec::new(),
        );
        for Channel {
            path,
            is_param,
            param,
            source,
        } in &self.0
        {
            let overlaps = |only: &str| {
                path.split('.')
                    .zip(only.trim_start_matches("node.").split('.'))
                    .all(|(a, b)| a == b)
            };
            let value = match source {
                Source::Keys(curve) => param.clamp(&curve.sample(reader.time)),
                Source::Driver { .. } if !only.is_none_or(overlaps) => continue,
                Source::Driver {
                    track,
                    graph,
                    output,
                } => {
                    let graph = node.doc.node(*graph).map_err(maquette::Error::from);
                    let driven = graph.and_then(|graph| reader.drive(*track, graph, output, param));
                    let Ok(value) = driven.map_err(|cause| errors.push((*track, cause))) else {
                        continue;
                    };
                    value
                }
            };
            // `Channel::new` has made sure of the path and the type.
            if *is_param {
                let _ = set_param(&mut pose.params, path, value);
            } else {
                let mut transform = pose.transform.to_value();
                let changed = transform.set_at(path, value).and_then(|()| transform.to());
                pose.transform = changed
                    .ok()
                    .filter(Transform::is_finite)
                    .unwrap_or(pose.transform);
            }
        }
        (pose, errors)
    }
}

impl<'a> NodeRef<'a> {
    /// Like [`get`](Self::get), but with what its tracks give at `time`.
    pub fn get_at<T: FromValue>(&self, path: &str, time: BaseTime) -> Result<T> {
        self.get_in(&self.pose(time), path)
    }

    /// The track that animates exactly `path`.
    pub fn track(&self, path: &str) -> Option<Self> {
        let wanted = (
            self.target(path).ok()?,
            path.strip_prefix("node.").unwrap_or(path),
        );
        self.list(Branch::Tracks).find(|track| {
            let own = self.present_path(&track.get::<String>("target").unwrap_or_default());
            self.target(&own)
                .is_ok_and(|target| (target, own.strip_prefix("node.").unwrap_or(&own)) == wanted)
        })
    }

    pub(crate) fn pose(&self, time: BaseTime) -> Pose {
        Animation::of(*self).0.pose(*self, time)
    }

    /// `path` with the names that its plugin's parameters have now.
    pub(crate) fn present_path(&self, path: &str) -> String {
        match self.plugin() {
            Some(plugin) if !path.starts_with("node.") && !path.starts_with("user.") => {
                plugin.info().params.renamed_path(path)
            }
            _ => path.into(),
        }
    }
}
