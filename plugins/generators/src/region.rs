//! Sorting closed splines into outlines and the holes in them.

use maquette::{glam::DVec2, math::Aabb, prelude::*};

/// An open spline, or a closed one with its holes, which wind the other way.
pub(crate) struct Region {
    /// The outline first.
    pub contours: Vec<Spline>,
    /// The direction that the outline winds counter-clockwise around; zero if it has no inside.
    pub normal: DVec3,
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

/// The normal times the area, summed over a fan of triangles. It is zero for an open spline.
fn vector_area(spline: &Spline) -> DVec3 {
    if !spline.closed {
        return DVec3::ZERO;
    }
    let from_start = |point: Vec3| point.as_dvec3() - spline.points[0].as_dvec3();
    spline
        .lines()
        .map(|[a, b]| from_start(a).cross(from_start(b)) / 2.0)
        .sum()
}

/// A spline, with what is needed to tell what lies in it.
struct Loop {
    spline: Spline,
    area: DVec3,
    bounds: Aabb,
}

/// Differences of less than this share of a size count as none.
const TOLERANCE: f64 = 1e-4;
/// The most points of one spline that are tested against another. Testing every point of two long
/// splines would take minutes.
const MAX_TESTED_POINTS: usize = 256;

impl Loop {
    fn new(spline: Spline) -> Self {
        Self {
            area: vector_area(&spline),
            bounds: Aabb::around(spline.points.iter().map(|point| point.as_dvec3())),
            spline,
        }
    }

    fn size(&self) -> f64 {
        self.area.length()
    }

    /// Whether `other` lies inside this loop, and in its plane.
    fn holds(&self, other: &Self) -> bool {
        let slack = TOLERANCE * self.bounds.size().length();
        let is_in_box = (other.bounds.min + slack).cmpge(self.bounds.min).all()
            && (other.bounds.max - slack).cmple(self.bounds.max).all();
        is_in_box && self.is_coplanar_with(other, slack) && self.surrounds_all(&other.spline)
    }

    fn is_coplanar_with(&self, other: &Self, slack: f64) -> bool {
        let normal = self.area.normalize_or_zero();
        if normal == DVec3::ZERO {
            return false;
        }
        let origin = self.spline.points[0].as_dvec3();
        let height = |point: &Vec3| (point.as_dvec3() - origin).dot(normal).abs();
        let thickness = |spline: &Spline| spline.points.iter().map(height).fold(0.0, f64::max);
        // An outline that is not quite flat holds what is within its own thickness.
        thickness(&other.spline) <= thickness(&self.spline) + slack
    }

    fn surrounds_all(&self, spline: &Spline) -> bool {
        let stride = spline.points.len().div_ceil(MAX_TESTED_POINTS);
        let mut tested = spline.points.iter().step_by(stride);
        tested.all(|&point| self.surrounds(point))
    }

    /// The even-odd rule: a ray from a point inside crosses the outline an odd number of times.
    fn surrounds(&self, point: Vec3) -> bool {
        // The test is in 2D, seen along the axis that is nearest to the normal.
        let axis = self.area.abs().max_position();
        let project = |other: Vec3| {
            let offset = other.as_dvec3() - point.as_dvec3();
            DVec2::new(offset[(axis + 1) % 3], offset[(axis + 2) % 3])
        };
        let crosses_ray = |[a, b]: &[DVec2; 2]| {
            (a.y > 0.0) != (b.y > 0.0) && (a.perp_dot(*b) > 0.0) == (b.y > a.y)
        };
        let lines = self.spline.lines().map(|line| line.map(project));
        lines.filter(crosses_ray).count() % 2 == 1
    }
}

/// A spline inside another, in the same plane, is a hole; one inside a hole is an outline again.
pub(crate) fn regions(splines: &[Spline]) -> Vec<Region> {
    let mut loops: Vec<Loop> = splines
        .iter()
        .map(tidy)
        .filter(|spline| spline.points.len() > 1)
        .map(Loop::new)
        .collect();
    loops.sort_by(|a, b| b.size().total_cmp(&a.size()));

    let mut regions: Vec<Region> = Vec::new();
    // For each loop so far, the region that it is the outline of, or `None` if it is a hole.
    let mut outline_of: Vec<Option<usize>> = Vec::new();
    for current in &loops {
        let mut spline = current.spline.clone();
        if let Some(around) = smallest_around(&loops, current)
            && let Some(region) = outline_of[around]
        {
            let Region { contours, normal } = &mut regions[region];
            if current.area.dot(*normal) > 0.0 {
                reverse(&mut spline);
            }
            contours.push(spline);
            outline_of.push(None);
        } else {
            outline_of.push(Some(regions.len()));
            regions.push(Region {
                contours: vec![spline],
                normal: current.area.normalize_or_zero(),
            });
        }
    }
    regions
}

/// The index of the smallest of `loops` that holds `inner`. They must be sorted, largest first.
fn smallest_around(loops: &[Loop], inner: &Loop) -> Option<usize> {
    let size = inner.size();
    if size == 0.0 {
        return None;
    }
    // Only a clearly larger one can be around another, so clones are not compared with each other.
    let larger = loops.partition_point(|other| other.size() > size * (1.0 + TOLERANCE));
    loops[..larger].iter().rposition(|other| other.holds(inner))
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

/// The splines of a generator's input, with a warning if it has meshes too.
pub(crate) fn only_splines(mut input: Geometry, cx: &Context) -> Vec<Spline> {
    if !input.parts().is_empty() {
        cx.warn("it takes splines; the meshes below it are left out");
    }
    std::mem::take(input.splines_mut())
}
