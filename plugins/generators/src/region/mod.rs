//! Turning splines into the [`Region`]s that a loft gives walls and caps.
//!
//! `outline` measures each spline, and `nesting` finds which are holes. Where the result is a solid,
//! `resolve` redraws those that touch, overlap or cross, so that each cap covers its area once.

mod box_tree;
mod nesting;
mod outline;
mod overlay;
mod pinches;
mod resolve;
mod snap;

use maquette::prelude::*;
use outline::Outline;

/// An open spline, or a closed one with its holes, which wind the other way.
pub(crate) struct Region {
    /// The outline first.
    pub contours: Vec<Spline>,
    /// The direction that the outline winds counter-clockwise around; zero if it has no inside.
    pub normal: DVec3,
}

impl Region {
    /// Makes the outline wind counter-clockwise around `direction`, as far as it has a normal.
    pub(crate) fn wind_around(&mut self, direction: DVec3) {
        if self.normal.dot(direction) < 0.0 {
            self.normal = -self.normal;
            for contour in &mut self.contours {
                reverse(contour);
            }
        }
    }
}

/// A spline inside another, in the same plane, is a hole; one inside a hole is an outline again.
///
/// With `is_solid`, the regions of one plane do not overlap. Without it, every spline stays as drawn.
pub(crate) fn regions(splines: &[Spline], is_solid: bool, cx: &Context) -> Vec<Region> {
    let mut outlines: Vec<Outline> = splines
        .iter()
        .map(tidy)
        .filter(|spline| spline.points.len() > 1)
        .map(Outline::new)
        .collect();
    outlines.sort_by(|a, b| b.area.total_cmp(&a.area));
    let families = nesting::families(&outlines);
    if is_solid {
        resolve::resolved(&families, cx)
    } else {
        families.iter().map(nesting::Family::as_drawn).collect()
    }
}

/// The spline without repeated points. It is open if it has fewer than three.
pub(crate) fn tidy(spline: &Spline) -> Spline {
    let mut points = spline.points.to_vec();
    points.dedup();
    let returns = points.len() > 1 && points.first() == points.last();
    // A spline that ends where it starts is closed, if enough points are left for that.
    if returns && (spline.closed || points.len() > 3) {
        points.pop();
    }
    let closed = (spline.closed || returns) && points.len() > 2 && points.first() != points.last();
    Spline::new(points, closed)
}

/// Makes a spline run the other way.
pub(crate) fn reverse(spline: &mut Spline) {
    // A closed one keeps its start, where the seam of the texture is.
    spline.points.make_mut()[usize::from(spline.closed)..].reverse();
}

/// The splines of a generator's input, with a warning if it has meshes too.
pub(crate) fn only_splines(mut input: Geometry, cx: &Context) -> Vec<Spline> {
    if !input.parts().is_empty() {
        cx.warn("it takes splines; the meshes below it are left out");
    }
    std::mem::take(input.splines_mut())
}
