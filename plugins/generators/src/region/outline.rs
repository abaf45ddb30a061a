//! An [`Outline`] is a spline with its plane and its area. It can tell what lies in it.

use std::cell::OnceCell;

use maquette::{glam::DVec2, math::Aabb, prelude::*};

use super::{
    box_tree::{BoxTree, Extent},
    overlay::{Grid, Shape, rounding, shadow, signed_area},
    snap::is_on_line,
};

/// Differences of less than this share of a size count as none.
pub(super) const TOLERANCE: f64 = 1e-4;
/// The most points of one spline that are tested against another.
const MAX_TESTED_POINTS: usize = 256;

pub(super) struct Outline {
    pub spline: Spline,
    pub bounds: Aabb,
    /// The direction that it mostly winds counter-clockwise around; zero if it has no inside.
    pub normal: DVec3,
    /// The area that it winds around, whichever way and however often.
    pub area: f64,
    /// Whether it is known neither to touch nor to cross itself.
    pub is_simple: bool,
    /// Whether it winds around some of its area twice, or backwards.
    pub crosses_itself: bool,
    /// How far its points are from its plane, at most.
    thickness: f64,
    /// The boxes of its lines, as seen along its [`axis`](Self::axis).
    lines: OnceCell<BoxTree<2>>,
}

#[derive(Clone, Copy, PartialEq)]
enum Side {
    Inside,
    OnBorder,
    Outside,
}

impl Outline {
    pub(super) fn new(spline: Spline) -> Self {
        let vector_area: DVec3 = fan(&spline).sum();
        let mut outline = Self {
            bounds: Aabb::around(spline.points.iter().map(|point| point.as_dvec3())),
            normal: normal_of(&spline, vector_area),
            area: vector_area.length(),
            is_simple: true,
            crosses_itself: false,
            thickness: 0.0,
            lines: OnceCell::new(),
            spline,
        };
        if outline.normal != DVec3::ZERO {
            outline.thickness = outline.greatest_height(outline.spline.points.iter());
            outline.look_for_crossings();
        }
        outline
    }

    fn look_for_crossings(&mut self) {
        let grid = Grid::new(self.bounds, self.axis());
        let contour = grid.contour(&self.spline);
        if is_star_shaped(&contour) {
            return;
        }
        let Some(shapes) = grid.fill(vec![contour.clone()], Vec::new()) else {
            self.is_simple = false;
            return;
        };
        let contours: Shape = shapes.into_iter().flatten().collect();
        let filled: f64 = contours.iter().map(|contour| signed_area(contour)).sum();
        if filled == 0.0 {
            return;
        }
        self.crosses_itself = (filled - signed_area(&contour).abs()).abs() > TOLERANCE * filled;
        self.is_simple =
            !self.crosses_itself && matches!(&contours[..], [only] if only.len() == contour.len());
        if self.crosses_itself {
            self.area = filled * grid.cell_area() / self.normal[self.axis()].abs();
        }
    }

    /// The axis that is nearest to the normal. Work in 2D looks along it.
    pub(super) fn axis(&self) -> usize {
        self.normal.abs().max_position()
    }

    /// A distance that is too small to count.
    pub(super) fn slack(&self) -> f64 {
        TOLERANCE * self.bounds.size().length() + rounding(self.bounds)
    }

    /// Whether it has an inside, which lies in one plane.
    pub(super) fn is_flat(&self) -> bool {
        self.normal != DVec3::ZERO && self.thickness <= self.slack()
    }

    /// How far a point is in front of its plane.
    pub(super) fn height(&self, point: DVec3) -> f64 {
        (point - self.spline.points[0].as_dvec3()).dot(self.normal)
    }

