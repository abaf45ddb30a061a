//! Fits a [`Curve`] that glTF can hold to a [`Motion`]. Each of glTF's interpolations is tried at the times of
//! the keys and checked against the real motion; where none fits, the motion is sampled.

use std::collections::BTreeSet;

use maquette::{glam::DVec4, prelude::*};

use crate::gltf::{hermite::HermiteSpan, property::Property};

/// How far a curve may stray, as a share of its extent.
const TOLERANCE: f64 = 1e-4;
/// How often a span between two frames may be halved.
const MOST_HALVINGS: u32 = 8;
pub(super) const MOST_FRAMES: u64 = 1 << 20;

/// How one of an object's position, rotation and scale changes over time.
pub(super) struct Motion<'a> {
    pub cx: &'a ExportContext<'a>,
    pub object: NodeId,
    pub property: Property,
}

#[derive(Clone, Copy)]
pub(super) enum Interpolation {
    Linear,
    Step,
    CubicSpline,
}

impl Interpolation {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Linear => "LINEAR",
            Self::Step => "STEP",
            Self::CubicSpline => "CUBICSPLINE",
        }
    }
}

/// The contents of an animation sampler.
pub(super) struct Curve {
    pub interpolation: Interpolation,
    pub times: Vec<BaseTime>,
    /// For a cubic, the slope before each value, the value, and the slope after it.
    pub values: Vec<DVec4>,
}

impl Curve {
    pub(super) fn is_constant(&self) -> bool {
        self.values
            .iter()
            .all(|value| value.distance(self.values[0]) < 1e-9)
    }
}

/// The times that lie each of `shares` of the way through each span of `times`.
fn within_spans(times: &[BaseTime], shares: &[f64]) -> Vec<BaseTime> {
    times
        .array_windows()
        .flat_map(|&[from, to]| shares.iter().map(move |&share| between(from, to, share)))
        .collect()
}

/// The time that lies `share` of the way from `from` to `to`.
fn between(from: BaseTime, to: BaseTime, share: f64) -> BaseTime {
    let seconds = from.seconds() + (to.seconds() - from.seconds()) * share;
    BaseTime::new((seconds * 1e9).round() as i64, 1_000_000_000)
        .map_or(from, |time| time.clamp(from, to))
}

