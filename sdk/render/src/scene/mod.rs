//! What rays can meet: the [`Scene`], a two-level bounding volume hierarchy (BVH).
//!
//! Each mesh that is instanced, moves or is large has a BVH in its own space (the bottom level),
//! and one more BVH holds their instances (the top level). Small meshes that stand alone share one
//! BVH in world space, which spares rays the change of space. The scene knows nothing of lights or
//! of paths.

mod build;
mod bvh;
mod hit;
mod instance;
mod model;
mod motion;
mod pieces;
mod sah;
mod tessellate;
mod trace;
mod triangle_bvh;

pub(crate) use bvh::Stack;
pub(crate) use hit::{Hit, Spot};
use maquette::{glam::Affine3A, math::Aabb, mesh::Triangle};
use maquette_host::Snapshot;
pub(crate) use model::{Model, RestPose};
pub(crate) use motion::Motion;
pub(crate) use tessellate::pieces;
pub(crate) use trace::{Intersection, Ray, Rule};

use self::{bvh::Bvh, hit::Facet, instance::Instance, triangle_bvh::TriangleBvh};
use crate::{failures::Failures, shading::Materials};

/// The geometry and the materials of a render. Its world space is centred on the camera.
pub(crate) struct Scene<'a> {
    pub snapshot: &'a Snapshot,
    pub failures: &'a Failures,
    pub materials: Materials<'a>,
    pub models: Vec<Model<'a>>,
    instances: Vec<Instance>,
    shapes: Vec<Shape>,
    /// The triangles of the small meshes that stand alone, in world space.
    shared_bvh: TriangleBvh,
    /// The triangles of the shared BVH, instance by instance.
    facets: Vec<Facet>,
    /// The top level: the instances whose shapes have BVHs of their own.
    instance_bvh: Bvh,
    /// Whether any part has a render tag.
    pub has_tags: bool,
}

/// The triangles of a mesh, which all models with the same points and faces share.
struct Shape {
    triangles: Vec<Triangle>,
    bounds: Aabb,
    /// `None` if it is in the shared BVH.
    bvh: Option<TriangleBvh>,
}

impl<'a> Scene<'a> {
    #[inline]
    pub(crate) fn model_number(&self, instance: u32) -> usize {
        self.instances[instance as usize].model as usize
    }

    #[inline]
    pub(crate) fn model(&self, instance: u32) -> &Model<'a> {
        &self.models[self.model_number(instance)]
    }

    #[inline]
    pub(crate) fn triangles(&self, model: &Model) -> &[Triangle] {
        &self.shapes[model.shape as usize].triangles
    }

    /// The matrix from an instance's space to the world's.
    #[inline]
    pub(crate) fn to_world(&self, instance: u32, time: f32) -> Affine3A {
        let instance = &self.instances[instance as usize];
        match &instance.motion {
            Some(motion) => motion.at(time),
            None => instance.to_world,
        }
    }

    /// The matrix from the world's space to an instance's.
    #[inline]
    pub(crate) fn to_local(&self, instance: u32, time: f32) -> Affine3A {
        let instance = &self.instances[instance as usize];
        match &instance.motion {
            Some(motion) => motion.at(time).inverse(),
            None => instance.to_local,
        }
    }
}
