//! Edits of animation.

use maquette::{
    Branch, Key, Map, NodeId, NodeSpec, ParamInfo, ParamType, Params, Place, ToValue, Track, Value,
    graph::{Graph, Output, Port, PortType},
    math::BaseTime,
};

use super::Transaction;
use crate::{
    base::{Error, ErrorKind, Result},
    model::NodeRef,
    values::{Channel, slope_of},
};

/// The parts of vectors and colours, each of which can have a track of its own.
const COMPONENTS: [&str; 7] = ["x", "y", "z", "r", "g", "b", "a"];

impl Transaction<'_> {
    /// Adds a key to the track of `path`, in place of any at its time. Returns the track, which is
    /// made if need be.
    ///
    /// A track is a node with the parameters of [`Track`]: change its `after` or `keys.0.time` with
    /// [`set`](Self::set), and [`remove`](Self::remove) it to end the animation.
    #[doc(alias = "AddKey")]
    pub fn set_key(&mut self, node: NodeId, path: &str, key: Key) -> Result<NodeId> {
        self.set_keys(node, path, [key])
    }

    /// The same for many keys at once, which is quicker.
    pub fn set_keys(
        &mut self,
        node: NodeId,
        path: &str,
        keys: impl IntoIterator<Item = Key>,
    ) -> Result<NodeId> {
        let animated = self.node(node)?;
        let param = animated.describe(path)?;
        let existing = animated.track(path);
        let mut empty = Track::default();
        empty.target = path.into();
        Channel::new(animated, node, &empty).map_err(ErrorKind::Value.because())?;

        let mut all = match existing {
            Some(track) => stored_keys(track)?,
            None => Vec::new(),
        };
        if !all.is_sorted_by_key(time_of) {
            all.sort_by_key(time_of);
        }
        let description = Key::description();
        for key in keys {
            let checked = key
                .to_value()
                .to()
                .and_then(|key| description.check(&checked_key(&param, &key)?));
            let stored = Value::Map(checked.map_err(|cause| animated.bad_value(path, cause))?);
            match all.binary_search_by_key(&Some(key.time), time_of) {
                Ok(at) => all[at] = stored,
                Err(at) => all.insert(at, stored),
            }
        }
        let track = match existing {
            Some(track) => track.id,
            None => self.insert(NodeSpec::from(empty).name(path), Place::UnderLast(node))?,
        };
        self.store_keys(track, all);
        Ok(track)
    }

    /// Sets a value as a user would expect: what keys animate gets a key at the current time, and all
    /// else is [set](Self::set).
    pub fn set_or_key(&mut self, node: NodeId, path: &str, value: impl ToValue) -> Result<()> {
        let value = value.to_value();
        let animated = self.node(node)?;
        let mut keys = Vec::new();
        if let Some(whole) = keyed_whole(animated, path) {
            let all = match path[whole.len()..].strip_prefix('.') {
                Some(part) => {
                    let mut all: Value = animated.get_at(whole, self.time())?;
                    all.set_at(part, value.clone())
                        .map_err(|cause| animated.bad_value(path, cause))?;
                    all
                }
                None => value.clone(),
            };
            keys.push((whole.to_owned(), all));
        }
        let is_covered = !keys.is_empty();
        for component in COMPONENTS {
            let path = format!("{path}.{component}");
            if let Ok(part) = value.at(component)
                && is_keyed(animated, &path)
            {
                keys.push((path, part));
            }
        }
        self.transact(|tx| {
            for (path, value) in keys {
                tx.key_now(node, &path, value)?;
            }
            if !is_covered {
                tx.set(node, path, value)?;
            }
            Ok(())
        })
    }

    /// Sets a key at the current time. One that is there keeps its interpolation and its handles.
    fn key_now(&mut self, node: NodeId, path: &str, value: Value) -> Result<()> {
        let time = self.time();
        let old: Vec<Key> = match self.node(node)?.track(path) {
            Some(track) => track.get("keys")?,
            None => Vec::new(),
        };
        let mut key = old
            .into_iter()
            .find(|key| key.time == time)
            .unwrap_or_else(|| Key::new(time, ()));
        key.value = value;
        self.set_key(node, path, key)?;
        Ok(())
    }

    /// Has the first output of a new graph drive `path`, in place of any keys. Returns that output; its
    /// node is the graph.
    pub fn add_driver(&mut self, node: NodeId, path: &str) -> Result<Port> {
        let driven = self.node(node)?;
        let kind = match driven.describe(path)?.kind {
            ParamType::Bool => PortType::Bool,
            ParamType::Int | ParamType::Float => PortType::Float,
            ParamType::Vector => PortType::Vector,
            ParamType::Color => PortType::Color,
            other => {
                return Err(
                    driven.bad_value(path, format_args!("a {} cannot be driven", other.name()))
                );
            }
        };
        let existing = driven.track(path).map(|track| track.id);
        let mut spec = Track::default();
        spec.target = path.into();
        self.transact(|tx| {
            let graph = NodeSpec::from(Graph::new([Output::new("value", kind)]))
                .name(format!("Driver of {path}"));
            let graph = tx.insert(graph, Place::UnderLast(node))?;
            let track = match existing {
                Some(track) => track,
                None => tx.insert(NodeSpec::from(spec).name(path), Place::UnderLast(node))?,
            };
            tx.set(track, "driver", graph)?;
            Ok(Port::output(graph, "value"))
        })
    }

    /// Removes the key of `path` at `time`, and the track with its last key.
    pub fn remove_key(&mut self, node: NodeId, path: &str, time: BaseTime) -> Result<()> {
        let animated = self.node(node)?;
        let missing = || {
            Error::new(
                ErrorKind::NotFound,
                format!("{:?}: `{path}` has no key at {time} s", animated.name()),
            )
        };
        let track = animated.track(path).ok_or_else(missing)?;
        let mut keys = stored_keys(track)?;
        keys.remove(
            keys.iter()
                .position(|key| time_of(key) == Some(time))
                .ok_or_else(missing)?,
        );
        if keys.is_empty() && track.linked("driver").is_none() {
            return self.remove(track.id);
        }
        self.store_keys(track.id, keys);
        Ok(())
    }

    fn store_keys(&mut self, track: NodeId, keys: Vec<Value>) {
        let mut params = self.tree()[track].content.params.clone();
        params.insert("keys", Value::List(keys));
        self.set_params(track, params);
    }
}

