//! Keyframe animation: a [`Track`] and its [`Key`]s. This is only the data; the host interpolates it.

use crate::{Link, Param, Plugin, ToValue, Value, math::BaseTime};

/// Animates one number, vector or colour of the node that owns it.
#[derive(Clone, Debug, PartialEq, Plugin)]
#[plugin(id = "org.maquette.track")]
#[non_exhaustive]
#[doc(alias = "CTrack", alias = "CCurve")]
pub struct Track {
    /// The path of what it animates, such as `radius`, `position` or `color.r`.
    pub target: String,
    /// The keys, each at a time of its own.
    pub keys: Vec<Key>,
    /// What happens before the first key.
    pub before: Extrapolation,
    /// What happens after the last key.
    pub after: Extrapolation,
    /// Turns a rotation the shortest way from key to key, and not angle by angle.
    pub quaternion: bool,
    /// A graph that gives the value in place of the keys, from time and other parameters. Angles are radians.
    #[param(accepts = Shaders)]
    pub driver: Link,
    /// Which of its outputs; the first if this is empty.
    pub output: String,
}

/// The value of a [`Track`] at one time.
#[derive(Clone, Debug, PartialEq, Param)]
#[non_exhaustive]
#[doc(alias = "CKey")]
pub struct Key {
    /// When.
    pub time: BaseTime,
    /// The value, of the type that the target has.
    pub value: Value,
    /// How it goes on to the next key.
    pub interpolation: Interpolation,
    /// The change per second as the curve arrives; nothing for a smooth one that never overshoots.
    /// In a quaternion track, the angular velocity in the parent's space.
    pub slope_in: Value,
    /// The same as the curve leaves.
    pub slope_out: Value,
    /// How far the handle reaches towards the key before.
    #[param(default = 1.0 / 3.0, min = 0.0, max = 1.0, unit = Percent)]
    pub weight_in: f64,
    /// How far the handle reaches towards the key after.
    #[param(default = 1.0 / 3.0, min = 0.0, max = 1.0, unit = Percent)]
    pub weight_out: f64,
}

/// How a track goes from one key to the next.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Param)]
#[non_exhaustive]
pub enum Interpolation {
    /// It keeps the value, then jumps.
    Step,
    /// At a steady speed.
    Linear,
    /// Along a curve, shaped by the keys' handles.
    #[default]
    #[param(label = "Bézier")]
    Bezier,
}

/// What a track does outside its keys.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Param)]
#[non_exhaustive]
pub enum Extrapolation {
    /// It keeps the value of the nearest key.
    #[default]
    Hold,
    /// It plays the keys again and again.
    Repeat,
    /// It goes on at the speed that it has at the nearest key.
    Continue,
}

impl Key {
    /// A Bézier key with automatic tangents.
    pub fn new(time: BaseTime, value: impl ToValue) -> Self {
        Self {
            time,
            value: value.to_value(),
            ..Self::default()
        }
    }

    /// The same with another way to go on to the next key.
    #[must_use]
    pub fn interpolation(self, interpolation: Interpolation) -> Self {
        Self {
            interpolation,
            ..self
        }
    }

    /// The same with the slopes at which the curve arrives and leaves.
    #[must_use]
    pub fn slopes(self, arriving: impl ToValue, leaving: impl ToValue) -> Self {
        Self {
            slope_in: arriving.to_value(),
            slope_out: leaving.to_value(),
            ..self
        }
    }

    /// The same with other lengths of its handles.
    #[must_use]
    pub fn weights(self, weight_in: f64, weight_out: f64) -> Self {
        Self {
            weight_in,
            weight_out,
            ..self
        }
    }
}
