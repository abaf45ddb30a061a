//! Finding the surface that a ray meets first.

use maquette::{
    NodeId, Part,
    glam::{DAffine3, DVec2, DVec3},
    math::View,
    mesh::{PolyMesh, SurfacePoint},
};

use super::shapes::PartShape;
use crate::eval::{Object, Snapshot};

/// Where a ray meets an object.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Pick {
    /// The object.
    pub object: NodeId,
    /// Which part of its geometry.
    pub part: usize,
    /// Which of that part's placements.
    pub instance: u64,
    /// Which face of that part's mesh.
    pub face: usize,
    /// The corners of that mesh which make the triangle that was hit.
    pub corners: [u32; 3],
    /// The weight of each of those corners at the point. They add up to one.
    pub barycentric: DVec3,
    /// The number of the face's point that is nearest, measured in the world's space.
    pub nearest_point: u32,
    /// The points at the ends of the face's edge that is nearest.
    pub nearest_edge: [u32; 2],
    /// The point, in the world's space.
    pub position: DVec3,
    /// The unit normal on the face's front, in the world's space.
    pub normal: DVec3,
    /// How far along the ray, in lengths of its direction.
    pub distance: f64,
}

/// One instance of one part of an object.
#[derive(Clone, Copy)]
struct Target<'a> {
    object: Object<'a>,
    part: &'a Part,
    part_index: usize,
    instance: u64,
}

struct Hit<'a> {
    target: Target<'a>,
    /// From the mesh's space to the world's.
    world: DAffine3,
    point: SurfacePoint,
}

impl Hit<'_> {
    /// Of hits that are equally near, the one with the least of these counts, in whatever order they were found.
    fn rank(&self) -> [u64; 3] {
        let Target {
            object,
            part_index,
            instance,
            ..
        } = self.target;
        [object.lasting_id().number(), part_index as u64, instance]
    }
}

/// A ray in the world's space, and its nearest hit so far.
struct Probe<'a> {
    origin: DVec3,
    direction: DVec3,
    nearest: Option<Hit<'a>>,
}

impl<'a> Probe<'a> {
    fn reach(&self) -> f64 {
        self.nearest
            .as_ref()
            .map_or(f64::INFINITY, |hit| hit.point.distance)
    }

    /// The origin and the direction in the space that `world` leads from; `None` if that is flattened.
    fn ray_in(&self, world: &DAffine3) -> Option<(DVec3, DVec3)> {
        let inverse = world.inverse();
        let origin = inverse.transform_point3(self.origin);
        let direction = inverse.transform_vector3(self.direction);
        (origin + direction)
            .is_finite()
            .then_some((origin, direction))
    }

    fn cast_at_object(&mut self, object: Object<'a>) {
        for (part_index, (part, shape)) in object.shapes().enumerate() {
            let target = |instance| Target {
                object,
                part,
                part_index,
                instance,
            };
            let Some(instances) = shape.instances(part) else {
                for instance in 0..part.placements.len() {
                    self.cast(target(instance), shape);
                }
                continue;
            };
            if let Some((origin, direction)) = self.ray_in(object.world()) {
                instances.along_ray(origin, direction, |instance| {
                    self.cast(target(instance.into()), shape);
                    self.reach()
                });
            }
        }
    }

    fn cast(&mut self, target: Target<'a>, shape: &PartShape) {
        let Some(hit) = self.hit(target, shape) else {
            return;
        };
        let is_nearer =
            |best: &Hit| (hit.point.distance, hit.rank()) < (best.point.distance, best.rank());
        if self.nearest.as_ref().is_none_or(is_nearer) {
            self.nearest = Some(hit);
        }
    }

    fn hit(&self, target: Target<'a>, shape: &PartShape) -> Option<Hit<'a>> {
        let world = *target.object.world() * target.part.placements.get(target.instance)?;
        let (origin, direction) = self.ray_in(&world)?;
        if shape.mesh_bounds().ray_distance(origin, direction)? > self.reach() {
            return None;
        }
        let point = shape
            .mesh_index(&target.part.mesh)
            .cast_ray(origin, direction)?;
        Some(Hit {
            target,
            world,
            point,
        })
    }

    fn into_pick(self) -> Option<Pick> {
        let Hit {
            target,
            world,
            point,
        } = self.nearest?;
        let mesh = &target.part.mesh;
        let face = point.triangle.face as usize;
        let position = self.origin + self.direction * point.distance;
        let normal = world.matrix3.inverse().transpose() * mesh.face_normal(face).as_dvec3();
        let place = |point: u32| world.transform_point3(mesh.points()[point as usize].as_dvec3());
        let to_point = |[start, _]: &[u32; 2]| place(*start).distance(position);
        let to_edge = |edge: &[u32; 2]| distance_to_segment(position, edge.map(place));
        let edges = edges_of(mesh, face);
        let [nearest_point, _] = *edges
            .iter()
            .min_by(|a, b| to_point(a).total_cmp(&to_point(b)))?;
        Some(Pick {
            object: target.object.id(),
            part: target.part_index,
            instance: target.instance,
            face,
            corners: point.triangle.corners,
            barycentric: point.weights,
            nearest_point,
            nearest_edge: *edges
                .iter()
                .min_by(|a, b| to_edge(a).total_cmp(&to_edge(b)))?,
            position,
            normal: normal.normalize_or_zero(),
            distance: point.distance,
        })
    }
}

/// The edges around a face and around its openings, as pairs of points.
fn edges_of(mesh: &PolyMesh, face: usize) -> Vec<[u32; 2]> {
    let is_opening = mesh.face_flags(maquette::mesh::names::INNER_CONTOUR);
    let openings = (face + 1..mesh.face_count()).take_while(|&next| is_opening(next));
    let mut edges = Vec::new();
    for contour in std::iter::once(face).chain(openings) {
        let points = &mesh.corners()[mesh.face_corners(contour)];
        edges.extend(
            points
                .iter()
                .zip(points.iter().cycle().skip(1))
                .map(|(&from, &to)| [from, to]),
        );
    }
    edges
}

fn distance_to_segment(point: DVec3, [start, end]: [DVec3; 2]) -> f64 {
    let along = end - start;
    let share = (point - start).dot(along) / along.length_squared().max(f64::MIN_POSITIVE);
    point.distance(start + along * share.clamp(0.0, 1.0))
}

impl Snapshot {
    /// The surface that `view` shows at a place on its screen, between its near and far planes.
    pub fn pick_at(&self, view: &View, pixel: DVec2) -> Option<Pick> {
        let ray = view.ray(pixel);
        self.pick(ray.origin, ray.direction)
            .filter(|pick| pick.distance <= ray.length)
    }

    /// The nearest surface along a ray in the world's space, among those that a viewport shows. Of
    /// surfaces that coincide, it is that of the object which was made first.
    ///
    /// The second pick in a large scene builds a search tree. Later ones update that for what has changed.
    pub fn pick(&self, origin: DVec3, direction: DVec3) -> Option<Pick> {
        let mut probe = Probe {
            origin,
            direction,
            nearest: None,
        };
        self.summaries
            .shown
            .of(self)
            .along_ray(origin, direction, |at| {
                if let Some(object) = self.object_at(at) {
                    probe.cast_at_object(object);
                }
                probe.reach()
            });
        probe.into_pick()
    }
}