fn is_keyed(node: NodeRef, path: &str) -> bool {
    node.track(path)
        .is_some_and(|track| track.linked("driver").is_none())
}

/// `path` if keys animate it, or else the nearest path that they do and that it is a part of.
fn keyed_whole<'p>(node: NodeRef, path: &'p str) -> Option<&'p str> {
    let mut outwards = std::iter::successors(Some(path), |path| Some(path.rsplit_once('.')?.0));
    outwards.find(|whole| is_keyed(node, whole))
}

fn stored_keys(track: NodeRef) -> Result<Vec<Value>> {
    track
        .params()
        .to_value()
        .field("keys")
        .map_err(|cause| track.bad_value("keys", cause))
}

fn time_of(key: &Value) -> Option<BaseTime> {
    key.field("time").ok()
}

/// A key with its value and slopes in the form that `param` stores.
fn checked_key(param: &ParamInfo, key: &Map) -> maquette::Result<Map> {
    let mut checked = key.clone();
    let slope = slope_of(param);
    for (name, param) in [
        ("value", param),
        ("slope_in", &slope),
        ("slope_out", &slope),
    ] {
        if let Some(value) = key
            .get(name)
            .filter(|&value| name == "value" || *value != Value::None)
        {
            checked.insert(name, param.check(value)?);
        }
    }
    Ok(checked)
}

/// If `node` is a track, marks the angles in its keys as angles: in a stored key, as in a file, a
/// bare number would be degrees.
pub(super) fn mark_angles(node: NodeRef, params: &mut Map) {
    if node.branch() == Branch::Tracks
        && let (Some(owner), Some(Value::Text(target))) = (node.owner(), params.get("target"))
        && let Ok(param) = owner.describe(&owner.present_path(target))
        && let Some(Value::List(keys)) = params.get_mut("keys")
    {
        for key in keys {
            if let Ok(checked) = key.as_map().and_then(|key| checked_key(&param, key)) {
                *key = Value::Map(checked);
            }
        }
    }
}
