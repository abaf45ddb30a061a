//! Building a [`Scene`]: finding the distinct shapes, placing their instances, and making the BVHs.

use maquette::{
    glam::{DVec3, Vec3A},
    math::Aabb,
    mesh::{PolyMesh, Triangle},
};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::{
    Model, Scene, Shape,
    bvh::Bvh,
    hit::Facet,
    instance::Instance,
    pieces::Piece,
    sah::Bounds,
    triangle_bvh::{TriangleBvh, TriangleId},
};
use crate::{Shot, failures::Failures, shading::Materials};

/// The most triangles of a mesh in the shared BVH. A larger mesh takes less memory in a BVH of its
/// own, which is built beside the shared one on another thread.
const MAX_SMALL_MESH: usize = 1 << 16;
/// The shared BVH takes no further mesh once it has this many triangles.
const MAX_SHARED: usize = 16 * MAX_SMALL_MESH;

/// The meshes that a shape is made from, and how the scene uses it.
struct ShapeSource<'a> {
    /// One for each motion key.
    meshes: &'a [PolyMesh],
    placements: u64,
    is_in_shared_bvh: bool,
}

struct Builder<'a> {
    materials: Materials<'a>,
    models: Vec<Model<'a>>,
    /// One for each shape.
    sources: Vec<ShapeSource<'a>>,
    shapes: Vec<Shape>,
    instances: Vec<Instance>,
    /// What goes into the shared BVH.
    shared_triangles: Vec<TriangleId>,
    /// The instances that go into the top-level BVH.
    top_level: Vec<u32>,
}

impl<'a> Scene<'a> {
    /// `origin` is the point of the document that becomes the origin of the scene's world space.
    pub(crate) fn new(
        shot: &'a Shot,
        pieces: &'a [Piece<'a>],
        origin: DVec3,
        failures: &'a Failures,
    ) -> Self {
        let mut builder = Builder::new(shot, pieces);
        for (piece, model) in pieces.iter().zip(0..) {
            builder.add_instances(shot, piece, model, origin);
            builder.assign_to_bvh(model);
        }
        let facets = builder.facets();
        let (shape_bvhs, (shared_bvh, instance_bvh)) = rayon::join(
            || builder.shape_bvhs(),
            || rayon::join(|| builder.shared_bvh(), || builder.instance_bvh()),
        );
        for (shape, bvh) in builder.shapes.iter_mut().zip(shape_bvhs) {
            shape.bvh = bvh;
        }
        Self {
            snapshot: &shot.frame,
            failures,
            materials: builder.materials,
            models: builder.models,
            instances: builder.instances,
            shapes: builder.shapes,
            shared_bvh,
            facets,
            instance_bvh,
            has_tags: pieces.iter().any(|piece| piece.part.render.is_some()),
        }
    }
}

impl ShapeSource<'_> {
    fn shape(&self) -> Shape {
        let bounds = self.meshes.iter().map(PolyMesh::bounds);
        Shape {
            bounds: bounds.fold(Aabb::EMPTY, Aabb::union),
            triangles: self.meshes[0].visible_triangles(),
            bvh: None,
        }
    }

    /// The bottom-level BVH, in the shape's own space. Its triangles belong to no instance yet.
    fn bvh(&self, triangles: &[Triangle]) -> TriangleBvh {
        let ids: Vec<_> = (0..triangles.len() as u32)
            .map(|triangle| TriangleId {
                instance: 0,
                triangle,
            })
            .collect();
        TriangleBvh::new(&ids, self.meshes.len(), |id, key| {
            let triangle = &triangles[id.triangle as usize];
            self.meshes[key].triangle_points(triangle).map(Vec3A::from)
        })
    }
}

