//! Unions and differences of areas in a plane, by the `i_overlay` crate.
//!
//! That crate is exact because it works in whole numbers, so points are first put on a [`Grid`].

use i_overlay::{
    core::{
        fill_rule::FillRule,
        overlay::{IntOverlayOptions, Overlay, ShapeType},
        overlay_rule::OverlayRule,
        solver::Solver,
    },
    i_float::int::point::IntPoint,
};
use maquette::{glam::DVec2, math::Aabb, prelude::*};

use super::snap::snap;

/// A closed line through points of a [`Grid`].
pub(super) type Contour = Vec<DVec2>;
/// A counter-clockwise outline, and then its holes, which are clockwise.
pub(super) type Shape = Vec<Contour>;

/// The most crossings that one operation resolves. A scribble of `n` lines can have about `n²`.
pub(super) const MAX_CROSSINGS: usize = 1_000_000;

/// A square grid across a box, seen along an axis. Its cells are finer than an `f32` can tell.
pub(super) struct Grid {
    axis: usize,
    origin: DVec2,
    cell: f64,
    /// The distance, in cells, within which things touch.
    tolerance: f64,
}

impl Grid {
    pub(super) fn new(bounds: Aabb, axis: usize) -> Self {
        const CELLS_ON_A_SIDE: f64 = (1 << 29) as f64;
        let cell = bounds.size().max_element() / CELLS_ON_A_SIDE;
        Self {
            axis,
            origin: shadow(bounds.center(), axis),
            cell,
            tolerance: rounding(bounds) / cell,
        }
    }

    pub(super) fn cell_area(&self) -> f64 {
        self.cell * self.cell
    }

    /// The point of the grid that is nearest to a point in space.
    pub(super) fn point(&self, point: Vec3) -> DVec2 {
        ((shadow(point.as_dvec3(), self.axis) - self.origin) / self.cell).round()
    }

    pub(super) fn contour(&self, spline: &Spline) -> Contour {
        spline
            .points
            .iter()
            .map(|&point| self.point(point))
            .collect()
    }

    /// Where a point of the grid is in space, at zero along the axis.
    pub(super) fn position(&self, point: DVec2) -> DVec3 {
        let flat = self.origin + point * self.cell;
        DVec3::AXES[(self.axis + 1) % 3] * flat.x + DVec3::AXES[(self.axis + 2) % 3] * flat.y
    }

    /// The area that `solid` winds around and `cut` does not, by the non-zero rule. It is `None` if
    /// they cross too often.
    pub(super) fn fill(&self, solid: Vec<Contour>, cut: Vec<Contour>) -> Option<Vec<Shape>> {
        let solid_count = solid.len();
        let mut contours = solid;
        contours.extend(cut);
        if crosses_too_often(&contours) {
            return None;
        }
        snap(&mut contours, self.tolerance);

        // Points on straight sides stay, since a deformer may need them.
        let options = IntOverlayOptions {
            preserve_input_collinear: true,
            preserve_output_collinear: true,
            ogc: true,
            ..IntOverlayOptions::default()
        };
        let capacity = contours.iter().map(Vec::len).sum();
        let mut overlay = Overlay::<i32>::new_custom(capacity, options, Solver::default());
        for (index, contour) in contours.iter().enumerate() {
            let role = if index < solid_count {
                ShapeType::Subject
            } else {
                ShapeType::Clip
            };
            let whole = |point: &DVec2| IntPoint::new(point.x as i32, point.y as i32);
            overlay.add_path_iter(contour.iter().map(whole), role);
        }
        let real = |point: &IntPoint<i32>| DVec2::new(point.x.into(), point.y.into());
        let contour = |points: &Vec<IntPoint<i32>>| points.iter().map(real).collect();
        let shapes = overlay.overlay(OverlayRule::Difference, FillRule::NonZero);
        let shapes = shapes
            .iter()
            .map(|shape| shape.iter().map(contour).collect());
        Some(shapes.collect())
    }

    /// The union of areas, each of which is free of overlaps already.
    ///
    /// It is cascaded: a few are joined at a time, so that lines deep inside a heap of clones are gone
    /// before they are crossed with all the others.
    pub(super) fn union(&self, mut areas: Vec<Vec<Shape>>) -> Option<Vec<Shape>> {
        const AT_A_TIME: usize = 16;
        while areas.len() > 1 {
            let join = |few: &[Vec<Shape>]| self.fill(few.concat().concat(), Vec::new());
            areas = areas.chunks(AT_A_TIME).map(join).collect::<Option<_>>()?;
        }
        Some(areas.pop().unwrap_or_default())
    }
}

/// A point as it is seen along an axis.
pub(super) fn shadow(point: DVec3, axis: usize) -> DVec2 {
    DVec2::new(point[(axis + 1) % 3], point[(axis + 2) % 3])
}

/// How far apart rounding to `f32` may have moved two points in a box that were meant to be one.
pub(super) fn rounding(bounds: Aabb) -> f64 {
    4.0 * f64::from(f32::EPSILON) * bounds.min.abs().max(bounds.max.abs()).max_element()
}

/// The area of a contour, by the shoelace formula. It is below zero if that is clockwise.
pub(super) fn signed_area(contour: &[DVec2]) -> f64 {
    let triangle = |side: &[DVec2]| (side[0] - contour[0]).perp_dot(side[1] - contour[0]) / 2.0;
    contour.windows(2).map(triangle).sum()
}

/// Whether there are more than [`MAX_CROSSINGS`], judged by a sample of the lines.
fn crosses_too_often(contours: &[Contour]) -> bool {
    const SAMPLED_LINES: usize = 512;
    /// Fewer crossings than this in the sample may be chance.
    const LEAST_EVIDENCE: usize = 8;

    let count: usize = contours.iter().map(Vec::len).sum();
    if count.saturating_mul(count) / 2 <= MAX_CROSSINGS {
        return false;
    }
    let stride = count.div_ceil(SAMPLED_LINES);
    let lines = contours.iter().flat_map(|contour| contour.windows(2));
    let sample: Vec<&[DVec2]> = lines.step_by(stride).collect();
    let separates = |line: &[DVec2], ends: &[DVec2]| {
        let side = |point: DVec2| (line[1] - line[0]).perp_dot(point - line[0]);
        side(ends[0]) * side(ends[1]) < 0.0
    };
    let mut crossings = 0;
    for (index, a) in sample.iter().enumerate() {
        let crosses = |b: &&&[DVec2]| separates(a, b) && separates(b, a);
        crossings += sample[..index].iter().filter(crosses).count();
    }
    crossings >= LEAST_EVIDENCE && crossings.saturating_mul(stride * stride) > MAX_CROSSINGS
}
