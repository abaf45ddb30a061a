//! What rays can meet. Each mesh that is instanced or moves has a tree, with one more over their
//! placements. Small meshes that stand alone share one tree, which spares rays the change of space.

mod bvh;
mod hit;
mod instance;
mod model;
mod motion;
mod pieces;
mod split;
mod trace;
mod tree;

pub(crate) use bvh::Stack;
pub(crate) use hit::{Hit, Spot};
use maquette::{
    glam::{Affine3A, DVec3, Vec3A},
    math::Aabb,
    mesh::{PolyMesh, Triangle},
};
use maquette_host::Snapshot;
pub(crate) use model::Model;
pub(crate) use motion::{Motion, between};
pub(crate) use pieces::pieces;
use rayon::prelude::*;
use rustc_hash::FxHashMap;
pub(crate) use trace::{Ray, Rule};

use self::{bvh::Bvh, hit::Facet, instance::Instance, pieces::Piece, split::Bounds, tree::Tree};
use crate::{Shot, failures::Failures, shading::Materials};

/// The most triangles of a mesh in the shared tree, which holds about 16 times that. The others
/// take less memory, and are built beside it on other threads.
const SMALL: usize = 1 << 16;

pub(crate) struct Scene<'a> {
    pub snapshot: &'a Snapshot,
    pub failures: &'a Failures,
    pub materials: Materials<'a>,
    pub models: Vec<Model<'a>>,
    instances: Vec<Instance>,
    shapes: Vec<Shape>,
    shared: Tree,
    /// The triangles of that tree, instance by instance.
    facets: Vec<Facet>,
    placed: Bvh,
    /// Whether any part has a render tag.
    pub has_tags: bool,
}

struct Shape {
    triangles: Vec<Triangle>,
    bounds: Aabb,
    /// `None` if it is in the shared tree.
    tree: Option<Tree>,
}

impl<'a> Scene<'a> {
    pub(crate) fn new(
        shot: &'a Shot,
        pieces: &'a [Piece<'a>],
        origin: DVec3,
        failures: &'a Failures,
    ) -> Self {
        let (mut distinct, mut numbers) = (Vec::<(&[PolyMesh], u64)>::new(), FxHashMap::default());
        let mut materials = Materials::new(&shot.frame);
        let mut models = Vec::from_iter(pieces.iter().map(|piece| {
            let shape = *numbers
                .entry(Vec::from_iter(piece.meshes.iter().map(PolyMesh::shape_key)))
                .or_insert_with(|| {
                    distinct.push((&piece.meshes, 0));
                    distinct.len() - 1
                });
            distinct[shape].1 += piece.part.placements.len();
            Model::new(piece, shape as u32, &mut materials)
        }));
        let shape = |&(meshes, _): &(&[PolyMesh], u64)| {
            let bounds = meshes
                .iter()
                .map(PolyMesh::bounds)
                .fold(Aabb::EMPTY, Aabb::union);
            Shape {
                triangles: meshes[0].visible_triangles(),
                bounds,
                tree: None,
            }
        };
        let mut shapes: Vec<Shape> = distinct.par_iter().map(shape).collect();

        let mut instances =
            Vec::with_capacity(distinct.iter().map(|(_, count)| *count as usize).sum());
        let (mut is_shared, mut shared, mut placed) =
            (vec![false; shapes.len()], Vec::new(), Vec::new());
        for ((piece, model), number) in pieces.iter().zip(&mut models).zip(0..) {
            let (shape, first) = (model.shape as usize, instances.len() as u32);
            let is_entered = model
                .materials
                .iter()
                .any(|&own| materials[own].may_refract() || materials[own].has_volume());
            let inset = is_entered.then_some(instances.len());
            instances.extend(Instance::all(
                shot,
                piece,
                number,
                shapes[shape].bounds,
                origin,
                inset,
            ));
            model.instances = first..instances.len() as u32;
            let count = shapes[shape].triangles.len();
            let is_still = model.keys.len() == 1
                && instances[first as usize..]
                    .iter()
                    .all(|one| one.motion.is_none());
            is_shared[shape] =
                distinct[shape].1 == 1 && is_still && count <= SMALL && shared.len() < 16 * SMALL;
            for instance in model.instances.clone().filter(|_| count > 0) {
                match is_shared[shape] {
                    true => {
                        instances[instance as usize].facets = Some(shared.len() as u32);
                        shared.extend((0..count as u32).map(|triangle| [instance, triangle]));
                    }
                    false => placed.push(instance),
                }
            }
        }

        let own_tree =
            |((shape, &(meshes, _)), is_shared): ((&Shape, &(&[PolyMesh], u64)), &bool)| {
                let labels = || {
                    Vec::from_iter((0..shape.triangles.len() as u32).map(|triangle| [0, triangle]))
                };
                let points = |[_, triangle]: [u32; 2], key: usize| {
                    meshes[key]
                        .triangle_points(&shape.triangles[triangle as usize])
                        .map(Vec3A::from)
                };
                (!is_shared).then(|| Tree::new(&labels(), meshes.len(), points))
            };
        let parts = |instance: u32| {
            let instance = &instances[instance as usize];
            let model = &models[instance.model as usize];
            (instance, model, &shapes[model.shape as usize])
        };
        let in_world = |[instance, triangle]: [u32; 2], _| {
            let (instance, model, shape) = parts(instance);
            model
                .points(&shape.triangles[triangle as usize], 0.0)
                .map(|point| instance.to_world.transform_point3a(point))
        };
        let facet = |&[instance, triangle]: &[u32; 2]| {
            let (instance, model, shape) = parts(instance);
            Facet::still(
                model,
                &shape.triangles[triangle as usize],
                &instance.to_world,
            )
        };
        let facets = shared.par_iter().map(facet).collect();
        let around = |&instance: &u32| {
            let (instance, _, shape) = parts(instance);
            let still = || shape.bounds.transformed(&instance.to_world.as_daffine3());
            let Aabb { min, max } = instance
                .motion
                .as_ref()
                .map_or_else(still, |motion| motion.bounds(shape.bounds));
            let margin = min.abs().max(max.abs()).max_element() * 1e-6;
            Bounds {
                min: (min - margin).as_vec3a(),
                max: (max + margin).as_vec3a(),
            }
        };
        let (trees, (shared, placed)): (Vec<_>, _) = rayon::join(
            || {
                shapes
                    .par_iter()
                    .zip(&distinct)
                    .zip(&is_shared)
                    .map(own_tree)
                    .collect()
            },
            || {
                rayon::join(
                    || Tree::new(&shared, 1, in_world),
                    || {
                        Bvh::new(placed.iter().map(around), 1, |group| {
                            placed[group[0] as usize]
                        })
                    },
                )
            },
        );
        shapes
            .iter_mut()
            .zip(trees)
            .for_each(|(shape, tree)| shape.tree = tree);
        let has_tags = pieces.iter().any(|piece| piece.part.render.is_some());
        Self {
            snapshot: &shot.frame,
            failures,
            materials,
            models,
            instances,
            shapes,
            shared,
            facets,
            placed,
            has_tags,
        }
    }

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

    /// From an instance's space to the world's, and back.
    #[inline]
    pub(crate) fn matrices(&self, instance: u32, time: f32) -> [Affine3A; 2] {
        let Instance {
            to_world,
            to_local,
            motion,
            ..
        } = &self.instances[instance as usize];
        motion
            .as_ref()
            .map(|motion| motion.at(time))
            .map_or([*to_world, *to_local], |moved| [moved, moved.inverse()])
    }
}
