//! The [`MeshIndex`]: a bounding volume hierarchy (BVH) over the triangles of a mesh, for ray casts
//! and closest points. It is a snapshot, and does not follow the mesh when that changes.

use glam::{DVec3, Vec3};
use maquette_math::Aabb;

use crate::{PolyMesh, Triangle};

/// The most triangles in a leaf.
const LEAF_SIZE: usize = 4;

/// A ray may miss a triangle by this barycentric weight, so that none slips between two neighbours.
const EDGE_TOLERANCE: f64 = 1e-12;

/// A tree of boxes over the faces of a mesh, for finding places on it quickly.
#[derive(Clone, Debug)]
#[doc(alias = "BVH")]
pub struct MeshIndex {
    triangles: Vec<PlacedTriangle>,
    /// Box `i` covers a run of triangles; `2i + 1` and `2i + 2` cover its halves.
    boxes: Vec<Bounds>,
}

#[derive(Clone, Copy, Debug)]
struct PlacedTriangle {
    triangle: Triangle,
    points: [Vec3; 3],
}

/// A box in half the memory of an [`Aabb`].
#[derive(Clone, Copy, Debug, Default)]
struct Bounds {
    min: Vec3,
    max: Vec3,
}

/// A place on one triangle.
struct Hit {
    distance: f64,
    barycentric: DVec3,
}

/// A node that a search has yet to look into.
#[derive(Clone, Copy)]
struct PendingNode<'a> {
    /// Nothing in it can be nearer than this.
    least_distance: f64,
    node: usize,
    triangles: &'a [PlacedTriangle],
}

/// A place on a mesh.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct SurfacePoint {
    /// The triangle that it is in, and so the face.
    pub triangle: Triangle,
    /// How much each corner of the triangle counts. They add up to one.
    #[doc(alias = "barycentric")]
    pub weights: DVec3,
    /// Where it is.
    pub position: DVec3,
    /// How far it is from where the search started.
    pub distance: f64,
}

impl MeshIndex {
    /// The index of `mesh` as it is now.
    pub fn new(mesh: &PolyMesh) -> Self {
        Self::of_triangles(mesh, mesh.triangulate())
    }

    /// The index of some of the triangles of `mesh`.
    ///
    /// # Panics
    /// If one has a corner that the mesh does not.
    pub fn of_triangles(mesh: &PolyMesh, triangles: Vec<Triangle>) -> Self {
        let mut triangles: Vec<_> = triangles
            .into_iter()
            .map(|triangle| PlacedTriangle {
                triangle,
                points: mesh.triangle_points(&triangle),
            })
            .collect();
        let leaves = triangles.len().div_ceil(LEAF_SIZE).next_power_of_two();
        let mut boxes = vec![Bounds::default(); 2 * leaves];
        build_bvh(&mut triangles, &mut boxes, 0);
        Self { triangles, boxes }
    }

    /// Where a ray first meets the mesh, from either side. The distance is in lengths of `direction`.
    pub fn cast_ray(&self, origin: DVec3, direction: DVec3) -> Option<SurfacePoint> {
        self.nearest(
            |bounds| bounds.ray_distance(origin, direction),
            |corners| intersect_triangle(corners, origin, direction),
        )
    }

    /// The place on the mesh that is nearest to `point`; `None` if it has no faces.
    pub fn closest_point(&self, point: DVec3) -> Option<SurfacePoint> {
        self.nearest(
            |bounds| Some(point.distance(point.max(bounds.min).min(bounds.max))),
            |corners| closest_on_triangle(corners, point),
        )
    }

