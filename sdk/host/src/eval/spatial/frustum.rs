//! [`Frustum`]: a convex region, and finding the objects that reach into one.

use maquette::{
    NodeId, Part, Spline,
    glam::{DAffine3, DVec2, DVec3, DVec4, Vec3},
    math::{Aabb, View},
};

use super::shapes::PartShape;
use crate::eval::{Object, Snapshot};

/// A rectangle on the screen is at least this many pixels wide and high, so that its sides have directions.
const MIN_PIXELS: f64 = 0.01;

/// A convex region of the world, such as what a rectangle on the screen shows.
#[derive(Clone, Debug, PartialEq)]
pub struct Frustum {
    planes: Vec<DVec4>,
}

/// How far a point is on the inner side of a plane, in lengths of the plane's normal.
fn depth(plane: DVec4, point: DVec3) -> f64 {
    plane.dot(point.extend(1.0))
}

fn plane_through(point: DVec3, normal: DVec3) -> DVec4 {
    normal.extend(-normal.dot(point))
}

impl Frustum {
    /// The points `p` for which `plane.dot(p.extend(1.0))` is negative for none of the planes.
    pub fn new(planes: impl IntoIterator<Item = DVec4>) -> Self {
        Self {
            planes: planes.into_iter().collect(),
        }
    }

    /// A box in the world's space.
    pub fn of_box(bounds: Aabb) -> Self {
        let sides = DVec3::AXES.map(|axis| {
            [
                axis.extend(-bounds.min.dot(axis)),
                (-axis).extend(bounds.max.dot(axis)),
            ]
        });
        Self::new(sides.into_iter().flatten())
    }

    /// What `view` shows in the rectangle between two pixels, from its near plane to its far one.
    pub fn of_rectangle(view: &View, from: DVec2, to: DVec2) -> Self {
        let min = from.min(to);
        let max = from.max(to).max(min + MIN_PIXELS);
        let rays = [min, min.with_x(max.x), max, max.with_x(min.x)].map(|pixel| view.ray(pixel));
        let middle = view.ray(min.midpoint(max));
        let mut planes = Vec::new();
        for (ray, next) in rays.iter().zip(rays.iter().cycle().skip(1)) {
            // Two points on one ray, and one on the next.
            let normal = ray
                .direction
                .cross(next.origin + next.direction - ray.origin);
            let plane = plane_through(ray.origin, normal);
            planes.push(plane * depth(plane, middle.origin + middle.direction).signum());
        }
        let across = view.camera_to_world().matrix3;
        let forward = across.x_axis.cross(across.y_axis);
        let forward = forward * forward.dot(middle.direction).signum();
        planes.push(plane_through(middle.origin, forward));
        if middle.length.is_finite() {
            planes.push(plane_through(
                middle.origin + middle.direction * middle.length,
                -forward,
            ));
        }
        Self { planes }
    }

    /// The same region in the space that `world` leads from.
    fn within(&self, world: &DAffine3) -> Self {
        let transposed = world.matrix3.transpose();
        Self::new(
            self.planes.iter().map(|&plane| {
                (transposed * plane.truncate()).extend(depth(plane, world.translation))
            }),
        )
    }

    /// False only if the box is wholly outside.
    fn may_touch(&self, bounds: Aabb) -> bool {
        let deepest = |plane: DVec4| {
            DVec3::select(plane.truncate().cmpge(DVec3::ZERO), bounds.max, bounds.min)
        };
        !bounds.is_empty()
            && self
                .planes
                .iter()
                .all(|&plane| depth(plane, deepest(plane)) >= 0.0)
    }

    /// Whether anything is left of a triangle or a line after Sutherland-Hodgman clipping.
    fn touches(&self, corners: &[Vec3]) -> bool {
        let is_outside = |&plane: &DVec4| {
            corners
                .iter()
                .all(|corner| depth(plane, corner.as_dvec3()) < 0.0)
        };
        if self.planes.iter().any(is_outside) {
            return false;
        }
        let mut polygon: Vec<DVec3> = corners.iter().map(|corner| corner.as_dvec3()).collect();
        for &plane in &self.planes {
            let mut clipped = Vec::new();
            for (&from, &to) in polygon.iter().zip(polygon.iter().cycle().skip(1)) {
                let start = depth(plane, from);
                let end = depth(plane, to);
                if start >= 0.0 {
                    clipped.push(from);
                }
                if (start >= 0.0) != (end >= 0.0) {
                    clipped.push(from.lerp(to, start / (start - end)));
                }
            }
            polygon = clipped;
        }
        !polygon.is_empty()
    }

    /// For a region in the space of the part's object.
    fn touches_part(&self, part: &Part, shape: &PartShape) -> bool {
        let mut triangles = None;
        let mut touches_instance = |place: DAffine3| {
            let region = self.within(&place);
            region.may_touch(shape.mesh_bounds())
                && triangles
                    .get_or_insert_with(|| part.mesh.visible_triangles())
                    .iter()
                    .any(|triangle| region.touches(&part.mesh.triangle_points(triangle)))
        };
        let Some(instances) = shape.instances(part) else {
            return part.placements.iter().any(touches_instance);
        };
        let near = instances.touching(|bounds| self.may_touch(bounds));
        near.into_iter()
            .filter_map(|instance| part.placements.get(instance.into()))
            .any(&mut touches_instance)
    }

    fn touches_object(&self, object: Object) -> bool {
        let region = self.within(object.world());
        let splines = object
            .geometry()
            .map_or(&[][..], |geometry| geometry.splines());
        object
            .shapes()
            .any(|(part, shape)| region.touches_part(part, shape))
            || splines
                .iter()
                .flat_map(Spline::lines)
                .any(|line| region.touches(&line))
    }
}

impl Snapshot {
    /// The objects that a viewport shows and that have a face or a spline at least partly in `region`,
    /// even behind others. They are in the order that they were made.
    pub fn select(&self, region: &Frustum) -> Vec<NodeId> {
        let near = self
            .summaries
            .shown
            .of(self)
            .touching(|bounds| region.may_touch(bounds));
        let mut found: Vec<Object> = near
            .into_iter()
            .filter_map(|at| self.object_at(at))
            .collect();
        found.retain(|&object| region.touches_object(object));
        found.sort_by_key(Object::lasting_id);
        found.iter().map(Object::id).collect()
    }
}
