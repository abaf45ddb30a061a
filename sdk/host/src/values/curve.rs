//! [`Curve`]: the keys of a track, checked and ready to be sampled.
//!
//! A segment is a step, a line or a cubic Bézier curve with weighted tangents. That is evaluated by de
//! Casteljau's algorithm, with spherical interpolation for quaternions.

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
    arriving: Tangent,
    leaving: Tangent,
}

/// The handle on one side of a key.
#[derive(Clone, Copy)]
struct Tangent {
    slope: DVec4,
    /// Its length, as a share of the segment's time.
    weight: f64,
}

/// The straight way from one key to the next.
#[derive(Clone, Copy)]
struct Secant {
    slope: DVec4,
    seconds: f64,
}

pub(crate) struct Curve {
    shape: Shape,
    /// At least one, in order of time.
    points: Vec<Point>,
    before: Extrapolation,
    after: Extrapolation,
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
    slope.min = None;
    slope.max = None;
    if slope.kind == ParamType::Int {
        slope.kind = ParamType::Float;
    }
    slope
}

impl Shape {
    fn of(param: &ParamInfo, is_quaternion: bool) -> Result<Self> {
        let is_angle = param.unit == Some(maquette::Unit::Angle);
        if is_quaternion {
            if param.kind != ParamType::Vector || !is_angle {
                bail!("only a whole rotation can be animated as a quaternion");
            }
            return Ok(Self::Quaternion);
        }
        Ok(match &param.kind {
            ParamType::Int => Self::Int,
            ParamType::Float if is_angle => Self::Angle,
            ParamType::Float => Self::Float,
            ParamType::Vector if is_angle => Self::Rotation,
            ParamType::Vector => Self::Vector,
            ParamType::Color => Self::Color,
            other => bail!("a {} cannot be animated", other.name()),
        })
    }
}

/// The numbers of the value or of a slope of `key`, if that suits `param`.
fn numbers_of(key: &Key, value: &Value, param: &ParamInfo) -> Result<DVec4> {
    param
        .check_typed(value)
        .and_then(numbers)
        .map_err(|cause| cause.context(format_args!("the key at {} s", key.time)))
}

impl Point {
    /// Its slopes are still flat, since automatic ones depend on the other keys.
    fn new(key: &Key, param: &ParamInfo, shape: Shape) -> Result<Self> {
        let mut value = numbers_of(key, &key.value, param)?;
        if shape == Shape::Quaternion {
            value = Transform::IDENTITY
                .with_rotation(value.truncate())
                .orientation()
                .into();
        }
        Ok(Self {
            time: key.time,
            value,
            interpolation: key.interpolation,
            arriving: Tangent {
                slope: DVec4::ZERO,
                weight: key.weight_in,
            },
            leaving: Tangent {
                slope: DVec4::ZERO,
                weight: key.weight_out,
            },
        })
    }
}

impl Curve {
    /// `None` for a track without keys.
    pub(crate) fn new(track: &Track, param: &ParamInfo) -> Result<Option<Self>> {
        let shape = Shape::of(param, track.quaternion)?;
        let mut keys: Vec<&Key> = track.keys.iter().collect();
        if keys.is_empty() {
            return Ok(None);
        }
        keys.sort_by_key(|key| key.time);
        if let Some(pair) = keys.windows(2).find(|pair| pair[0].time == pair[1].time) {
            bail!("there are two keys at {} s", pair[0].time);
        }
        let points = keys
            .iter()
            .map(|key| Point::new(key, param, shape))
            .collect::<Result<_>>()?;
        let mut curve = Self {
            shape,
            points,
            before: track.before,
            after: track.after,
        };

        let slope_param = slope_of(param);
        for (index, key) in keys.iter().enumerate() {
            let automatic = curve.automatic_slope(index);
            let slope = |given: &Value| match given {
                Value::None => Ok(automatic),
                given => numbers_of(key, given, &slope_param),
            };
            curve.points[index].arriving.slope = slope(&key.slope_in)?;
            curve.points[index].leaving.slope = slope(&key.slope_out)?;
        }
        Ok(Some(curve))
    }

    /// That from point `index` to the next, if there is one.
    fn secant(&self, index: usize) -> Option<Secant> {
        let from = self.points.get(index)?;
        let to = self.points.get(index + 1)?;
        let seconds = span(from.time, to.time);
        let change = if self.shape == Shape::Quaternion {
            let turn = DQuat::from_vec4(to.value) * DQuat::from_vec4(from.value).inverse();
            let shorter = if turn.w < 0.0 { -turn } else { turn };
            shorter.to_scaled_axis().extend(0.0)
        } else {
            to.value - from.value
        };
        Some(Secant {
            slope: change / seconds,
            seconds,
        })
    }

