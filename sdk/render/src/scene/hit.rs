//! What is known of the place where a ray meets a surface.

use std::ops::{Add, Mul};

use maquette::{glam::Vec3A, mesh::Triangle};

use super::{Model, Scene};

/// A point of a triangle, by the weights of its second and third corner.
#[derive(Clone, Copy, Default)]
pub(crate) struct Spot {
    pub instance: u32,
    pub triangle: u32,
    pub u: f32,
    pub v: f32,
}

/// Both normals are on the side that the ray came from.
#[derive(Clone, Copy)]
pub(crate) struct Hit {
    pub position: Vec3A,
    /// Zero within a volume.
    pub face_normal: Vec3A,
    pub normal: Vec3A,
    /// Back along the ray.
    pub toward_viewer: Vec3A,
    pub spot: Spot,
    pub time: f32,
    pub distance: f32,
    /// How far off the surface a ray must start not to meet it again.
    pub margin: f32,
    /// The width in the world of the area that the sample stands for.
    pub width: f32,
    pub material: u32,
    /// Where its shaded values are, if it has any.
    pub look: u32,
    /// The path or the shadow ray that it belongs to.
    pub owner: u32,
    pub is_front: bool,
    /// A shader gave it a value that is not finite.
    pub is_spoilt: bool,
}

impl Spot {
    #[inline]
    pub(crate) fn blend<T: Mul<f32, Output = T> + Add<Output = T>>(&self, [a, b, c]: [T; 3]) -> T {
        a * (1.0 - self.u - self.v) + b * self.u + c * self.v
    }
}

impl Hit {
    /// A point within the volume of an instance.
    pub(crate) fn in_volume(position: Vec3A, direction: Vec3A, instance: u32, material: u32, time: f32) -> Self {
        Self {
            position,
            face_normal: Vec3A::ZERO,
            normal: -direction,
            toward_viewer: -direction,
            spot: Spot { instance, ..Spot::default() },
            time,
            distance: 0.0,
            margin: 0.0,
            width: 0.0,
            material,
            look: u32::MAX,
            owner: 0,
            is_front: true,
            is_spoilt: false,
        }
    }

    /// The same point as a ray from the other side sees it.
    pub(crate) fn reversed(self) -> Self {
        Self { face_normal: -self.face_normal, normal: -self.normal, toward_viewer: -self.face_normal, is_front: !self.is_front, ..self }
    }
}

impl<'a> Scene<'a> {
    #[inline]
    pub(crate) fn locate(&self, spot: &Spot) -> (&Model<'a>, &Triangle) {
        let model = self.model(spot.instance);
        (model, &self.triangles(model)[spot.triangle as usize])
    }

    #[inline]
    pub(crate) fn hit(&self, spot: Spot, time: f32, direction: Vec3A, distance: f32) -> Hit {
        let ((model, triangle), [to_world, to_local]) = (self.locate(&spot), self.matrices(spot.instance, time));
        let (points @ [a, b, c], turn) = (model.points(triangle, time), to_local.matrix3.transpose());
        let outward = (turn * (b - a).cross(c - a)).normalize_or(-direction);
        let is_outside = outward.dot(direction) < 0.0;
        let face_normal = outward * if is_outside { 1.0 } else { -1.0 };
        let smooth = model.normals(triangle, time).map_or(face_normal, |normals| (turn * spot.blend(normals)).normalize_or(face_normal));
        // Rounding grows with the size of the coordinates, in either space.
        let reach = to_world.matrix3.abs() * a.abs().max(b.abs()).max(c.abs()) + to_world.translation.abs();
        Hit {
            face_normal,
            normal: smooth * 1f32.copysign(smooth.dot(face_normal)),
            spot,
            distance,
            margin: 4e-6 * reach.max_element(),
            is_front: is_outside != model.tag.invert_normals,
            ..Hit::in_volume(to_world.transform_point3a(spot.blend(points)), direction, spot.instance, model.material(triangle), time)
        }
    }

    pub(crate) fn local_position(&self, spot: &Spot, time: f32) -> Vec3A {
        let (model, triangle) = self.locate(spot);
        spot.blend(model.points(triangle, time))
    }

    /// The smooth normal of the mesh's front, in its own space.
    pub(crate) fn local_normal(&self, spot: &Spot, time: f32) -> Vec3A {
        let (model, triangle) = self.locate(spot);
        let [a, b, c] = model.points(triangle, time);
        let flat = (b - a).normalize_or_zero().cross((c - a).normalize_or_zero()).normalize_or(Vec3A::Y);
        let smooth = model.normals(triangle, time).map_or(flat, |normals| spot.blend(normals).normalize_or(flat));
        if model.tag.invert_normals { -smooth } else { smooth }
    }

    /// Gives a hit the normal that takes the place of its [`local_normal`](Self::local_normal).
    pub(crate) fn set_local_normal(&self, hit: &mut Hit, normal: Vec3A) {
        let turn = self.matrices(hit.spot.instance, hit.time)[1].matrix3.transpose();
        let side = 1f32.copysign((turn * self.local_normal(&hit.spot, hit.time)).dot(hit.face_normal));
        hit.normal = (turn * normal * side).normalize_or(hit.normal);
    }
}
