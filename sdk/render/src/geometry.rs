//! A two-level BVH: one tree for each distinct mesh, and one over their placements.

use std::time::Duration;

use maquette::{
    Part,
    glam::{Affine3A, DAffine3, DVec3, Mat2, Mat3A, Vec2, Vec3, Vec3A, Vec4},
    mesh::{PolyMesh, Sampler, Triangle, names},
};
use maquette_host::{Snapshot, Surface};
use obvhs::{
    BvhBuildParams,
    aabb::Aabb,
    cwbvh::{CwBvh, builder::build_cwbvh},
    ray::{Ray, RayHit},
};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::shading::Failures;

/// The meshes that materials displace, by the addresses of their parts.
pub(crate) type Displaced = FxHashMap<usize, PolyMesh>;

pub(crate) fn displace(scene: &Snapshot, failures: &Failures) -> Displaced {
    let objects = scene.objects().filter(|object| object.is_rendered());
    let parts = Vec::from_iter(objects.flat_map(|object| {
        object
            .geometry()
            .into_iter()
            .flat_map(|all| all.parts())
            .map(move |part| (object.id(), part))
    }));
    let displaced = |(object, part): (_, &Part)| {
        let mesh = scene
            .displaced(part)
            .map_err(|cause| failures.add(object, format!("its displacement failed: {cause}")));
        Some((std::ptr::from_ref(part).addr(), mesh.ok()??))
    };
    parts.into_par_iter().filter_map(displaced).collect()
}

pub(crate) struct Shapes<'a> {
    meshes: Vec<Mesh>,
    coats: Vec<Coat<'a>>,
    /// In the order of `bvh`.
    instances: Vec<Instance>,
    bvh: CwBvh,
}

/// Both lists are in the order of `bvh`.
struct Mesh {
    bvh: CwBvh,
    points: Vec<[Vec3A; 3]>,
    triangles: Vec<Triangle>,
}

#[derive(Clone)]
struct Instance {
    mesh: u32,
    coat: u32,
    to_world: Affine3A,
    to_local: Affine3A,
}

/// How a part looks, which all its instances share.
struct Coat<'a> {
    mesh: &'a PolyMesh,
    tangents: Option<(Sampler<'a, Vec3>, Sampler<'a, Vec3>)>,
    normals: Option<Sampler<'a, Vec3>>,
    colors: Option<Sampler<'a, Vec3>>,
    uvs: Option<Sampler<'a, Vec2>>,
    slots: Option<Sampler<'a, u32>>,
    surfaces: Vec<Option<&'a Surface>>,
}

/// Where a ray meets a surface. Both normals are on the side that the ray came from.
pub(crate) struct Hit<'a> {
    pub distance: f32,
    /// A point just off the surface, for further rays to start from.
    pub origin: Vec3A,
    /// The same on the other side.
    pub behind: Vec3A,
    pub face_normal: Vec3A,
    pub normal: Vec3A,
    pub local_position: Vec3,
    pub local_normal: Vec3,
    pub uv: Vec2,
    /// The length in UV of one unit of the world, until the tracer scales it to its sample.
    pub footprint: f32,
    pub surface: Option<&'a Surface>,
    /// Back along the ray.
    pub toward_viewer: Vec3A,
    /// Takes a normal of the mesh's front to the world, on the side that the ray came from.
    turn_normal: Mat3A,
    coat: &'a Coat<'a>,
    triangle: Triangle,
    weights: Vec3A,
}

impl Hit<'_> {
    pub(crate) fn set_local_normal(&mut self, normal: Vec3) {
        self.normal = (self.turn_normal * Vec3A::from(normal)).normalize_or(self.normal);
    }

    pub(crate) fn vertex_color(&self) -> Vec3A {
        self.coat
            .colors
            .map_or(Vec3A::ONE, |all| self.blend(all.at_triangle(&self.triangle)).into())
    }

    /// Zero if the mesh lacks it.
    pub(crate) fn attribute(&self, name: &str) -> Vec4 {
        self.coat
            .mesh
            .values(name)
            .map_or(Vec4::ZERO, |values| self.blend(values.at_triangle(&self.triangle)))
    }

    /// How the position in the mesh changes with U and with V.
    pub(crate) fn tangents(&self) -> (Vec3, Vec3) {
        if let Some((dpdu, dpdv)) = self.coat.tangents {
            return (
                self.blend(dpdu.at_triangle(&self.triangle)),
                self.blend(dpdv.at_triangle(&self.triangle)),
            );
        }
        let [s, t, u] =
            self.coat.uvs.map_or([Vec2::ZERO; 3], |uvs| uvs.at_triangle(&self.triangle));
        let ([a, b, c], to_edges) = (
            self.coat.mesh.triangle_points(&self.triangle),
            Mat2::from_cols(t - s, u - s).inverse(),
        );
        let along = |share: Vec2| {
            Some((b - a) * share.x + (c - a) * share.y)
                .filter(|slope| slope.is_finite())
                .unwrap_or_default()
        };
        (along(to_edges.x_axis), along(to_edges.y_axis))
    }

    fn blend<T: std::ops::Mul<f32, Output = T> + std::ops::Add<Output = T>>(
        &self,
        [a, b, c]: [T; 3],
    ) -> T {
        a * self.weights.x + b * self.weights.y + c * self.weights.z
    }
}

