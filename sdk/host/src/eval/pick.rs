//! Bounds and ray picking. What they need is worked out on first use, and kept with the geometry.

use std::sync::{Arc, OnceLock};

use maquette::{
    Geometry, NodeId,
    glam::{DVec2, DVec3},
    math::{Aabb, View},
    mesh::{MeshIndex, PolyMesh},
};
use rustc_hash::FxHashMap;

use crate::{Object, Snapshot};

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
pub(super) struct Spatial(OnceLock<Vec<Shared>>);

type Shared = Arc<(Aabb, OnceLock<MeshIndex>)>;

/// It follows from the geometry, so it makes no difference.
impl PartialEq for Spatial {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Spatial {
    fn of(&self, geometry: &Geometry) -> &[Shared] {
        self.0.get_or_init(|| {
            let mut known = FxHashMap::default();
            let entry = |mesh: &PolyMesh| {
                known
                    .entry(mesh.shape_key())
                    .or_insert_with(|| Arc::new((mesh.bounds(), OnceLock::new())))
                    .clone()
            };
            geometry
                .parts()
                .iter()
                .map(|part| &part.mesh)
                .map(entry)
                .collect()
        })
    }
}

impl Object<'_> {
    /// A box around its own geometry, in its own space. It is quick to ask for again.
    pub fn bounds(&self) -> Aabb {
        let Some((output, geometry)) = self.entry.output.as_ref().zip(self.geometry()) else {
            return Aabb::EMPTY;
        };
        let parts = geometry.parts().iter().zip(output.spatial.of(geometry));
        let splines = geometry
            .splines()
            .iter()
            .flat_map(|spline| spline.points.iter());
        parts
            .map(|(part, spatial)| part.placements.bounds(spatial.0))
            .fold(
                Aabb::around(splines.map(|point| point.as_dvec3())),
                Aabb::union,
            )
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
        let mut best: Option<Pick> = None;
        for object in self.objects().filter(Object::is_shown_in_editor) {
            let Some((output, geometry)) = object.entry.output.as_ref().zip(object.geometry())
            else {
                continue;
            };
            let parts = geometry
                .parts()
                .iter()
                .zip(output.spatial.of(geometry))
                .enumerate();
            let places = parts.flat_map(|entry @ (_, (part, _))| {
                part.placements
                    .iter()
                    .zip(0..)
                    .map(move |place| (entry, place))
            });
            for ((index, (part, spatial)), (place, instance)) in places {
                let (inverse, (bounds, mesh)) = ((*object.world() * place).inverse(), &**spatial);
                let (from, along) = (
                    inverse.transform_point3(origin),
                    inverse.transform_vector3(direction),
                );
                let is_nearer = |distance: f64| best.is_none_or(|best| distance < best.distance);
                if !(from + along).is_finite()
                    || !bounds.ray_distance(from, along).is_some_and(is_nearer)
                {
                    continue;
                }
                let hit = mesh
                    .get_or_init(|| {
                        MeshIndex::of_triangles(&part.mesh, part.mesh.visible_triangles())
                    })
                    .cast_ray(from, along);
                if let Some(hit) = hit.filter(|hit| is_nearer(hit.distance)) {
                    let (face, distance) = (hit.triangle.face as usize, hit.distance);
                    let normal = (inverse.matrix3.transpose()
                        * part.mesh.face_normal(face).as_dvec3())
                    .normalize_or_zero();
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
