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
    points.truncate(points.len() - usize::from(returns && (spline.closed || points.len() > 3)));
    let closed = (spline.closed || returns) && points.len() > 2 && points.first() != points.last();
    Spline::new(points, closed)
}

pub(crate) fn reverse(spline: &mut Spline) {
    // A closed one keeps its start, where the seam of the texture is.
    spline.points.make_mut()[usize::from(spline.closed)..].reverse();
}

/// The normal times the area.
fn vector_area(spline: &Spline) -> DVec3 {
    let arm = |point: Vec3| point.as_dvec3() - spline.points[0].as_dvec3();
    spline
        .lines()
        .filter(|_| spline.closed)
        .map(|[a, b]| arm(a).cross(arm(b)) / 2.0)
        .sum()
}

/// A closed spline with what is needed to tell what lies in it.
struct Loop {
    spline: Spline,
    area: DVec3,
    bounds: Aabb,
}

impl Loop {
    fn holds(&self, other: &Self) -> bool {
        let (slack, normal) = (
            1e-4 * self.bounds.size().length(),
            self.area.normalize_or_zero(),
        );
        let is_in_box = (other.bounds.min + slack).cmpge(self.bounds.min).all()
            && (other.bounds.max - slack).cmple(self.bounds.max).all();
        let height = |point: &Vec3| {
            (point.as_dvec3() - self.spline.points[0].as_dvec3())
                .dot(normal)
                .abs()
        };
        // An outline that is not quite flat holds what is within its own thickness.
        let thickness = || self.spline.points.iter().map(height).fold(0.0, f64::max) + slack;
        is_in_box
            && normal != DVec3::ZERO
            && other.spline.points.iter().map(height).fold(0.0, f64::max) <= thickness()
            // Trying every point of two long splines would take minutes.
            && other.spline.points.iter().step_by(other.spline.points.len().div_ceil(256)).all(|&point| self.surrounds(point))
    }

    fn surrounds(&self, point: Vec3) -> bool {
        let axis = self.area.abs().max_position();
        let flat = |other: Vec3| {
            let arm = other.as_dvec3() - point.as_dvec3();
            DVec2::new(arm[(axis + 1) % 3], arm[(axis + 2) % 3])
        };
        let crosses = |[a, b]: &[DVec2; 2]| {
            (a.y > 0.0) != (b.y > 0.0) && (a.perp_dot(*b) > 0.0) == (b.y > a.y)
        };
        self.spline
            .lines()
            .map(|line| line.map(flat))
            .filter(crosses)
            .count()
            % 2
            == 1
    }
}

/// A spline inside another, in the same plane, is a hole; one inside a hole is an outline again.
pub(crate) fn regions(splines: &[Spline]) -> Vec<Region> {
    let measure = |spline: Spline| Loop {
        area: vector_area(&spline),
        bounds: Aabb::around(spline.points.iter().map(|point| point.as_dvec3())),
        spline,
    };
    let mut loops = Vec::from_iter(
        splines
            .iter()
            .map(tidy)
            .filter(|spline| spline.points.len() > 1)
            .map(measure),
    );
    // Only a clearly larger one can be around another, so clones are not compared with each other.
    let size = |one: &Loop| one.area.length();
    loops.sort_by(|a, b| size(b).total_cmp(&size(a)));
    let (mut regions, mut outline_of) = (Vec::<Region>::new(), Vec::new());
    for one in &loops {
        let larger = loops.partition_point(|other| size(other) > size(one) * (1.0 + 1e-4));
        let around = loops[..larger]
            .iter()
            .rposition(|other| size(one) > 0.0 && other.holds(one));
        let mut spline = one.spline.clone();
        if let Some(region) = around.and_then(|around| outline_of[around]) {
            let Region { contours, normal } = &mut regions[region as usize];
            if one.area.dot(*normal) > 0.0 {
                reverse(&mut spline);
            }
            contours.push(spline);
            outline_of.push(None);
        } else {
            outline_of.push(Some(regions.len() as u32));
            regions.push(Region {
                contours: vec![spline],
                normal: one.area.normalize_or_zero(),
            });
        }
    }
    regions
}

impl Region {
    /// Makes the outline wind counter-clockwise around `way`, as far as it has a normal.
    pub(crate) fn face(&mut self, way: DVec3) {
        if self.normal.dot(way) < 0.0 {
            self.normal = -self.normal;
            self.contours.iter_mut().for_each(reverse);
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
