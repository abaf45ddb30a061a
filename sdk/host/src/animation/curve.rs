//! A track, checked and ready to be sampled.

use maquette::{
    Extrapolation, Interpolation, Key, ParamInfo, ParamType, Result, Track, Value, bail,
    glam::{DQuat, DVec3, DVec4, Vec4},
    math::{BaseTime, Transform},
};

/// How the numbers of a curve become a value. Up to four of them are worked on at once.
#[derive(Clone, Copy, PartialEq)]
enum Shape {
    Int,
    Float,
    Angle,
    Vector,
    Rotation,
    Color,
    /// Values are unit quaternions, and slopes angular velocities.
    Quaternion,
}

#[derive(Clone, Copy)]
struct Point {
    time: BaseTime,
    value: DVec4,
    interpolation: Interpolation,
    /// Arriving and leaving.
    slopes: [DVec4; 2],
    weights: [f64; 2],
}

pub(crate) struct Curve {
    shape: Shape,
    /// At least one, in order of time.
    points: Vec<Point>,
    outside: [Extrapolation; 2],
}

/// The seconds from `start` to `end`, subtracted exactly where that is possible.
fn span(start: BaseTime, end: BaseTime) -> f64 {
    end.checked_sub(start)
        .map_or(end.seconds() - start.seconds(), BaseTime::seconds)
}

fn numbers(value: Value) -> Result<DVec4> {
    Ok(match value {
        Value::Vector(vector) | Value::Rotation(vector) => vector.extend(0.0),
        Value::Color(color) => Vec4::from(color).as_dvec4(),
        other => DVec4::X * other.to::<f64>()?,
    })
}

/// What the slopes of a parameter are: the same, but fractional and without a range.
pub(crate) fn slope_of(param: &ParamInfo) -> ParamInfo {
    let mut slope = param.clone();
    (slope.min, slope.max) = (None, None);
    if slope.kind == ParamType::Int {
        slope.kind = ParamType::Float;
    }
    slope
}

impl Curve {
    /// `None` for a track without keys.
    pub(crate) fn new(track: &Track, param: &ParamInfo) -> Result<Option<Self>> {
        let is_angle = param.unit == Some(maquette::Unit::Angle);
        let shape = match (&param.kind, is_angle, track.quaternion) {
            (ParamType::Vector, true, true) => Shape::Quaternion,
            (_, _, true) => bail!("only a whole rotation can be animated as a quaternion"),
            (ParamType::Int, ..) => Shape::Int,
            (ParamType::Float, false, _) => Shape::Float,
            (ParamType::Float, true, _) => Shape::Angle,
            (ParamType::Vector, false, _) => Shape::Vector,
            (ParamType::Vector, true, _) => Shape::Rotation,
            (ParamType::Color, ..) => Shape::Color,
            (other, ..) => bail!("a {} cannot be animated", other.name()),
        };
        let mut keys: Vec<&Key> = track.keys.iter().collect();
        keys.sort_by_key(|key| key.time);
        if let Some(pair) = keys.windows(2).find(|pair| pair[0].time == pair[1].time) {
            bail!("there are two keys at {} s", pair[0].time);
        }
        let at = |key: &Key, cause: maquette::Error| {
            cause.context(format_args!("the key at {} s", key.time))
        };
        let point = |&key: &&Key| {
            let mut value = param
                .check_typed(&key.value)
                .and_then(numbers)
                .map_err(|cause| at(key, cause))?;
            if shape == Shape::Quaternion {
                value = Transform::IDENTITY
                    .with_rotation(value.truncate())
                    .orientation()
                    .into();
            }
            let Key {
                time,
                interpolation,
                weight_in,
                weight_out,
                ..
            } = *key;
            Ok(Point {
                time,
                value,
                interpolation,
                slopes: [DVec4::ZERO; 2],
                weights: [weight_in, weight_out],
            })
        };
        let points = keys.iter().map(point).collect::<Result<_>>()?;
        let (mut curve, slope) = (
            Self {
                shape,
                points,
                outside: [track.before, track.after],
            },
            slope_of(param),
        );
        for (index, key) in keys.iter().enumerate() {
            let automatic = curve.automatic_slope(index);
            for (side, given) in [&key.slope_in, &key.slope_out].into_iter().enumerate() {
                curve.points[index].slopes[side] = match given {
                    Value::None => automatic,
                    given => slope
                        .check_typed(given)
                        .and_then(numbers)
                        .map_err(|cause| at(key, cause))?,
                };
            }
        }
        Ok(Some(curve).filter(|curve| !curve.points.is_empty()))
    }

    /// The steady slope from point `index` to the next, and the seconds between them.
    fn secant(&self, index: usize) -> Option<(DVec4, f64)> {
        let (from, to) = (self.points.get(index)?, self.points.get(index + 1)?);
        let seconds = span(from.time, to.time);
        let change = if self.shape == Shape::Quaternion {
            let turn = DQuat::from_vec4(to.value) * DQuat::from_vec4(from.value).inverse();
            (if turn.w < 0.0 { -turn } else { turn })
                .to_scaled_axis()
                .extend(0.0)
        } else {
            to.value - from.value
        };
        Some((change / seconds, seconds))
    }

