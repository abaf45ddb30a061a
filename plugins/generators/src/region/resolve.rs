//! Redrawing outlines that touch, overlap or cross, as the border of the area that they cover.
//!
//! That area is the union of the outlines, each less its own holes. A spline that meets nothing comes
//! out as it went in: with the same points, from the same start, at the same place in the order.

use std::collections::HashMap;

use maquette::{
    glam::{DVec2, IVec2},
    math::Aabb,
    prelude::*,
};

use super::{
    Region,
    box_tree::{BoxTree, Extent},
    nesting::Family,
    outline::{Outline, TOLERANCE},
    overlay::{Contour, Grid, MAX_CROSSINGS, Shape, rounding, signed_area},
    pinches::join_at_pinches,
    tidy,
};

/// A region, with the index of the family that it comes from.
struct Ranked {
    family: usize,
    region: Region,
}

/// The regions that `families` cover.
pub(super) fn resolved(families: &[Family], cx: &Context) -> Vec<Region> {
    let outlines: Vec<&Outline> = families.iter().map(|family| family.outline).collect();
    let is_knot = |outline: &&Outline| outline.crosses_itself && !outline.is_flat();
    if outlines.iter().any(is_knot) {
        cx.warn("a spline crosses itself and is not flat, so its caps may overlap or be missing");
    }

    let mut regions = Vec::new();
    let mut is_tangled = false;
    for cluster in clusters(&outlines) {
        let Family { outline, holes } = &families[cluster[0]];
        let is_alone = cluster.len() == 1 && holes.is_empty() && outline.is_simple;
        if outline.is_flat() && !is_alone {
            if let Some(redrawn) = Drawing::new(families, &cluster).regions() {
                regions.extend(redrawn);
                continue;
            }
            is_tangled = true;
        }
        regions.extend(cluster.into_iter().map(|family| Ranked {
            family,
            region: families[family].as_drawn(),
        }));
    }
    if is_tangled {
        cx.warn(format_args!(
            "its splines cross more than {MAX_CROSSINGS} times, so their caps may overlap or be missing"
        ));
    }
    regions.sort_by_key(|ranked| ranked.family);
    regions.into_iter().map(|ranked| ranked.region).collect()
}

/// The indices of `outlines`, in groups that may meet: flat ones in one plane, linked by their boxes.
fn clusters(outlines: &[&Outline]) -> Vec<Vec<usize>> {
    let extents: Vec<Extent<6>> = outlines.iter().copied().map(place_and_direction).collect();
    let mut unclaimed = BoxTree::new(extents.iter().copied());
    let mut clusters = Vec::new();
    for (first, extent) in extents.iter().enumerate() {
        let mut cluster = unclaimed.take(extent, |other| other == first);
        let mut searched = 0;
        while let Some(&member) = cluster.get(searched) {
            let may_meet = |other: usize| share_a_plane(outlines[member], outlines[other]);
            cluster.extend(unclaimed.take(&extents[member], may_meet));
            searched += 1;
        }
        if !cluster.is_empty() {
            clusters.push(cluster);
        }
    }
    clusters
}

/// A box around an outline, with its normal on three more axes, so that the fins of a radial cloner
/// are not all compared with each other.
fn place_and_direction(outline: &Outline) -> Extent<6> {
    let Aabb { min, max } = outline.bounds;
    let rounding = rounding(outline.bounds);
    let normal = outline.normal.abs();
    let tilt = TOLERANCE + rounding / outline.bounds.size().length();
    let join = |a: DVec3, b: DVec3| [a.x, a.y, a.z, b.x, b.y, b.z];
    Extent::between(
        join(min - rounding, normal - tilt),
        join(max + rounding, normal + tilt),
    )
}

fn share_a_plane(a: &Outline, b: &Outline) -> bool {
    let slack = 2.0 * rounding(a.bounds.union(b.bounds));
    a.is_flat() && b.is_flat() && (a.is_coplanar_with(b, slack) || b.is_coplanar_with(a, slack))
}

/// Families that share a plane, on one grid.
struct Drawing<'a> {
    families: &'a [Family<'a>],
    cluster: &'a [usize],
    /// The outline whose plane it is.
    base: &'a Outline,
    grid: Grid,
    /// The drawn points, by their place on the grid.
    sources: HashMap<IVec2, Source>,
}