    /// The triangle with the least distance, given the least that anything in a box can have.
    fn nearest(
        &self,
        to_box: impl Fn(Aabb) -> Option<f64>,
        to_triangle: impl Fn([DVec3; 3]) -> Option<Hit>,
    ) -> Option<SurfacePoint> {
        let enter = |node: usize, triangles| {
            let Bounds { min, max } = self.boxes[node];
            let least_distance = to_box(Aabb {
                min: min.as_dvec3(),
                max: max.as_dvec3(),
            })?;
            Some(PendingNode {
                least_distance,
                node,
                triangles,
            })
        };
        let mut best: Option<SurfacePoint> = None;
        let mut stack = vec![PendingNode {
            least_distance: 0.0,
            node: 0,
            triangles: &self.triangles,
        }];
        while let Some(pending) = stack.pop() {
            if best.is_some_and(|best| best.distance < pending.least_distance) {
                continue;
            }
            if pending.triangles.len() > LEAF_SIZE {
                let (low, high) = pending.triangles.split_at(pending.triangles.len() / 2);
                let low = enter(2 * pending.node + 1, low);
                let high = enter(2 * pending.node + 2, high);
                // The nearer half goes on top, since what is found there may rule out the other.
                match (low, high) {
                    (Some(low), Some(high)) if low.least_distance < high.least_distance => {
                        stack.extend([high, low]);
                    }
                    (Some(low), Some(high)) => stack.extend([low, high]),
                    (Some(only), None) | (None, Some(only)) => stack.push(only),
                    (None, None) => {}
                }
                continue;
            }
            for placed in pending.triangles {
                let corners = placed.points.map(|point| point.as_dvec3());
                if let Some(hit) = to_triangle(corners)
                    && best.is_none_or(|best| hit.distance < best.distance)
                {
                    best = Some(SurfacePoint {
                        triangle: placed.triangle,
                        weights: hit.barycentric,
                        position: interpolate(corners, hit.barycentric),
                        distance: hit.distance,
                    });
                }
            }
        }
        best
    }
}

/// Splits at the median of the longest side, so the depth is logarithmic whatever the mesh.
fn build_bvh(triangles: &mut [PlacedTriangle], boxes: &mut [Bounds], node: usize) {
    let mut min = Vec3::INFINITY;
    let mut max = Vec3::NEG_INFINITY;
    for placed in triangles.iter() {
        for point in placed.points {
            min = min.min(point);
            max = max.max(point);
        }
    }
    boxes[node] = Bounds { min, max };
    if triangles.len() > LEAF_SIZE {
        let axis = (max - min).max_position();
        let middle = triangles.len() / 2;
        let along = |[a, b, c]: &[Vec3; 3]| a[axis] + b[axis] + c[axis];
        triangles
            .select_nth_unstable_by(middle, |a, b| along(&a.points).total_cmp(&along(&b.points)));
        let (low, high) = triangles.split_at_mut(middle);
        build_bvh(low, boxes, 2 * node + 1);
        build_bvh(high, boxes, 2 * node + 2);
    }
}

#[inline]
fn interpolate([a, b, c]: [DVec3; 3], barycentric: DVec3) -> DVec3 {
    a * barycentric.x + b * barycentric.y + c * barycentric.z
}

/// The Möller-Trumbore intersection of a ray with either side of a triangle.
#[inline]
fn intersect_triangle([a, b, c]: [DVec3; 3], origin: DVec3, direction: DVec3) -> Option<Hit> {
    let p = direction.cross(c - a);
    let q = (origin - a).cross(b - a);
    let determinant = (b - a).dot(p);
    let u = (origin - a).dot(p) / determinant;
    let v = direction.dot(q) / determinant;
    let distance = (c - a).dot(q) / determinant;
    let barycentric = DVec3::new(1.0 - u - v, u, v);
    let is_inside = barycentric.cmpge(DVec3::splat(-EDGE_TOLERANCE)).all();
    (is_inside && distance >= 0.0).then_some(Hit {
        distance,
        barycentric,
    })
}

/// The nearest of the closest points on the three edges and, if it is inside, the foot of `point`.
#[inline]
fn closest_on_triangle(corners: [DVec3; 3], point: DVec3) -> Option<Hit> {
    let [a, b, c] = corners;
    let normal = (b - a).cross(c - a);
    let area = |from: DVec3, to: DVec3| (from - point).cross(to - point).dot(normal);
    let areas = DVec3::new(area(b, c), area(c, a), area(a, b));
    let foot = (areas.min_element() > 0.0).then(|| areas / areas.element_sum());
    let on_edges = (0..3).map(|edge| closest_on_edge(&corners, edge, point));
    on_edges
        .chain(foot)
        .map(|barycentric| Hit {
            distance: point.distance(interpolate(corners, barycentric)),
            barycentric,
        })
        .filter(|hit| hit.distance.is_finite())
        .min_by(|a, b| a.distance.total_cmp(&b.distance))
}

/// The barycentric weights of the place on one edge of a triangle that is closest to `point`.
#[inline]
fn closest_on_edge(corners: &[DVec3; 3], edge: usize, point: DVec3) -> DVec3 {
    let next = (edge + 1) % 3;
    let from = corners[edge];
    let to = corners[next];
    let along = (point - from).dot(to - from) / from.distance_squared(to).max(f64::MIN_POSITIVE);
    DVec3::AXES[edge].lerp(DVec3::AXES[next], along.clamp(0.0, 1.0))
}
