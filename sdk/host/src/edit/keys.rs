//! Edits of animation.

use maquette::{
    Branch, Key, Map, NodeId, NodeSpec, ParamInfo, ParamType, Params, Place, ToValue, Track, Value,
    graph::{Graph, Output, Port, PortType},
    math::BaseTime,
};

use crate::{
    Error, ErrorKind, NodeRef, Result, Transaction,
    animation::{Channel, slope_of},
};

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
        let (param, bad) = (animated.describe(path)?, |cause| {
            animated.bad_value(path, cause)
        });
        let (mut empty, existing) = (Track::default(), animated.track(path));
        empty.target = path.into();
        Channel::new(animated, node, &empty).map_err(ErrorKind::Value.because())?;

        let mut all = existing.map_or(Ok(Vec::new()), stored_keys)?;
        if !all.is_sorted_by_key(time_of) {
            all.sort_by_key(time_of);
        }
        let description = Key::description();
        for key in keys {
            let checked = key
                .to_value()
                .to()
                .and_then(|key| description.check(&checked_key(&param, &key)?));
            let (key, at) = (
                Value::Map(checked.map_err(bad)?),
                all.binary_search_by_key(&Some(key.time), time_of),
            );
            match at {
                Ok(at) => all[at] = key,
                Err(at) => all.insert(at, key),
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
        let (value, time, animated) = (value.to_value(), self.time(), self.node(node)?);
        let whole = path
            .rmatch_indices('.')
            .map(|(dot, _)| (&path[..dot], Some(&path[dot + 1..])));
        let is_keyed = |path: &str| {
            animated
                .track(path)
                .is_some_and(|track| track.linked("driver").is_none())
        };
        let mut keys = Vec::new();
        if let Some((whole, part)) = [(path, None)]
            .into_iter()
            .chain(whole)
            .find(|(path, _)| is_keyed(path))
        {
            let mut all: Value = animated.get_at(whole, time)?;
            match part {
                Some(part) => all
                    .set_at(part, value.clone())
                    .map_err(|cause| animated.bad_value(path, cause))?,
                None => all = value.clone(),
            }
            keys.push((whole.to_owned(), all));
        }
        let is_covered = !keys.is_empty();
        let parts = ["x", "y", "z", "r", "g", "b", "a"]
            .into_iter()
            .filter_map(|part| Some((format!("{path}.{part}"), value.at(part).ok()?)));
        keys.extend(parts.filter(|(path, _)| is_keyed(path)));
        self.transact(|tx| {
            for (path, value) in keys {
                // A key that is there keeps its interpolation and its handles.
                let old = tx
                    .node(node)?
                    .track(&path)
                    .map_or(Ok(Vec::new()), |track| track.get::<Vec<Key>>("keys"))?;
                let mut key = old
                    .into_iter()
                    .find(|key| key.time == time)
                    .unwrap_or_else(|| Key::new(time, ()));
                key.value = value;
                tx.set_key(node, &path, key)?;
            }
            if is_covered {
                Ok(())
            } else {
                tx.set(node, path, value)
            }
        })
    }

    /// Has the first output of a new graph drive `path`, in place of any keys. Returns that output; its
    /// node is the graph.
    pub fn add_driver(&mut self, node: NodeId, path: &str) -> Result<Port> {
        let (driven, mut spec) = (self.node(node)?, Track::default());
        let kind = match driven.describe(path)?.kind {
            ParamType::Bool => PortType::Bool,
            ParamType::Int | ParamType::Float => PortType::Float,
            ParamType::Vector => PortType::Vector,
            ParamType::Color => PortType::Color,
            other => {
                return Err(driven.bad_value(
                    path,
                    maquette::Error::new(format_args!("a {} cannot be driven", other.name())),
                ));
            }
        };
        let existing = driven.track(path).map(|track| track.id);
        spec.target = path.into();
        self.transact(|tx| {
            let graph = NodeSpec::from(Graph::new([Output::new("value", kind)]))
                .name(format!("Driver of {path}"));
            let graph = tx.insert(graph, Place::UnderLast(node))?;
            let track = existing.map_or_else(
                || tx.insert(NodeSpec::from(spec).name(path), Place::UnderLast(node)),
                Ok,
            )?;
            tx.set(track, "driver", graph)
                .map(|()| Port::output(graph, "value"))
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
        let mut params = self.tree[track].content.params.clone();
        params.insert("keys", Value::List(keys));
        self.set_params(track, params);
    }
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
    let (mut checked, slope) = (key.clone(), slope_of(param));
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
            *key = key
                .as_map()
                .and_then(|key| checked_key(&param, key))
                .map_or(key.clone(), Value::Map);
        }
    }
}
