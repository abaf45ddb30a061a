//! What rays can meet. Each mesh that is instanced or moves has a tree, with one more over their
//! placements. Small meshes that stand alone share one tree, which spares rays the change of space.

mod bvh;
mod hit;
mod motion;
mod pieces;
mod trace;
mod tree;

use std::{ops::Range, sync::LazyLock};

pub(crate) use bvh::Stack;
use hit::Facet;
pub(crate) use hit::{Hit, Spot};
use maquette::{
    MotionType, RenderTag,
    glam::{Affine3A, DAffine3, DVec3, Vec2, Vec3, Vec3A},
    math::Aabb,
    mesh::{PolyMesh, Sampler, Triangle, names},
};
use maquette_host::{Object, Snapshot};
pub(crate) use motion::{Motion, between};
pub(crate) use pieces::pieces;
use rayon::prelude::*;
use rustc_hash::FxHashMap;
pub(crate) use trace::{Ray, Rule};

use self::{bvh::Bvh, pieces::Piece, tree::Tree};
use crate::{Shot, failures::Failures, shading::Materials};

/// The most triangles of a mesh in the shared tree, which holds about 16 times that. The others
/// take less memory, and are built beside it on other threads.
const SMALL: usize = 1 << 16;

static USUAL: LazyLock<RenderTag> = LazyLock::new(RenderTag::default);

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

/// What all instances of a part share.
pub(crate) struct Model<'a> {
    pub object: Object<'a>,
    pub tag: &'a RenderTag,
    pub mesh: &'a PolyMesh,
    pub instances: Range<u32>,
    pub uvs: Option<Sampler<'a, Vec2>>,
    pub colors: Option<Sampler<'a, Vec3>>,
    pub tangents: Option<[Sampler<'a, Vec3>; 2]>,
    /// The positions and the normals before displacement.
    pub rest: Option<[Sampler<'a, Vec3>; 2]>,
    /// The material in each slot.
    pub materials: Vec<u32>,
    shape: u32,
    corners: &'a [u32],
    keys: Vec<Key<'a>>,
    slots: Option<Sampler<'a, u32>>,
    trace_sets: Vec<u32>,
}

struct Key<'a> {
    points: &'a [Vec3],
    normals: Option<Sampler<'a, Vec3>>,
}

struct Instance {
    to_world: Affine3A,
    to_local: Affine3A,
    motion: Option<Box<Motion>>,
    model: u32,
    /// Its number among the placements of its part.
    place: u32,
    /// The first of its facets, if it is in the shared tree.
    facets: Option<u32>,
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
            let bounds = meshes.iter().map(PolyMesh::bounds).fold(Aabb::EMPTY, Aabb::union);
            Shape { triangles: meshes[0].visible_triangles(), bounds, tree: None }
        };
        let mut shapes: Vec<Shape> = distinct.par_iter().map(shape).collect();

        let mut instances =
            Vec::with_capacity(distinct.iter().map(|(_, count)| *count as usize).sum());
        let (mut is_shared, mut shared, mut placed) =
            (vec![false; shapes.len()], Vec::new(), Vec::new());
        for ((piece, model), number) in pieces.iter().zip(&mut models).zip(0..) {
            let (shape, first) = (model.shape as usize, instances.len() as u32);
            instances.extend(Instance::all(shot, piece, number, shapes[shape].bounds, origin));
            model.instances = first..instances.len() as u32;
            let count = shapes[shape].triangles.len();
            let is_still = model.keys.len() == 1
                && instances[first as usize..].iter().all(|one| one.motion.is_none());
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
            Facet::still(model, &shape.triangles[triangle as usize], &instance.to_world)
        };
        let facets = shared.par_iter().map(facet).collect();
        let around = |&instance: &u32| {
            let (instance, _, shape) = parts(instance);
            let still = || shape.bounds.transformed(&instance.to_world.as_daffine3());
            let Aabb { min, max } =
                instance.motion.as_ref().map_or_else(still, |motion| motion.bounds(shape.bounds));
            let margin = min.abs().max(max.abs()).max_element() * 1e-6;
            obvhs::aabb::Aabb::new((min - margin).as_vec3a(), (max + margin).as_vec3a())
        };
        let (trees, (shared, placed)): (Vec<_>, _) = rayon::join(
            || shapes.par_iter().zip(&distinct).zip(&is_shared).map(own_tree).collect(),
            || {
                rayon::join(
                    || Tree::new(&shared, 1, in_world),
                    || {
                        Bvh::new(&placed.par_iter().map(around).collect::<Vec<_>>(), 1, |group| {
                            placed[group[0] as usize]
                        })
                    },
                )
            },
        );
        shapes.iter_mut().zip(trees).for_each(|(shape, tree)| shape.tree = tree);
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
        let Instance { to_world, to_local, motion, .. } = &self.instances[instance as usize];
        motion
            .as_ref()
            .map(|motion| motion.at(time))
            .map_or([*to_world, *to_local], |moved| [moved, moved.inverse()])
    }
}