    /// The slope of a key that has none of its own. The ends are flat, unless the track goes on from there.
    fn automatic_slope(&self, index: usize) -> DVec4 {
        let before = index.checked_sub(1).and_then(|before| self.secant(before));
        match (before, self.secant(index)) {
            (Some(before), Some(after)) => self.monotone_slope(&self.points[index], before, after),
            (None, Some(after)) if self.before == Extrapolation::Continue => after.slope,
            (Some(before), None) if self.after == Extrapolation::Continue => before.slope,
            _ => DVec4::ZERO,
        }
    }

    /// The slope of the parabola through a key and its neighbours (Bessel's tangent), flattened so that
    /// the curve never passes either of them.
    fn monotone_slope(&self, point: &Point, before: Secant, after: Secant) -> DVec4 {
        let smooth = (before.slope * after.seconds + after.slope * before.seconds)
            / (before.seconds + after.seconds);
        let arriving = point.arriving.weight;
        let leaving = point.leaving.weight;
        if self.shape == Shape::Quaternion {
            if before.slope.dot(after.slope) > 0.0 {
                let most = (before.slope.length() / arriving).min(after.slope.length() / leaving);
                return smooth.clamp_length_max(most);
            }
            return DVec4::ZERO;
        }
        let most = (before.slope.abs() / arriving).min(after.slope.abs() / leaving);
        let limited = smooth.abs().min(most).copysign(smooth);
        let goes_one_way = (before.slope * after.slope).cmpgt(DVec4::ZERO);
        DVec4::select(goes_one_way, limited, DVec4::ZERO)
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
        let first = self.points[0];
        let last = self.points[self.points.len() - 1];
        if (first.time..=last.time).contains(&time) {
            return self.between_keys(time);
        }
        let is_before = time < first.time;
        let (end, extrapolation) = if is_before {
            (first, self.before)
        } else {
            (last, self.after)
        };
        match extrapolation {
            Extrapolation::Repeat if first.time < last.time => {
                self.between_keys(wrap(time, first.time, last.time))
            }
            Extrapolation::Continue => {
                self.advance(end.value, self.end_slope(is_before) * span(end.time, time))
            }
            _ => end.value,
        }
    }

    /// The slope of the first segment at its start, or of the last at its end.
    fn end_slope(&self, is_start: bool) -> DVec4 {
        let segment = if is_start {
            0
        } else {
            self.points.len().saturating_sub(2)
        };
        match (self.points[segment].interpolation, self.secant(segment)) {
            (Interpolation::Step, _) => DVec4::ZERO,
            (Interpolation::Linear, Some(secant)) => secant.slope,
            _ if is_start => self.points[0].leaving.slope,
            _ => self.points[self.points.len() - 1].arriving.slope,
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
                let leaving = from.leaving;
                let arriving = to.arriving;
                let u = parameter_at(progress, leaving.weight, arriving.weight);
                let first_handle =
                    self.advance(from.value, leaving.slope * leaving.weight * seconds);
                let second_handle =
                    self.advance(to.value, -arriving.slope * arriving.weight * seconds);
                // De Casteljau's algorithm.
                let start = self.mix(from.value, first_handle, u);
                let middle = self.mix(first_handle, second_handle, u);
                let end = self.mix(second_handle, to.value, u);
                self.mix(self.mix(start, middle, u), self.mix(middle, end, u), u)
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

/// The time from `start` to `end` that is a whole number of those spans away from `time`.
fn wrap(time: BaseTime, start: BaseTime, end: BaseTime) -> BaseTime {
    let exact = || {
        time.checked_sub(start)?
            .checked_rem(end.checked_sub(start)?)?
            .checked_add(start)
    };
    let wrapped = exact().unwrap_or_else(|_| {
        // Times that have no common 64-bit denominator are taken to the microsecond.
        let seconds = start.seconds() + span(start, time).rem_euclid(span(start, end));
        BaseTime::new((seconds * 1e6) as i64, 1_000_000).unwrap_or(start)
    });
    wrapped.clamp(start, end)
}

/// Where along a Bézier segment with handles of these lengths its time has come to `progress`.
fn parameter_at(progress: f64, leaving: f64, arriving: f64) -> f64 {
    if leaving == 1.0 / 3.0 && arriving == 1.0 / 3.0 {
        return progress;
    }
    let time =
        |u: f64| 3.0 * u * (1.0 - u) * (leaving * (1.0 - u) + (1.0 - arriving) * u) + u * u * u;
    // Handles no longer than the segment keep time rising, so bisection finds each bit in turn.
    let mut u = 0.0;
    for bit in 1..f64::MANTISSA_DIGITS as i32 {
        let step = 0.5f64.powi(bit);
        if time(u + step) <= progress {
            u += step;
        }
    }
    u
}