/// A drawn point.
#[derive(Clone, Copy)]
struct Source {
    family: usize,
    /// Its place among the points of the family.
    number: usize,
    position: Vec3,
}

impl<'a> Drawing<'a> {
    fn new(families: &'a [Family<'a>], cluster: &'a [usize]) -> Self {
        let members = |family: usize| {
            let Family { outline, holes } = &families[family];
            std::iter::once(outline).chain(holes)
        };
        let base = families[cluster[0]].outline;
        let bounds = cluster
            .iter()
            .flat_map(|&family| members(family))
            .fold(Aabb::EMPTY, |all, member| all.union(member.bounds));
        let grid = Grid::new(bounds, base.axis());
        let mut sources = HashMap::new();
        for &family in cluster {
            let points = members(family).flat_map(|member| member.spline.points.iter());
            for (number, &position) in points.enumerate() {
                let place = grid.point(position).as_ivec2();
                sources.entry(place).or_insert(Source {
                    family,
                    number,
                    position,
                });
            }
        }
        Self {
            families,
            cluster,
            base,
            grid,
            sources,
        }
    }

    /// The regions that it covers; `None` if its lines cross too often.
    fn regions(&self) -> Option<Vec<Ranked>> {
        let area_of = |&family: &usize| self.area_of_family(&self.families[family]);
        let areas = self.cluster.iter().map(area_of).collect::<Option<_>>()?;
        let shapes = self.grid.union(areas)?.into_iter();
        Some(shapes.filter_map(|shape| self.region(shape)).collect())
    }

    fn area_of_family(&self, family: &Family) -> Option<Vec<Shape>> {
        let solid = self.area_of(family.outline)?;
        if family.holes.is_empty() {
            return Some(solid);
        }
        let mut cut = Vec::new();
        for cluster in clusters(&family.holes) {
            let area_of = |&hole: &usize| self.area_of(family.holes[hole]);
            let areas = cluster.iter().map(area_of).collect::<Option<_>>()?;
            cut.extend(self.grid.union(areas)?.into_iter().flatten());
        }
        self.grid.fill(solid.concat(), cut)
    }

    fn area_of(&self, outline: &Outline) -> Option<Vec<Shape>> {
        let mut contour = self.grid.contour(&outline.spline);
        if !outline.is_simple {
            return self.grid.fill(vec![contour], Vec::new());
        }
        if signed_area(&contour) < 0.0 {
            contour.reverse();
        }
        Some(vec![vec![contour]])
    }

    /// A shape in space. It is `None` if it is too small for `f32` points.
    fn region(&self, shape: Shape) -> Option<Ranked> {
        let mut shape = join_at_pinches(shape);
        for contour in &mut shape {
            let start = (0..contour.len()).min_by_key(|&index| self.order(contour[index]))?;
            contour.rotate_left(start);
        }
        shape[1..].sort_by_key(|hole| self.order(hole[0]));
        let family = self
            .source(shape[0][0])
            .map_or(self.cluster[0], |source| source.family);

        let mut contours: Vec<Spline> = shape.iter().map(|contour| self.spline(contour)).collect();
        if !contours[0].closed {
            return None;
        }
        contours.retain(|contour| contour.closed);
        let drawn_normal = self.families[family].outline.normal;
        let mut region = Region {
            contours,
            normal: drawn_normal * drawn_normal[self.base.axis()].signum(),
        };
        region.wind_around(drawn_normal);
        Some(Ranked { family, region })
    }

    fn source(&self, point: DVec2) -> Option<&Source> {
        self.sources.get(&point.as_ivec2())
    }

    /// Sorts points as they were drawn, with crossings last.
    fn order(&self, point: DVec2) -> [usize; 2] {
        self.source(point)
            .map_or([usize::MAX; 2], |source| [source.family, source.number])
    }

    fn spline(&self, contour: &Contour) -> Spline {
        let axis = self.base.axis();
        let lift = |&point: &DVec2| match self.source(point) {
            Some(source) => source.position,
            None => {
                let mut crossing = self.grid.position(point);
                crossing[axis] -= self.base.height(crossing) / self.base.normal[axis];
                crossing.as_vec3()
            }
        };
        tidy(&Spline::new(contour.iter().map(lift), true))
    }
}