impl Motion<'_> {
    fn is_rotation(&self) -> bool {
        self.property == Property::Rotation
    }

    /// Of the two quaternions of a rotation, the one nearer to `other`.
    fn near(&self, value: DVec4, other: DVec4) -> DVec4 {
        if self.is_rotation() && value.dot(other) < 0.0 {
            -value
        } else {
            value
        }
    }

    /// The real values at `times`. Each quaternion is in the hemisphere of the one before it.
    fn at(&self, times: &[BaseTime]) -> Result<Vec<DVec4>> {
        let mut values = Vec::with_capacity(times.len());
        let mut last = DVec4::W;
        for transform in self.cx.transforms_at(self.object, times)? {
            let value = match self.property {
                Property::Position => transform.position.extend(0.0),
                Property::Rotation => transform.orientation().into(),
                Property::Scale => transform.scale.extend(0.0),
            };
            last = self.near(value, last);
            values.push(last);
        }
        Ok(values)
    }

    /// What a reader makes of `curve` at a time within it.
    fn read(&self, curve: &Curve, time: BaseTime) -> DVec4 {
        let span = (curve.times.partition_point(|&key| key <= time) - 1).min(curve.times.len() - 2);
        let start = curve.times[span].seconds();
        let seconds = curve.times[span + 1].seconds() - start;
        let t = (time.seconds() - start) / seconds;
        let values = &curve.values;
        let value = match curve.interpolation {
            Interpolation::Step => values[span + usize::from(t >= 1.0)],
            Interpolation::Linear if self.is_rotation() => DQuat::from_vec4(values[span])
                .slerp(DQuat::from_vec4(values[span + 1]), t)
                .into(),
            Interpolation::Linear => values[span].lerp(values[span + 1], t),
            Interpolation::CubicSpline => {
                let cubic = HermiteSpan {
                    from: values[3 * span + 1],
                    leaving: values[3 * span + 2],
                    arriving: values[3 * span + 3],
                    to: values[3 * span + 4],
                    seconds,
                };
                cubic.at(t).value
            }
        };
        if self.is_rotation() {
            value.normalize_or(DVec4::W)
        } else {
            value
        }
    }

    /// Whether `curve` misses the real value at any of the times `probes`.
    fn strays(&self, curve: &Curve, probes: &[BaseTime], truth: &[DVec4], tolerance: f64) -> bool {
        probes.iter().zip(truth).any(|(&time, &truth)| {
            let value = self.read(curve, time);
            !value.abs_diff_eq(self.near(truth, value), tolerance)
        })
    }

    /// The simplest curve that follows the motion at all `frames`, and between the `keys`.
    pub(super) fn fit(&self, keys: &[BaseTime], frames: &[BaseTime]) -> Result<Curve> {
        let probes = [&within_spans(keys, &[0.21, 0.5, 0.83]), frames].concat();
        let values = self.at(keys)?;
        let truth = self.at(&probes)?;
        let extent = truth
            .iter()
            .chain(&values)
            .map(|value| value.distance(values[0]))
            .fold(1e-3, f64::max);
        let tolerance = TOLERANCE * if self.is_rotation() { 1.0 } else { extent };
        for interpolation in [
            Interpolation::Linear,
            Interpolation::Step,
            Interpolation::CubicSpline,
        ] {
            let values = match interpolation {
                Interpolation::CubicSpline => self.with_slopes(keys, &values)?,
                Interpolation::Linear | Interpolation::Step => values.clone(),
            };
            let curve = Curve {
                interpolation,
                times: keys.into(),
                values,
            };
            if !self.strays(&curve, &probes, &truth, tolerance) {
                return Ok(curve);
            }
        }
        self.sample(keys.iter().chain(frames).copied().collect(), tolerance)
    }

    /// A linear curve with a key at each of `times`. A span is halved for as long as it strays, which closes
    /// in on jumps.
    fn sample(&self, mut times: BTreeSet<BaseTime>, tolerance: f64) -> Result<Curve> {
        let mut halvings = 0;
        loop {
            let all: Vec<_> = times.iter().copied().collect();
            let curve = Curve {
                interpolation: Interpolation::Linear,
                values: self.at(&all)?,
                times: all,
            };
            let probes = within_spans(&curve.times, &[0.29, 0.5]);
            let truth = self.at(&probes)?;
            for (probes, truth) in probes.chunks(2).zip(truth.chunks(2)) {
                if self.strays(&curve, probes, truth, tolerance) {
                    let middle = probes[1];
                    times.insert(middle);
                }
            }
            let is_settled = times.len() == curve.times.len();
            if is_settled || halvings == MOST_HALVINGS || times.len() as u64 > 4 * MOST_FRAMES {
                return Ok(curve);
            }
            halvings += 1;
        }
    }

    /// `values` with the slopes on either side of each, from one-sided finite differences of second order.
    fn with_slopes(&self, keys: &[BaseTime], values: &[DVec4]) -> Result<Vec<DVec4>> {
        const STEP: f64 = 1e-3;
        let mut all: Vec<_> = values
            .iter()
            .flat_map(|&value| [DVec4::ZERO, value, DVec4::ZERO])
            .collect();
        let shares = [STEP, 2.0 * STEP, 1.0 - STEP, 1.0 - 2.0 * STEP];
        let all_nearby = self.at(&within_spans(keys, &shares))?;
        for (span, nearby) in all_nearby.chunks(shares.len()).enumerate() {
            let seconds = keys[span + 1].seconds() - keys[span].seconds();
            let slope = |value: DVec4, next: &[DVec4]| {
                (4.0 * self.near(next[0], value) - 3.0 * value - self.near(next[1], value))
                    / (2.0 * STEP * seconds)
            };
            all[3 * span + 2] = slope(values[span], nearby);
            all[3 * span + 3] = -slope(values[span + 1], &nearby[2..]);
        }
        Ok(all)
    }
}
