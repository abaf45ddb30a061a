//! Bounds and ray picking. What they need is worked out on first use, and kept with the geometry.

use std::sync::{Arc, OnceLock};

use maquette::{
    NodeId, Part,
    glam::{DAffine3, DVec2, DVec3},
    math::{Aabb, View},
    mesh::{MeshIndex, PolyMesh},
};
use rustc_hash::FxHashMap;

use super::{Object, Snapshot};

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
    /// The point, in the world's space.
    pub position: DVec3,
    /// The unit normal on the face's front, in the world's space.
    pub normal: DVec3,
    /// How far along the ray, in lengths of its direction.
    pub distance: f64,
}

/// For each part of a geometry, the bounds and the index of its mesh. Parts that share a mesh
/// share these.
#[derive(Default)]
pub(super) struct Spatial(OnceLock<Vec<Arc<Shape>>>);

struct Shape {
    bounds: Aabb,
    /// The bounding volume hierarchy of its triangles.
    index: OnceLock<MeshIndex>,
}

/// It follows from the geometry, so it makes no difference.
impl PartialEq for Spatial {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Spatial {
    fn shapes(&self, parts: &[Part]) -> &[Arc<Shape>] {
        self.0.get_or_init(|| {
            let mut known = FxHashMap::default();
            let mut shapes = Vec::new();
            for Part { mesh, .. } in parts {
                let new = || {
                    Arc::new(Shape {
                        bounds: mesh.bounds(),
                        index: OnceLock::new(),
                    })
                };
                shapes.push(known.entry(mesh.shape_key()).or_insert_with(new).clone());
            }
            shapes
        })
    }
}

impl Shape {
    fn index(&self, mesh: &PolyMesh) -> &MeshIndex {
        self.index
            .get_or_init(|| MeshIndex::of_triangles(mesh, mesh.visible_triangles()))
    }
}

impl<'a> Object<'a> {
    /// The parts of its geometry, each with the shape of its mesh.
    fn shapes(&self) -> impl Iterator<Item = (&'a Part, &'a Arc<Shape>)> + use<'a> {
        let parts = self.geometry().map_or(&[][..], |geometry| geometry.parts());
        let shapes = self
            .entry
            .output
            .as_ref()
            .map_or(&[][..], |output| output.spatial.shapes(parts));
        parts.iter().zip(shapes)
    }
}

impl Object<'_> {
    /// A box around its own geometry, in its own space. It is quick to ask for again.
    pub fn bounds(&self) -> Aabb {
        let Some(geometry) = self.geometry() else {
            return Aabb::EMPTY;
        };
        let spline_points = geometry
            .splines()
            .iter()
            .flat_map(|spline| spline.points.iter());
        let mut bounds = Aabb::around(spline_points.map(|point| point.as_dvec3()));
        for (part, shape) in self.shapes() {
            bounds = bounds.union(part.placements.bounds(shape.bounds));
        }
        bounds
    }
}

/// Where a ray meets one instance of a mesh.
struct Hit {
    face: usize,
    normal: DVec3,
    distance: f64,
}

/// A ray in the world's space, and how far along it the nearest hit so far is.
struct Probe {
    origin: DVec3,
    direction: DVec3,
    nearest: Option<f64>,
}

impl Probe {
    /// The hit on a mesh that is at `world`, if it is nearer than any before.
    fn cast(&self, mesh: &PolyMesh, shape: &Shape, world: DAffine3) -> Option<Hit> {
        let is_nearer = |distance: f64| self.nearest.is_none_or(|nearest| distance < nearest);
        let inverse = world.inverse();
        let origin = inverse.transform_point3(self.origin);
        let direction = inverse.transform_vector3(self.direction);
        if !(origin + direction).is_finite()
            || !is_nearer(shape.bounds.ray_distance(origin, direction)?)
        {
            return None;
        }
        let hit = shape
            .index(mesh)
            .cast_ray(origin, direction)
            .filter(|hit| is_nearer(hit.distance))?;
        let face = hit.triangle.face as usize;
        let normal = inverse.matrix3.transpose() * mesh.face_normal(face).as_dvec3();
        Some(Hit {
            face,
            normal: normal.normalize_or_zero(),
            distance: hit.distance,
        })
    }
}

impl Snapshot {
    /// The surface that `view` shows at a place on its screen, between its near and far planes.
    pub fn pick_at(&self, view: &View, pixel: DVec2) -> Option<Pick> {
        let ray = view.ray(pixel);
        self.pick(ray.origin, ray.direction)
            .filter(|pick| pick.distance <= ray.length)
    }

    /// The nearest surface along a ray in the world's space, among those that a viewport shows.
    pub fn pick(&self, origin: DVec3, direction: DVec3) -> Option<Pick> {
        let mut probe = Probe {
            origin,
            direction,
            nearest: None,
        };
        let mut best = None;
        for object in self.objects().filter(Object::is_shown_in_editor) {
            for (index, (part, shape)) in object.shapes().enumerate() {
                for (place, instance) in part.placements.iter().zip(0..) {
                    let Some(Hit {
                        face,
                        normal,
                        distance,
                    }) = probe.cast(&part.mesh, shape, *object.world() * place)
                    else {
                        continue;
                    };
                    probe.nearest = Some(distance);
                    let position = origin + direction * distance;
                    best = Some(Pick {
                        object: object.id(),
                        part: index,
                        instance,
                        face,
                        position,
                        normal,
                        distance,
                    });
                }
            }
        }
        best
    }
}