    /// The slope of the parabola through a key and its neighbours, flattened so that the curve never
    /// passes either of them. The ends are flat, unless the track goes on from there.
    fn automatic_slope(&self, index: usize) -> DVec4 {
        match (
            index.checked_sub(1).and_then(|before| self.secant(before)),
            self.secant(index),
        ) {
            (Some((before, h0)), Some((after, h1))) => {
                let (smooth, [w0, w1]) = (
                    (before * h1 + after * h0) / (h0 + h1),
                    self.points[index].weights,
                );
                if self.shape == Shape::Quaternion {
                    let most = (before.length() / w0).min(after.length() / w1);
                    return if before.dot(after) > 0.0 {
                        smooth.clamp_length_max(most)
                    } else {
                        DVec4::ZERO
                    };
                }
                let limited = smooth
                    .abs()
                    .min((before.abs() / w0).min(after.abs() / w1))
                    .copysign(smooth);
                DVec4::select((before * after).cmpgt(DVec4::ZERO), limited, DVec4::ZERO)
            }
            (None, Some((secant, _))) if self.outside[0] == Extrapolation::Continue => secant,
            (Some((secant, _)), None) if self.outside[1] == Extrapolation::Continue => secant,
            _ => DVec4::ZERO,
        }
    }

    pub(crate) fn sample(&self, time: BaseTime) -> Value {
        let numbers = self.numbers_at(time);
        match self.shape {
            Shape::Int => Value::Int(numbers.x.round() as i64),
            Shape::Float => Value::Float(numbers.x),
            Shape::Angle => Value::Angle(numbers.x),
            Shape::Vector => Value::Vector(numbers.truncate()),
            Shape::Rotation => Value::Rotation(numbers.truncate()),
            Shape::Color => Value::Color(numbers.as_vec4().into()),
            Shape::Quaternion => Value::Rotation(
                Transform::IDENTITY
                    .with_orientation(DQuat::from_vec4(numbers).normalize())
                    .rotation,
            ),
        }
    }

    fn numbers_at(&self, time: BaseTime) -> DVec4 {
        let (first, last) = (self.points[0], self.points[self.points.len() - 1]);
        if (first.time..=last.time).contains(&time) {
            return self.between_keys(time);
        }
        let (side, end) = if time < first.time {
            (0, first)
        } else {
            (1, last)
        };
        let segment = side * self.points.len().saturating_sub(2);
        match self.outside[side] {
            Extrapolation::Repeat if first.time < last.time => {
                let wrap = || {
                    time.checked_sub(first.time)?
                        .checked_rem(last.time.checked_sub(first.time)?)?
                        .checked_add(first.time)
                };
                // Times that have no common 64-bit denominator are taken to the microsecond.
                let rounded = || {
                    let seconds = first.time.seconds()
                        + span(first.time, time).rem_euclid(span(first.time, last.time));
                    BaseTime::new((seconds * 1e6) as i64, 1_000_000).unwrap_or(first.time)
                };
                self.between_keys(
                    wrap()
                        .unwrap_or_else(|_| rounded())
                        .clamp(first.time, last.time),
                )
            }
            Extrapolation::Continue => {
                let slope = match (self.points[segment].interpolation, self.secant(segment)) {
                    (Interpolation::Step, _) => DVec4::ZERO,
                    (Interpolation::Linear, Some((secant, _))) => secant,
                    _ => end.slopes[1 - side],
                };
                self.advance(end.value, slope * span(end.time, time))
            }
            _ => end.value,
        }
    }

    fn between_keys(&self, time: BaseTime) -> DVec4 {
        let index = self.points.partition_point(|point| point.time <= time) - 1;
        let from = &self.points[index];
        let Some(to) = self.points.get(index + 1).filter(|_| from.time != time) else {
            return from.value;
        };
        let seconds = span(from.time, to.time);
        let progress = span(from.time, time) / seconds;
        match from.interpolation {
            Interpolation::Step => from.value,
            Interpolation::Linear => self.mix(from.value, to.value, progress),
            _ => {
                let (leaving, arriving) = (from.weights[1], to.weights[0]);
                let u = parameter_at(progress, leaving, arriving);
                let b = self.advance(from.value, from.slopes[1] * leaving * seconds);
                let c = self.advance(to.value, -to.slopes[0] * arriving * seconds);
                let mix = |a, b| self.mix(a, b, u);
                mix(
                    mix(mix(from.value, b), mix(b, c)),
                    mix(mix(b, c), mix(c, to.value)),
                )
            }
        }
    }

    fn mix(&self, a: DVec4, b: DVec4, t: f64) -> DVec4 {
        match self.shape {
            Shape::Quaternion => DQuat::from_vec4(a).slerp(DQuat::from_vec4(b), t).into(),
            _ => a + (b - a) * t,
        }
    }

    fn advance(&self, value: DVec4, change: DVec4) -> DVec4 {
        match self.shape {
            Shape::Quaternion => (DQuat::from_scaled_axis(DVec3::from_slice(change.as_ref()))
                * DQuat::from_vec4(value))
            .into(),
            _ => value + change,
        }
    }
}

/// Where along a Bézier segment with handles of these lengths its time has come to `progress`.
fn parameter_at(progress: f64, leaving: f64, arriving: f64) -> f64 {
    if leaving == 1.0 / 3.0 && arriving == 1.0 / 3.0 {
        return progress;
    }
    let time =
        |u: f64| 3.0 * u * (1.0 - u) * (leaving * (1.0 - u) + (1.0 - arriving) * u) + u * u * u;
    // Handles no longer than the segment keep time rising, so each bit can be found in turn.
    (1..=52).map(|bit| 0.5f64.powi(bit)).fold(0.0, |u, step| {
        if time(u + step) <= progress {
            u + step
        } else {
            u
        }
    })
}