impl<'a> Builder<'a> {
    /// Makes a model for each piece, and a shape for each distinct mesh.
    fn new(shot: &'a Shot, pieces: &'a [Piece<'a>]) -> Self {
        let mut materials = Materials::new(&shot.frame);
        let mut models = Vec::with_capacity(pieces.len());
        let mut sources = Vec::new();
        let mut shape_numbers = FxHashMap::default();
        for piece in pieces {
            let key: Vec<_> = piece.meshes.iter().map(PolyMesh::shape_key).collect();
            let shape = *shape_numbers.entry(key).or_insert(sources.len());
            if shape == sources.len() {
                sources.push(ShapeSource {
                    meshes: &piece.meshes,
                    placements: 0,
                    is_in_shared_bvh: false,
                });
            }
            sources[shape].placements += piece.part.placements.len();
            models.push(Model::new(piece, shape as u32, &mut materials));
        }
        let placements = sources
            .iter()
            .map(|source| source.placements as usize)
            .sum();
        Self {
            materials,
            models,
            shapes: sources.par_iter().map(ShapeSource::shape).collect(),
            sources,
            instances: Vec::with_capacity(placements),
            shared_triangles: Vec::new(),
            top_level: Vec::new(),
        }
    }

    fn add_instances(&mut self, shot: &Shot, piece: &Piece, number: u32, origin: DVec3) {
        let model = &mut self.models[number as usize];
        let can_be_entered = model.materials.iter().any(|&material| {
            let material = &self.materials[material];
            material.may_refract() || material.has_volume()
        });
        let first = self.instances.len();
        let inset = can_be_entered.then_some(first);
        let bounds = self.shapes[model.shape as usize].bounds;
        self.instances
            .extend(Instance::all(shot, piece, number, bounds, origin, inset));
        model.instances = first as u32..self.instances.len() as u32;
    }

    /// Sends the instances of the latest model to the shared BVH or to the top level.
    fn assign_to_bvh(&mut self, number: u32) {
        let model = &self.models[number as usize];
        let source = &mut self.sources[model.shape as usize];
        let triangles = self.shapes[model.shape as usize].triangles.len();
        let instances = &self.instances[model.instances.start as usize..];
        let is_still =
            model.keys.len() == 1 && instances.iter().all(|instance| instance.motion.is_none());
        source.is_in_shared_bvh = source.placements == 1
            && is_still
            && triangles <= MAX_SMALL_MESH
            && self.shared_triangles.len() < MAX_SHARED;
        if triangles == 0 {
            return;
        }
        for instance in model.instances.clone() {
            if source.is_in_shared_bvh {
                self.instances[instance as usize].first_facet =
                    Some(self.shared_triangles.len() as u32);
                let ids = (0..triangles as u32).map(|triangle| TriangleId { instance, triangle });
                self.shared_triangles.extend(ids);
            } else {
                self.top_level.push(instance);
            }
        }
    }

    fn facets(&self) -> Vec<Facet> {
        let facet = |&id: &TriangleId| {
            let instance = &self.instances[id.instance as usize];
            let (model, triangle) = self.locate(id);
            Facet::still(model, triangle, &instance.to_world)
        };
        self.shared_triangles.par_iter().map(facet).collect()
    }

    fn locate(&self, id: TriangleId) -> (&Model<'a>, &Triangle) {
        let model = &self.models[self.instances[id.instance as usize].model as usize];
        let shape = &self.shapes[model.shape as usize];
        (model, &shape.triangles[id.triangle as usize])
    }

    fn shape_bvhs(&self) -> Vec<Option<TriangleBvh>> {
        self.sources
            .par_iter()
            .zip(&self.shapes)
            .map(|(source, shape)| (!source.is_in_shared_bvh).then(|| source.bvh(&shape.triangles)))
            .collect()
    }

    fn shared_bvh(&self) -> TriangleBvh {
        TriangleBvh::new(&self.shared_triangles, 1, |id, _key| {
            let to_world = &self.instances[id.instance as usize].to_world;
            let (model, triangle) = self.locate(id);
            model
                .points(triangle, 0.0)
                .map(|point| to_world.transform_point3a(point))
        })
    }

    fn instance_bvh(&self) -> Bvh {
        let boxes = self
            .top_level
            .iter()
            .map(|&instance| self.world_bounds(instance));
        Bvh::new(boxes, 1, |group| self.top_level[group[0] as usize])
    }

    /// A box around an instance at all times, with a margin for the rounding to `f32`.
    fn world_bounds(&self, instance: u32) -> Bounds {
        let instance = &self.instances[instance as usize];
        let model = &self.models[instance.model as usize];
        let local = self.shapes[model.shape as usize].bounds;
        let Aabb { min, max } = match &instance.motion {
            Some(motion) => motion.bounds(local),
            None => local.transformed(&instance.to_world.as_daffine3()),
        };
        let margin = min.abs().max(max.abs()).max_element() * 1e-6;
        Bounds {
            min: (min - margin).as_vec3a(),
            max: (max + margin).as_vec3a(),
        }
    }
}
