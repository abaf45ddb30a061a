//! [`Hit`]: what is known of the place where a ray meets a surface, as PBRT's `SurfaceInteraction`.

use std::ops::{Add, Mul};

use maquette::{
    glam::{Affine3A, Vec3A},
    mesh::Triangle,
};

use super::{Model, Scene};

/// How far off a surface a ray starts, as a share of the size of the coordinates there.
const RELATIVE_MARGIN: f32 = 4e-6;

/// A point of a triangle. `u` and `v` are the barycentric weights of its second and third corner.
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
    /// The geometric normal; zero within a volume.
    pub face_normal: Vec3A,
    /// The shading normal.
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
    /// The index of its shaded surface, or [`Hit::UNSHADED`] if it has its material's plain values.
    pub surface: u32,
    /// The path or the shadow ray that it belongs to.
    pub owner: u32,
    pub is_front: bool,
    /// A shader gave it a value that is not finite.
    pub is_spoilt: bool,
}

/// A triangle as it lies in the world.
#[derive(Clone, Copy)]
pub(crate) struct Facet {
    corner: Vec3A,
    edges: [Vec3A; 2],
    /// The unit normal of the side on which it winds counter-clockwise in its mesh.
    pub outward: Vec3A,
    pub area: f32,
    pub margin: f32,
    pub material: u32,
    /// Whether its corners may have normals that differ from `outward`.
    is_smooth: bool,
    pub is_inverted: bool,
}

impl Facet {
    pub(super) fn new(model: &Model, triangle: &Triangle, to_world: &Affine3A, time: f32) -> Self {
        let [a, b, c] = model.points(triangle, time);
        let edges = [to_world.matrix3 * (b - a), to_world.matrix3 * (c - a)];
        let across = edges[0].cross(edges[1]) * 1f32.copysign(to_world.matrix3.determinant());
        // The squared length is a fourth power of the edges' lengths, which `f32` may not hold.
        let (outward, double_area) = across.as_dvec3().normalize_and_length();
        let outward = outward.as_vec3a();
        // Rounding grows with the size of the coordinates, in either space. Only the error across
        // the face matters.
        let magnitude =
            to_world.matrix3.abs() * a.abs().max(b.abs()).max(c.abs()) + to_world.translation.abs();
        Self {
            corner: to_world.transform_point3a(a),
            edges,
            outward,
            area: double_area as f32 / 2.0,
            margin: RELATIVE_MARGIN * magnitude.dot(outward.abs() + 1e-3),
            material: model.material(triangle),
            is_smooth: model.keys[0].normals.is_some(),
            is_inverted: model.tag.invert_normals,
        }
    }

    /// The same for a triangle that never moves, with the work of finding out whether it is flat.
    pub(super) fn still(model: &Model, triangle: &Triangle, to_world: &Affine3A) -> Self {
        let [a, b, c] = model.points(triangle, 0.0);
        let flat = (b - a).cross(c - a).normalize_or_zero();
        let is_smooth = model
            .normals(triangle, 0.0)
            .is_some_and(|all| !all.iter().all(|normal| normal.abs_diff_eq(flat, 1e-6)));
        Self {
            is_smooth,
            ..Self::new(model, triangle, to_world, 0.0)
        }
    }

    #[inline]
    pub(crate) fn point(&self, spot: &Spot) -> Vec3A {
        self.corner + self.edges[0] * spot.u + self.edges[1] * spot.v
    }
}

impl Spot {
    /// The value here, from those at the three corners.
    #[inline]
    pub(crate) fn interpolate<T: Mul<f32, Output = T> + Add<Output = T>>(
        &self,
        [a, b, c]: [T; 3],
    ) -> T {
        a * (1.0 - self.u - self.v) + b * self.u + c * self.v
    }
}

impl Hit {
    pub(crate) const UNSHADED: u32 = u32::MAX;

    /// A point within the volume of an instance.
    pub(crate) fn in_volume(
        position: Vec3A,
        direction: Vec3A,
        instance: u32,
        material: u32,
        time: f32,
    ) -> Self {
        Self {
            position,
            face_normal: Vec3A::ZERO,
            normal: -direction,
            toward_viewer: -direction,
            spot: Spot {
                instance,
                ..Spot::default()
            },
            time,
            distance: 0.0,
            margin: 0.0,
            width: 0.0,
            material,
            surface: Self::UNSHADED,
            owner: 0,
            is_front: true,
            is_spoilt: false,
        }
    }

