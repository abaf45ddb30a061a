use super::Extras;
use crate::{
    Buffer, Param,
    glam::{DAffine3, Vec3},
};

/// A curve, as points that straight lines join. It is input to generators, and is not rendered.
#[derive(Clone, Debug, PartialEq, Param)]
#[non_exhaustive]
#[doc(alias = "SplineObject", alias = "LineObject")]
pub struct Spline {
    /// The points, in order.
    pub points: Buffer<Vec3>,
    /// Whether the last point is joined to the first.
    pub closed: bool,
    #[scratch]
    pub(crate) extras: Extras,
}

/// A point that a Bézier curve goes through.
#[derive(Clone, Copy, Debug, PartialEq, Param)]
#[non_exhaustive]
pub struct Knot {
    /// Where it is.
    #[param(unit = Length)]
    pub point: Vec3,
    /// From the point to the handle that shapes the curve before it.
    #[param(unit = Length)]
    pub before: Vec3,
    /// From the point to the handle that shapes the curve after it.
    #[param(unit = Length)]
    pub after: Vec3,
}

impl Knot {
    /// A knot that the curve goes through smoothly, along `handle`. With zero it is a corner.
    pub fn new(point: Vec3, handle: Vec3) -> Self {
        Self {
            point,
            before: Vec3::ZERO - handle,
            after: handle,
        }
    }
}

impl Spline {
    /// A spline through `points`.
    pub fn new(points: impl IntoIterator<Item = Vec3>, closed: bool) -> Self {
        Self {
            points: points.into_iter().collect(),
            closed,
            extras: Extras::default(),
        }
    }

    /// Cubic Bézier curves from knot to knot, each in `steps` lines, or in one if it has no handles.
    pub fn bezier(knots: &[Knot], closed: bool, steps: u32) -> Self {
        let spans = knots
            .iter()
            .zip(knots.iter().skip(1).chain(knots.first().filter(|_| closed)));
        let points = spans.flat_map(|(from, to)| {
            let is_straight = from.after == Vec3::ZERO && to.before == Vec3::ZERO;
            let steps = if is_straight { 1 } else { steps.max(1) };
            let [a, b, c, d] = [
                from.point,
                from.point + from.after,
                to.point + to.before,
                to.point,
            ];
            (0..steps).map(move |step| {
                let (t, s) = (step as f32 / steps as f32, 1.0 - step as f32 / steps as f32);
                a * (s * s * s) + b * (3.0 * s * s * t) + c * (3.0 * s * t * t) + d * (t * t * t)
            })
        });
        Self::new(
            points.chain(knots.last().filter(|_| !closed).map(|knot| knot.point)),
            closed,
        )
    }

    /// The two ends of each line.
    pub fn lines(&self) -> impl Iterator<Item = [Vec3; 2]> {
        let ends = self
            .points
            .iter()
            .skip(1)
            .chain(self.points.first().filter(|_| self.closed));
        self.points.iter().zip(ends).map(|(&from, &to)| [from, to])
    }

    /// The length of all lines.
    pub fn length(&self) -> f64 {
        self.lines()
            .map(|[from, to]| from.as_dvec3().distance(to.as_dvec3()))
            .sum()
    }

    /// The spline moved by `matrix`.
    #[must_use]
    pub fn transformed(&self, matrix: &DAffine3) -> Self {
        if *matrix == DAffine3::IDENTITY {
            return self.clone();
        }
        let moved = |point: &Vec3| matrix.transform_point3(point.as_dvec3()).as_vec3();
        Self {
            points: self.points.iter().map(moved).collect(),
            closed: self.closed,
            extras: self.extras.clone(),
        }
    }
}
