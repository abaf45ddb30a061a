use glam::{DVec3, Vec3};

use crate::{PolyMesh, Triangle};

const LEAF_SIZE: usize = 4;

/// A tree of boxes over the faces of a mesh, for finding places on it quickly.
#[derive(Clone, Debug)]
pub struct MeshIndex {
    triangles: Vec<(Triangle, [Vec3; 3])>,
    /// Box `i` covers a run of triangles; `2i + 1` and `2i + 2` cover its halves.
    boxes: Vec<[Vec3; 2]>,
}

/// A place on a mesh.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct SurfacePoint {
    /// The triangle that it is in, and so the face.
    pub triangle: Triangle,
    /// How much each corner of the triangle counts. They add up to one.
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
        let triangles =
            Vec::from_iter(triangles.into_iter().map(|t| (t, mesh.triangle_points(&t))));
        let boxes =
            vec![[Vec3::ZERO; 2]; 2 * triangles.len().div_ceil(LEAF_SIZE).next_power_of_two()];
        let mut index = Self { triangles, boxes };
        build(&mut index.triangles, &mut index.boxes, 0);
        index
    }

    /// Where a ray first meets the mesh, from either side. The distance is in lengths of `direction`.
    pub fn cast_ray(&self, origin: DVec3, direction: DVec3) -> Option<SurfacePoint> {
        let to_box = |[min, max]: [DVec3; 2]| {
            maquette_math::Aabb { min, max }.ray_distance(origin, direction)
        };
        self.nearest(to_box, |[a, b, c]| {
            let (p, q) = (direction.cross(c - a), (origin - a).cross(b - a));
            let [u, v, t] =
                [(origin - a).dot(p), direction.dot(q), (c - a).dot(q)].map(|x| x / (b - a).dot(p));
            let weights = DVec3::new(1.0 - u - v, u, v);
            (weights.cmpge(DVec3::splat(-1e-12)).all() && t >= 0.0).then_some((t, weights))
        })
    }

    /// The place on the mesh that is nearest to `point`; `None` if it has no faces.
    pub fn closest_point(&self, point: DVec3) -> Option<SurfacePoint> {
        let to_box = |[min, max]: [DVec3; 2]| Some(point.distance(point.max(min).min(max)));
        self.nearest(to_box, |corners @ [a, b, c]| {
            let normal = (b - a).cross(c - a);
            let share = |from: DVec3, to: DVec3| (from - point).cross(to - point).dot(normal);
            let inside = DVec3::new(share(b, c), share(c, a), share(a, b));
            let on_edge = |edge: usize| {
                let (from, to) = (corners[edge], corners[(edge + 1) % 3]);
                let along = ((point - from).dot(to - from)
                    / from.distance_squared(to).max(f64::MIN_POSITIVE))
                .clamp(0.0, 1.0);
                DVec3::AXES[edge].lerp(DVec3::AXES[(edge + 1) % 3], along)
            };
            let places = (0..3)
                .map(on_edge)
                .chain((inside.min_element() > 0.0).then(|| inside / inside.element_sum()));
            let distances = places.map(|weights| {
                (
                    point.distance(a * weights.x + b * weights.y + c * weights.z),
                    weights,
                )
            });
            distances
                .filter(|place| place.0.is_finite())
                .min_by(|a, b| a.0.total_cmp(&b.0))
        })
    }

    /// The triangle with the least distance, given the least that anything in a box can have.
    fn nearest(
        &self,
        to_box: impl Fn([DVec3; 2]) -> Option<f64>,
        to_triangle: impl Fn([DVec3; 3]) -> Option<(f64, DVec3)>,
    ) -> Option<SurfacePoint> {
        let mut best: Option<SurfacePoint> = None;
        let mut open = vec![(0.0, 0, &self.triangles[..])];
        while let Some((least, node, triangles)) = open.pop() {
            if best.is_some_and(|best| best.distance < least) {
                continue;
            }
            if triangles.len() > LEAF_SIZE {
                let (low, high) = triangles.split_at(triangles.len() / 2);
                let mut halves = [(2 * node + 1, low), (2 * node + 2, high)].map(|(node, half)| {
                    Some((to_box(self.boxes[node].map(|c| c.as_dvec3()))?, node, half))
                });
                if halves[0].map(|half| half.0) < halves[1].map(|half| half.0) {
                    halves.reverse();
                }
                open.extend(halves.into_iter().flatten());
                continue;
            }
            for &(triangle, points) in triangles {
                let points @ [a, b, c] = points.map(|point| point.as_dvec3());
                if let Some((distance, weights)) = to_triangle(points)
                    && best.is_none_or(|best| distance < best.distance)
                {
                    let position = a * weights.x + b * weights.y + c * weights.z;
                    best = Some(SurfacePoint {
                        triangle,
                        weights,
                        position,
                        distance,
                    });
                }
            }
        }
        best
    }
}

/// Splits at the median of the longest side, so the depth is logarithmic whatever the mesh.
fn build(triangles: &mut [(Triangle, [Vec3; 3])], boxes: &mut [[Vec3; 2]], node: usize) {
    let points = triangles.iter().flat_map(|(_, points)| *points);
    boxes[node] = points.fold([Vec3::INFINITY, Vec3::NEG_INFINITY], |[min, max], p| {
        [min.min(p), max.max(p)]
    });
    if triangles.len() > LEAF_SIZE {
        let (axis, middle) = (
            (boxes[node][1] - boxes[node][0]).max_position(),
            triangles.len() / 2,
        );
        let along = |[a, b, c]: &[Vec3; 3]| a[axis] + b[axis] + c[axis];
        triangles.select_nth_unstable_by(middle, |a, b| along(&a.1).total_cmp(&along(&b.1)));
        let (low, high) = triangles.split_at_mut(middle);
        build(low, boxes, 2 * node + 1);
        build(high, boxes, 2 * node + 2);
    }
}