    /// Whether it is a point within a volume, and on no surface.
    #[inline]
    pub(crate) fn is_in_volume(&self) -> bool {
        self.face_normal == Vec3A::ZERO
    }

    /// The facing ratio: the cosine between the shading normal and the direction to the viewer.
    pub(crate) fn facing(&self) -> f32 {
        self.normal.dot(self.toward_viewer).clamp(0.0, 1.0)
    }

    /// A point just off the surface, on the side that the ray came from.
    #[inline]
    pub(crate) fn above(&self) -> Vec3A {
        self.position + self.face_normal * self.margin
    }

    /// The same point as a ray from the other side sees it.
    pub(crate) fn reversed(self) -> Self {
        Self {
            face_normal: -self.face_normal,
            normal: -self.normal,
            toward_viewer: -self.face_normal,
            is_front: !self.is_front,
            ..self
        }
    }
}

impl<'a> Scene<'a> {
    #[inline]
    pub(crate) fn locate(&self, spot: &Spot) -> (&Model<'a>, &Triangle) {
        let model = self.model(spot.instance);
        (model, &self.triangles(model)[spot.triangle as usize])
    }

    #[inline(always)]
    pub(crate) fn facet(&self, spot: &Spot, time: f32) -> Facet {
        match self.instances[spot.instance as usize].first_facet {
            Some(first) => self.facets[(first + spot.triangle) as usize],
            None => {
                let (model, triangle) = self.locate(spot);
                Facet::new(model, triangle, &self.to_world(spot.instance, time), time)
            }
        }
    }

    /// The hit of a ray that goes in `direction` and meets `spot` after `distance`.
    #[inline(always)]
    pub(crate) fn hit(&self, spot: Spot, time: f32, direction: Vec3A, distance: f32) -> Hit {
        let facet = self.facet(&spot, time);
        let towards = -facet.outward.dot(direction);
        let face_normal = facet.outward * 1f32.copysign(towards);
        Hit {
            face_normal,
            normal: if facet.is_smooth {
                self.smooth_normal(&spot, time, face_normal)
            } else {
                face_normal
            },
            spot,
            distance,
            margin: facet.margin,
            is_front: (towards > 0.0) != facet.is_inverted,
            ..Hit::in_volume(
                facet.point(&spot),
                direction,
                spot.instance,
                facet.material,
                time,
            )
        }
    }

    fn smooth_normal(&self, spot: &Spot, time: f32, face_normal: Vec3A) -> Vec3A {
        let (model, triangle) = self.locate(spot);
        let to_local = self.to_local(spot.instance, time);
        let smooth = model
            .normals(triangle, time)
            .map_or(face_normal, |normals| {
                to_local.matrix3.transpose() * spot.interpolate(normals)
            });
        smooth.normalize_or(face_normal) * 1f32.copysign(smooth.dot(face_normal))
    }

    pub(crate) fn local_position(&self, spot: &Spot, time: f32) -> Vec3A {
        let (model, triangle) = self.locate(spot);
        spot.interpolate(model.points(triangle, time))
    }

    /// The smooth normal of the mesh's front, in its own space.
    pub(crate) fn local_normal(&self, spot: &Spot, time: f32) -> Vec3A {
        let (model, triangle) = self.locate(spot);
        let [a, b, c] = model.points(triangle, time);
        let flat = (b - a)
            .normalize_or_zero()
            .cross((c - a).normalize_or_zero())
            .normalize_or(Vec3A::Y);
        let smooth = model
            .normals(triangle, time)
            .map_or(flat, |normals| spot.interpolate(normals).normalize_or(flat));
        if model.tag.invert_normals {
            -smooth
        } else {
            smooth
        }
    }

    /// Gives a hit the normal that takes the place of its [`local_normal`](Self::local_normal).
    pub(crate) fn set_local_normal(&self, hit: &mut Hit, normal: Vec3A) {
        let to_local = self.to_local(hit.spot.instance, hit.time);
        let normal_matrix = to_local.matrix3.transpose();
        let front = normal_matrix * self.local_normal(&hit.spot, hit.time);
        let side = 1f32.copysign(front.dot(hit.face_normal));
        hit.normal = (normal_matrix * normal * side).normalize_or(hit.normal);
    }
}
