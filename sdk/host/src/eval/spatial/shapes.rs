//! [`Shapes`]: the boxes and the search trees of one geometry, which are kept with it.

use std::sync::{
    Arc, OnceLock,
    atomic::{AtomicBool, Ordering::Relaxed},
};

use maquette::{
    Geometry, Part,
    math::Aabb,
    mesh::{MeshIndex, PolyMesh},
};
use rustc_hash::FxHashMap;

use super::box_tree::{BoxTree, FEW_BOXES};
use crate::eval::Object;

/// A tree of more instances than this would take too much memory.
const MAX_INDEXED_INSTANCES: u64 = 1 << 22;

/// No thread waits here for work that uses the thread pool.
#[derive(Default)]
pub(in crate::eval) struct Shapes {
    of_parts: OnceLock<Vec<PartShape>>,
    bounds: OnceLock<Aabb>,
}

/// They follow from the geometry, so they make no difference.
impl PartialEq for Shapes {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

pub(super) struct PartShape {
    /// Parts that share a mesh share this.
    mesh: Arc<MeshShape>,
    was_searched: AtomicBool,
    instances: OnceLock<Box<BoxTree>>,
}

struct MeshShape {
    bounds: Aabb,
    /// The bounding volume hierarchy of its triangles.
    index: OnceLock<MeshIndex>,
}

impl Shapes {
    fn of_parts(&self, parts: &[Part]) -> &[PartShape] {
        self.of_parts.get_or_init(|| {
            let mut known = FxHashMap::default();
            let mut shapes = Vec::with_capacity(parts.len());
            for Part { mesh, .. } in parts {
                let new = || {
                    Arc::new(MeshShape {
                        bounds: mesh.bounds(),
                        index: OnceLock::new(),
                    })
                };
                shapes.push(PartShape {
                    mesh: known.entry(mesh.shape_key()).or_insert_with(new).clone(),
                    was_searched: AtomicBool::new(false),
                    instances: OnceLock::new(),
                });
            }
            shapes
        })
    }
}

impl PartShape {
    /// The box around the part's mesh, in the mesh's space.
    pub(super) fn mesh_bounds(&self) -> Aabb {
        self.mesh.bounds
    }

    pub(super) fn mesh_index(&self, mesh: &PolyMesh) -> &MeshIndex {
        self.mesh
            .index
            .get_or_init(|| MeshIndex::of_triangles(mesh, mesh.visible_triangles()))
    }

    /// The boxes of the part's instances, if they are many and have been searched before.
    pub(super) fn instances(&self, part: &Part) -> Option<&BoxTree> {
        let are_many = (FEW_BOXES as u64..=MAX_INDEXED_INSTANCES).contains(&part.placements.len());
        if !are_many || !self.was_searched.swap(true, Relaxed) {
            return None;
        }
        let boxes = part
            .placements
            .iter()
            .map(|place| self.mesh.bounds.transformed(&place));
        Some(
            self.instances
                .get_or_init(|| Box::new(BoxTree::built(boxes))),
        )
    }
}

impl<'a> Object<'a> {
    /// The parts of its geometry, each with its shape.
    pub(super) fn shapes(&self) -> impl Iterator<Item = (&'a Part, &'a PartShape)> + use<'a> {
        let parts = self.geometry().map_or(&[][..], Geometry::parts);
        let output = self.entry.output.as_ref();
        parts
            .iter()
            .zip(output.map_or(&[][..], |output| output.shapes.of_parts(parts)))
    }
}

impl Object<'_> {
    /// A box around its own geometry, in its own space. It is quick to ask for again.
    pub fn bounds(&self) -> Aabb {
        let Some((output, geometry)) = self.entry.output.as_ref().zip(self.geometry()) else {
            return Aabb::EMPTY;
        };
        if let Some(&bounds) = output.shapes.bounds.get() {
            return bounds;
        }
        let spline_points = geometry
            .splines()
            .iter()
            .flat_map(|spline| spline.points.iter());
        let mut bounds = Aabb::around(spline_points.map(|point| point.as_dvec3()));
        for (part, shape) in self.shapes() {
            bounds = bounds.union(part.placements.bounds(shape.mesh_bounds()));
        }
        *output.shapes.bounds.get_or_init(|| bounds)
    }
}
