use std::{ops::Range, sync::LazyLock};

use maquette::{
    RenderTag,
    glam::{Vec2, Vec3, Vec3A},
    mesh::{PolyMesh, Sampler, Triangle, names},
};
use maquette_host::Object;

use super::{
    between,
    pieces::{Piece, REST},
};
use crate::shading::Materials;

static USUAL: LazyLock<RenderTag> = LazyLock::new(RenderTag::default);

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
    /// Whether light that a material refracts into it is inside something, and so more concentrated.
    pub is_solid: bool,
    pub(super) shape: u32,
    corners: &'a [u32],
    pub(super) keys: Vec<Key<'a>>,
    slots: Option<Sampler<'a, u32>>,
    pub(super) trace_sets: Vec<u32>,
}

pub(super) struct Key<'a> {
    points: &'a [Vec3],
    pub(super) normals: Option<Sampler<'a, Vec3>>,
}

impl<'a> Model<'a> {
    pub(super) fn new(piece: &'a Piece<'a>, shape: u32, materials: &mut Materials<'a>) -> Self {
        let (mesh, tag) = (
            &piece.meshes[0],
            piece.part.render.as_deref().unwrap_or(&USUAL),
        );
        let both = |[a, b]: [&str; 2]| Some([mesh.sampler(a)?, mesh.sampler(b)?]);
        let numbers = Vec::from_iter(
            piece
                .part
                .materials
                .iter()
                .map(|&link| materials.number(link)),
        );
        Self {
            object: piece.object,
            tag,
            mesh,
            instances: 0..0,
            uvs: mesh.uvs(),
            colors: mesh.sampler(names::COLOR),
            tangents: both([names::DPDU, names::DPDV]),
            rest: both(REST),
            is_solid: numbers
                .iter()
                .any(|&number| materials[number].may_refract())
                && mesh.is_closed(),
            materials: numbers,
            shape,
            corners: mesh.corners(),
            keys: piece
                .meshes
                .iter()
                .map(|key| Key {
                    points: key.points(),
                    normals: key.normals(),
                })
                .collect(),
            slots: mesh.sampler(names::MATERIAL),
            trace_sets: tag
                .trace_sets
                .iter()
                .map(|name| materials.trace_set(name))
                .collect(),
        }
    }

    #[inline]
    pub(crate) fn material(&self, triangle: &Triangle) -> u32 {
        let slot = self.slots.map_or(0, |slots| {
            slots.at(triangle.face as usize, triangle.corners[0] as usize)
        });
        self.materials
            .get(slot as usize)
            .copied()
            .unwrap_or(Materials::USUAL)
    }

    #[inline]
    pub(crate) fn points(&self, triangle: &Triangle, time: f32) -> [Vec3A; 3] {
        let [a, b, c] = triangle.corners;
        let [a, b, c] = [
            self.corners[a as usize],
            self.corners[b as usize],
            self.corners[c as usize],
        ];
        self.at_time(time, |key| {
            [
                key.points[a as usize],
                key.points[b as usize],
                key.points[c as usize],
            ]
        })
    }

    #[inline]
    pub(super) fn normals(&self, triangle: &Triangle, time: f32) -> Option<[Vec3A; 3]> {
        self.keys[0].normals?;
        Some(self.at_time(time, |key| {
            key.normals
                .map_or([Vec3::ZERO; 3], |normals| normals.at_triangle(triangle))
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
