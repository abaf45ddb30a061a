//! Making contours that touch but for rounding touch exactly.
//!
//! Otherwise a door that is drawn on the edge of a wall could keep a sill that has no thickness.

use maquette::glam::DVec2;

use super::{
    box_tree::{BoxTree, Extent},
    overlay::Contour,
};

/// Merges points that are within `tolerance` of each other, and bends each line through the points
/// that are within `tolerance` of it.
pub(super) fn snap(contours: &mut [Contour], tolerance: f64) {
    let points = merge_points(contours, tolerance);
    let tree = BoxTree::new(points.iter().map(|&point| Extent::between(point, point)));
    for contour in contours {
        let mut bent = Vec::with_capacity(contour.len());
        for (&from, &to) in contour.iter().zip(contour.iter().cycle().skip(1)) {
            if from == to {
                continue;
            }
            let along = |point: DVec2| (point - from).dot(to - from);
            let mut passed: Vec<DVec2> = tree
                .find(reach_of_line([from, to], tolerance))
                .into_iter()
                .map(|index| points[index])
                .filter(|&point| along(point) > 0.0 && along(point) < along(to))
                .collect();
            passed.sort_by(|&a, &b| along(a).total_cmp(&along(b)));
            bent.push(from);
            bent.extend(passed);
        }
        *contour = bent;
    }
}

/// Moves each point to the first that is near it, and returns those that remain.
fn merge_points(contours: &mut [Contour], tolerance: f64) -> Vec<DVec2> {
    let mut points: Vec<&mut DVec2> = contours.iter_mut().flatten().collect();
    let mut unmerged = BoxTree::new(points.iter().map(|point| Extent::between(**point, **point)));
    let mut is_merged = vec![false; points.len()];
    let mut remaining = Vec::new();
    for index in 0..points.len() {
        if is_merged[index] {
            continue;
        }
        let place = *points[index];
        for near in unmerged.take(&Extent::between(place, place).grown(tolerance), |_| true) {
            *points[near] = place;
            is_merged[near] = true;
        }
        remaining.push(place);
    }
    remaining
}

/// Whether a point is within about `tolerance` of a line.
pub(super) fn is_on_line(point: DVec2, line: [DVec2; 2], tolerance: f64) -> bool {
    reach_of_line(line, tolerance)(&Extent::between(point, point))
}

/// Tells whether a box is near a line, by the separating axis test.
fn reach_of_line([from, to]: [DVec2; 2], tolerance: f64) -> impl Fn(&Extent<2>) -> bool {
    let around = Extent::between(from, to).grown(tolerance);
    let normal = (to - from).perp().normalize_or_zero();
    move |extent| {
        let min = DVec2::from(extent.min);
        let max = DVec2::from(extent.max);
        let radius = normal.abs().dot(max - min) / 2.0;
        extent.meets(&around) && normal.dot(min.midpoint(max) - from).abs() <= radius + tolerance
    }
}