impl<'a> Model<'a> {
    fn new(piece: &'a Piece<'a>, shape: u32, materials: &mut Materials<'a>) -> Self {
        let (mesh, tag) = (&piece.meshes[0], piece.part.render.as_deref().unwrap_or(&USUAL));
        let both = |[a, b]: [&str; 2]| Some([mesh.sampler(a)?, mesh.sampler(b)?]);
        Self {
            object: piece.object,
            tag,
            mesh,
            instances: 0..0,
            uvs: mesh.uvs(),
            colors: mesh.sampler(names::COLOR),
            tangents: both([names::DPDU, names::DPDV]),
            rest: both(pieces::REST),
            materials: piece.part.materials.iter().map(|&link| materials.number(link)).collect(),
            shape,
            corners: mesh.corners(),
            keys: piece
                .meshes
                .iter()
                .map(|key| Key { points: key.points(), normals: key.normals() })
                .collect(),
            slots: mesh.sampler(names::MATERIAL),
            trace_sets: tag.trace_sets.iter().map(|name| materials.trace_set(name)).collect(),
        }
    }

    #[inline]
    pub(crate) fn material(&self, triangle: &Triangle) -> u32 {
        let slot = self
            .slots
            .map_or(0, |slots| slots.at(triangle.face as usize, triangle.corners[0] as usize));
        self.materials.get(slot as usize).copied().unwrap_or(Materials::USUAL)
    }

    #[inline]
    pub(crate) fn points(&self, triangle: &Triangle, time: f32) -> [Vec3A; 3] {
        let [a, b, c] = triangle.corners;
        let [a, b, c] =
            [self.corners[a as usize], self.corners[b as usize], self.corners[c as usize]];
        self.at_time(time, |key| {
            [key.points[a as usize], key.points[b as usize], key.points[c as usize]]
        })
    }

    #[inline]
    fn normals(&self, triangle: &Triangle, time: f32) -> Option<[Vec3A; 3]> {
        self.keys[0].normals?;
        Some(self.at_time(time, |key| {
            key.normals.map_or([Vec3::ZERO; 3], |normals| normals.at_triangle(triangle))
        }))
    }

    #[inline]
    fn at_time(&self, time: f32, read: impl Fn(&Key) -> [Vec3; 3]) -> [Vec3A; 3] {
        if let [only] = &self.keys[..] {
            let [a, b, c] = read(only);
            return [a.into(), b.into(), c.into()];
        }
        let (before, after, share) = between(&self.keys, time);
        let (before, after) = (read(before), read(after));
        std::array::from_fn(|corner| before[corner].lerp(after[corner], share).into())
    }
}

impl Instance {
    /// Those of a piece, but for any that has no size or that `f32` cannot hold.
    fn all(
        shot: &Shot,
        piece: &Piece,
        model: u32,
        bounds: Aabb,
        origin: DVec3,
    ) -> impl Iterator<Item = Self> {
        let around_origin = move |world| DAffine3::from_translation(-origin) * world;
        let worlds = Vec::from_iter(
            shot.worlds(Some(piece.object.id()), *piece.object.world())
                .into_iter()
                .map(around_origin),
        );
        let pivot = match piece.part.render.as_ref().map(|tag| tag.motion).unwrap_or_default() {
            MotionType::Linear => None,
            MotionType::RotateAboutOrigin => Some(DVec3::ZERO),
            _ => Some(bounds.center()),
        };
        // With another number of instances at some key, nothing tells which is which.
        let is_steady =
            piece.keys.iter().all(|key| key.placements.len() == piece.part.placements.len());
        let mut keys = Vec::new();
        piece.part.placements.iter().zip(0..).filter_map(move |(now, place)| {
            let at_key = |key: usize| {
                piece
                    .keys
                    .get(key)
                    .filter(|_| is_steady)
                    .and_then(|part| part.placements.get(u64::from(place)))
            };
            keys.clear();
            keys.extend(
                worlds.iter().enumerate().map(|(key, world)| *world * at_key(key).unwrap_or(now)),
            );
            let motion = Motion::new(&keys, pivot).map(Box::new);
            let (to_world, to_local) = (keys[0].as_affine3a(), keys[0].inverse().as_affine3a());
            let fits = keys
                .iter()
                .map(|key| bounds.transformed(key))
                .all(|all| all.min.abs().max(all.max.abs()).cmplt(DVec3::splat(1e18)).all());
            (fits && (to_local.is_finite() || motion.is_some())).then_some(Self {
                to_world,
                to_local,
                motion,
                model,
                place,
                facets: None,
            })
        })
    }
}