    fn greatest_height<'a>(&self, points: impl Iterator<Item = &'a Vec3>) -> f64 {
        points
            .map(|point| self.height(point.as_dvec3()).abs())
            .fold(0.0, f64::max)
    }

    /// Whether `other` lies in its plane. One that is not quite flat has a plane as thick as itself.
    pub(super) fn is_coplanar_with(&self, other: &Self, slack: f64) -> bool {
        let tested = other.spline.points.iter().step_by(other.stride());
        self.greatest_height(tested) <= self.thickness + slack
    }

    /// The step from each point that is tested to the next.
    fn stride(&self) -> usize {
        self.spline.points.len().div_ceil(MAX_TESTED_POINTS)
    }

    /// Whether `other` lies in its plane and inside it, where it may touch the border.
    pub(super) fn holds(&self, other: &Self) -> bool {
        let slack = self.slack();
        let is_in_box = (other.bounds.min + slack).cmpge(self.bounds.min).all()
            && (other.bounds.max - slack).cmple(self.bounds.max).all();
        let is_inside = |line: [Vec3; 2]| {
            let [from, to] = line.map(|point| shadow(point.as_dvec3(), self.axis()));
            match self.side_of(from) {
                // A line from the border may lead outwards, as across the mouth of a notch.
                Side::OnBorder => self.side_of(from.midpoint(to)) != Side::Outside,
                side => side == Side::Inside,
            }
        };
        is_in_box
            && self.is_coplanar_with(other, slack)
            && other.spline.lines().step_by(other.stride()).all(is_inside)
    }

    /// The non-zero rule: the lines that cross a ray from a point inside do not cancel out.
    fn side_of(&self, point: DVec2) -> Side {
        let points = &*self.spline.points;
        let line = |index: usize| {
            [points[index], points[(index + 1) % points.len()]]
                .map(|end| shadow(end.as_dvec3(), self.axis()))
        };
        let lines = self.lines.get_or_init(|| {
            let ends = (0..points.len()).map(line);
            BoxTree::new(ends.map(|[from, to]| Extent::between(from, to)))
        });
        let tolerance = rounding(self.bounds);
        let ray = Extent::between(point, point.with_x(f64::INFINITY)).grown(tolerance);
        let mut winding_number = 0;
        for [from, to] in lines
            .find(|extent| extent.meets(&ray))
            .into_iter()
            .map(line)
        {
            if is_on_line(point, [from, to], tolerance) {
                return Side::OnBorder;
            }
            let rises = to.y > from.y;
            let is_left_of_line = (to - from).perp_dot(point - from) > 0.0;
            if (from.y > point.y) != (to.y > point.y) && is_left_of_line == rises {
                winding_number += if rises { 1 } else { -1 };
            }
        }
        if winding_number == 0 {
            Side::Outside
        } else {
            Side::Inside
        }
    }
}

/// The normal times the area of each triangle of a fan from the first point. An open spline has none.
fn fan(spline: &Spline) -> impl Iterator<Item = DVec3> {
    let from_start = |point: Vec3| point.as_dvec3() - spline.points[0].as_dvec3();
    let lines = spline.lines().take_while(|_| spline.closed);
    lines.map(move |[a, b]| from_start(a).cross(from_start(b)) / 2.0)
}

/// The direction of the vector area. Where that cancels out, as the lobes of a figure eight do, the
/// largest triangle tells the plane.
fn normal_of(spline: &Spline, vector_area: DVec3) -> DVec3 {
    const CANCELLED: f64 = 1e-2;
    let largest = fan(spline)
        .max_by(|a, b| a.length_squared().total_cmp(&b.length_squared()))
        .unwrap_or_default();
    if vector_area.length() > CANCELLED * largest.length() {
        vector_area.normalize_or_zero()
    } else {
        largest.normalize_or_zero() * 1f64.copysign(largest.dot(vector_area))
    }
}

/// Whether a contour goes once around its middle and never turns back. Then it cannot meet itself.
fn is_star_shaped(contour: &[DVec2]) -> bool {
    let middle = contour.iter().sum::<DVec2>() / contour.len() as f64;
    let direction = signed_area(contour).signum();
    let mut laps = 0;
    for (&from, &to) in contour.iter().zip(contour.iter().cycle().skip(1)) {
        if (from - middle).perp_dot(to - middle) * direction <= 0.0 {
            return false;
        }
        laps += usize::from(from.y <= middle.y && to.y > middle.y);
    }
    laps == 1
}