fn build(boxes: &[Aabb]) -> CwBvh {
    build_cwbvh(boxes, BvhBuildParams::fast_build(), &mut Duration::default())
}

fn in_order<T: Clone>(bvh: &CwBvh, items: &[T]) -> Vec<T> {
    bvh.primitive_indices.iter().map(|&index| items[index as usize].clone()).collect()
}

impl Mesh {
    fn new(mesh: &PolyMesh) -> Self {
        let triangles = mesh.visible_triangles();
        let points =
            Vec::from_iter(triangles.iter().map(|t| mesh.triangle_points(t).map(Vec3A::from)));
        let bvh = build(&Vec::from_iter(points.iter().map(|points| Aabb::from_points(points))));
        Self { points: in_order(&bvh, &points), triangles: in_order(&bvh, &triangles), bvh }
    }
}

impl<'a> Shapes<'a> {
    pub(crate) fn new(scene: &'a Snapshot, displaced: &'a Displaced, origin: DVec3) -> Self {
        let (mut distinct, mut numbers) = (Vec::new(), FxHashMap::default());
        let (mut coats, mut instances, mut boxes) = (Vec::<Coat>::new(), Vec::new(), Vec::new());
        let (mut number, mut bounds) = Default::default();
        for (_, world, part @ Part { mesh, materials, .. }) in scene.parts() {
            let mesh = displaced.get(&std::ptr::from_ref(part).addr()).unwrap_or(mesh);
            let world = DAffine3::from_translation(-origin) * world;
            let (to_world, to_local) = (world.as_affine3a(), world.inverse().as_affine3a());
            if mesh.face_count() == 0 || !to_world.is_finite() || !to_local.is_finite() {
                continue;
            }
            if coats.last().is_none_or(|coat| !std::ptr::eq(coat.mesh, mesh)) {
                (number, bounds) = *numbers.entry(mesh.shape_key()).or_insert_with(|| {
                    distinct.push(mesh);
                    (distinct.len() as u32 - 1, mesh.bounds())
                });
                coats.push(Coat {
                    mesh,
                    tangents: mesh.sampler(names::DPDU).zip(mesh.sampler(names::DPDV)),
                    normals: mesh.normals(),
                    colors: mesh.sampler(names::COLOR),
                    uvs: mesh.uvs(),
                    slots: mesh.sampler(names::MATERIAL),
                    surfaces: materials.iter().map(|&material| scene.surface(material)).collect(),
                });
            }
            let bounds = bounds.transformed(&world);
            boxes.push(Aabb::new(bounds.min.as_vec3a(), bounds.max.as_vec3a()));
            instances.push(Instance {
                mesh: number,
                coat: coats.len() as u32 - 1,
                to_world,
                to_local,
            });
        }
        let (meshes, bvh) = (distinct.into_par_iter().map(Mesh::new).collect(), build(&boxes));
        Self { meshes, coats, instances: in_order(&bvh, &instances), bvh }
    }

