//! [`Spline`]: a polyline, and the tessellation of Bézier [`Knot`]s into one.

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
        let mut points = Vec::new();
        for pair in knots.windows(2) {
            tessellate_span(&pair[0], &pair[1], steps, &mut points);
        }
        if let (Some(first), Some(last)) = (knots.first(), knots.last()) {
            if closed {
                tessellate_span(last, first, steps, &mut points);
            } else {
                points.push(last.point);
            }
        }
        Self::new(points, closed)
    }

    /// The two ends of each line.
    pub fn lines(&self) -> impl Iterator<Item = [Vec3; 2]> {
        let closing_end = self.points.first().filter(|_| self.closed);
        let ends = self.points.iter().skip(1).chain(closing_end);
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

/// Adds the points of the cubic Bézier curve between two knots, without the one at its end.
fn tessellate_span(from: &Knot, to: &Knot, steps: u32, points: &mut Vec<Vec3>) {
    let is_straight = from.after == Vec3::ZERO && to.before == Vec3::ZERO;
    let steps = if is_straight { 1 } else { steps.max(1) };
    let from_handle = from.point + from.after;
    let to_handle = to.point + to.before;
    points.extend((0..steps).map(|step| {
        // The weights are the cubic Bernstein polynomials.
        let t = step as f32 / steps as f32;
        let s = 1.0 - t;
        from.point * (s * s * s)
            + from_handle * (3.0 * s * s * t)
            + to_handle * (3.0 * s * t * t)
            + to.point * (t * t * t)
    }));
}
