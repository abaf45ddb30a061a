//! Joining contours that share a point, so that the solid that they trace is a manifold.
//!
//! Where a hole touches its outline or another hole, the area is pinched into wedges. A contour that
//! passes the point once for each wedge gives each a corner of its own, in the caps and in the walls.

use maquette::glam::DVec2;

use super::overlay::{Shape, signed_area};

/// The same area, with contours that share a point as one contour. Its inside must be connected.
pub(super) fn join_at_pinches(shape: Shape) -> Shape {
    let points = shape.concat();
    let mut next = Vec::with_capacity(points.len());
    let mut previous = Vec::with_capacity(points.len());
    for contour in &shape {
        let start = next.len();
        let count = contour.len();
        next.extend((0..count).map(|index| start + (index + 1) % count));
        previous.extend((0..count).map(|index| start + (index + count - 1) % count));
    }

    let mut by_place: Vec<usize> = (0..points.len()).collect();
    by_place.sort_unstable_by_key(|&index| (points[index].as_ivec2().to_array(), index));
    let mut joined_next = next.clone();
    for pinch in by_place.chunk_by_mut(|&a, &b| points[a] == points[b]) {
        if pinch.len() == 1 {
            continue;
        }
        // A wedge reaches counter-clockwise from a line that leaves to the first that arrives.
        let center = points[pinch[0]];
        let angle = |index: usize| (points[index] - center).to_angle();
        let mut arrivals: Vec<usize> = pinch.iter().map(|&index| previous[index]).collect();
        arrivals.sort_by(|&a, &b| angle(a).total_cmp(&angle(b)));
        pinch.sort_by(|&a, &b| angle(next[a]).total_cmp(&angle(next[b])));
        if angle(arrivals[0]) < angle(next[pinch[0]]) {
            arrivals.rotate_left(1);
        }
        for (arrival, &departure) in arrivals.into_iter().zip(&*pinch) {
            joined_next[arrival] = departure;
        }
    }

    let mut joined = cycles(&points, &joined_next);
    // Only the outline is counter-clockwise, and it goes first.
    joined.sort_by_cached_key(|contour| signed_area(contour) <= 0.0);
    joined
}

/// The contours that following `next` from each point gives.
fn cycles(points: &[DVec2], next: &[usize]) -> Shape {
    let mut is_visited = vec![false; points.len()];
    let mut contours = Vec::new();
    for start in 0..points.len() {
        let mut contour = Vec::new();
        let mut index = start;
        while !is_visited[index] {
            is_visited[index] = true;
            contour.push(points[index]);
            index = next[index];
        }
        if !contour.is_empty() {
            contours.push(contour);
        }
    }
    contours
}