    pub(crate) fn surfaces(&self) -> impl Iterator<Item = &'a Surface> {
        self.coats.iter().flat_map(|coat| coat.surfaces.iter().flatten().copied())
    }

    /// The nearest surface along a ray, within `length`.
    pub(crate) fn hit(&self, origin: Vec3A, direction: Vec3A, length: f32) -> Option<Hit<'_>> {
        let (mut nearest, ray) = (None, Ray::new(origin, direction, 0.0, length));
        self.bvh.ray_traverse(ray, &mut RayHit::none(), |ray, index| {
            let (instance, mut hit) = (&self.instances[index], RayHit::none());
            let (mesh, local) = (&self.meshes[instance.mesh as usize], instance.local_ray(ray));
            if mesh.bvh.ray_traverse(local, &mut hit, |ray, i| intersect(ray, &mesh.points[i]).0) {
                nearest = Some((instance, local, hit));
            }
            hit.t
        });
        nearest.map(|(instance, local, hit)| {
            let (mesh, index) = (&self.meshes[instance.mesh as usize], hit.primitive_id as usize);
            let coat = &self.coats[instance.coat as usize];
            instance.describe(coat, &mesh.triangles[index], &mesh.points[index], &local, -direction)
        })
    }

    /// Whether anything lies along a ray, nearer than `distance`.
    pub(crate) fn blocks(&self, origin: Vec3A, direction: Vec3A, distance: f32) -> bool {
        !self.bvh.ray_traverse_miss(Ray::new(origin, direction, 0.0, distance), |ray, index| {
            let instance = &self.instances[index];
            let (mesh, local) = (&self.meshes[instance.mesh as usize], instance.local_ray(ray));
            let missed =
                mesh.bvh.ray_traverse_miss(local, |ray, i| intersect(ray, &mesh.points[i]).0);
            if missed { f32::INFINITY } else { 0.0 }
        })
    }
}

/// The distance along the ray, infinite for a miss, and the weights of the triangle's corners.
#[inline]
fn intersect(ray: &Ray, [a, b, c]: &[Vec3A; 3]) -> (f32, Vec3A) {
    // Neighbours overlap by this much, so that no ray slips between them.
    const SLACK: f32 = 1e-5;
    let (ab, ac, from_a) = (b - a, c - a, ray.origin - a);
    let (p, q) = (ray.direction.cross(ac), from_a.cross(ab));
    let scale = ab.dot(p).recip();
    let (u, v, t) = (from_a.dot(p) * scale, ray.direction.dot(q) * scale, ac.dot(q) * scale);
    let weights = Vec3A::new(1.0 - u - v, u, v);
    (if weights.cmpge(Vec3A::splat(-SLACK)).all() && t > 0.0 { t } else { f32::INFINITY }, weights)
}

impl Instance {
    /// The direction is not normalised, so distances stay those of the world.
    fn local_ray(&self, ray: &Ray) -> Ray {
        let origin = self.to_local.transform_point3a(ray.origin);
        Ray::new(origin, self.to_local.transform_vector3a(ray.direction), 0.0, ray.tmax)
    }

    fn describe<'a>(
        &self,
        coat: &'a Coat<'a>,
        triangle: &Triangle,
        points @ [a, b, c]: &[Vec3A; 3],
        ray: &Ray,
        toward_viewer: Vec3A,
    ) -> Hit<'a> {
        let (distance, weights) = intersect(ray, points);
        let position = Mat3A::from_cols(*a, *b, *c) * weights;
        let flat =
            (b - a).normalize_or_zero().cross((c - a).normalize_or_zero()).normalize_or(Vec3A::Y);
        let smooth = coat.normals.map_or(flat, |normals| {
            let [a, b, c] = normals.at_triangle(triangle).map(Vec3A::from);
            (Mat3A::from_cols(a, b, c) * weights).normalize_or(flat)
        });
        let area =
            (self.to_world.matrix3 * (b - a)).cross(self.to_world.matrix3 * (c - a)).length();
        let (uv, footprint) = coat.uvs.map_or((Vec2::ZERO, 0.0), |uvs| {
            let [a, b, c] = uvs.at_triangle(triangle);
            let scale = ((b - a).perp_dot(c - a).abs() / area.max(f32::MIN_POSITIVE)).sqrt();
            (a * weights.x + b * weights.y + c * weights.z, scale)
        });
        let slot = coat.slots.map_or(0, |slots| slots.at_triangle(triangle)[0]);

        let facing = flat * -flat.dot(ray.direction).signum();
        let turn =
            |normal: Vec3A| (self.to_local.matrix3.transpose() * normal).normalize_or(Vec3A::Y);
        let (face_normal, world) = (turn(facing), self.to_world.transform_point3a(position));
        // Rounding grows with the size of the coordinates, in either space.
        let reach = self.to_world.matrix3.abs() * a.abs().max(b.abs()).max(c.abs());
        let margin = 4e-6 * (reach + self.to_world.translation.abs()).max_element();
        Hit {
            distance,
            origin: world + face_normal * margin,
            behind: world - face_normal * margin,
            face_normal,
            normal: turn(smooth * smooth.dot(facing).signum()),
            local_position: position.into(),
            local_normal: smooth.into(),
            uv,
            footprint,
            surface: coat.surfaces.get(slot as usize).copied().flatten(),
            toward_viewer,
            turn_normal: self.to_local.matrix3.transpose() * smooth.dot(facing).signum(),
            coat,
            triangle: *triangle,
            weights,
        }
    }
}
