//! Edits of animation.

use maquette::{Key, NodeId, NodeSpec, Place, ToValue, Track, Value, math::BaseTime};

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
    pub fn set_key(&mut self, node: NodeId, path: &str, mut key: Key) -> Result<NodeId> {
        let animated = self.node(node)?;
        let (param, bad) = (animated.describe(path)?, |cause| animated.bad_value(path, cause));
        key.value = param.check(&key.value).map_err(bad)?;
        for slope in [&mut key.slope_in, &mut key.slope_out]
            .into_iter()
            .filter(|slope| **slope != Value::None)
        {
            *slope = slope_of(&param).check(slope).map_err(bad)?;
        }
        let existing = animated.track(path);
        let mut track = existing.map_or(Ok(Track::default()), read)?;
        track.keys.retain(|other| other.time != key.time);
        track.keys.push(key);
        track.keys.sort_by_key(|key| key.time);
        track.target = path.into();
        Channel::new(animated, &track).map_err(|cause| Error::new(ErrorKind::Value, cause))?;
        match existing.map(|track| track.id) {
            Some(id) => self.set(id, "keys", track.keys).map(|()| id),
            None => self.insert(NodeSpec::from(track).name(path), Place::UnderLast(node)),
        }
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
        let mut keys = read(track)?.keys;
        keys.remove(keys.iter().position(|key| key.time == time).ok_or_else(missing)?);
        if keys.is_empty() { self.remove(track.id) } else { self.set(track.id, "keys", keys) }
    }
}

fn read(track: NodeRef) -> Result<Track> {
    track.params().to_value().to().map_err(|cause| track.bad_value("keys", cause))
}
