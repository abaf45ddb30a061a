//! [`Model`]: the mesh, the attributes and the materials that all instances of a part share.

use std::{ops::Range, sync::LazyLock};

use maquette::{
    RenderTag,
    glam::{Vec2, Vec3, Vec3A},
    mesh::{PolyMesh, Sampler, Triangle, names},
};
use maquette_host::Object;

use super::{
    motion::Between,
    pieces::{Piece, REST_NORMAL, REST_POSITION},
};
use crate::shading::Materials;

/// The tag of a part that has none.
static DEFAULT_TAG: LazyLock<RenderTag> = LazyLock::new(RenderTag::default);

/// What all instances of a part share.
pub(crate) struct Model<'a> {
    pub object: Object<'a>,
    pub tag: &'a RenderTag,
    pub mesh: &'a PolyMesh,
    pub instances: Range<u32>,
    pub uvs: Option<Sampler<'a, Vec2>>,
    pub colors: Option<Sampler<'a, Vec3>>,
    pub alphas: Option<Sampler<'a, f32>>,
    pub tangents: Option<TangentSamplers<'a>>,
    /// `None` unless it is displaced.
    pub rest: Option<RestPose<'a>>,
    /// The material in each slot.
    pub materials: Vec<u32>,
    /// Whether light that a material refracts into it is inside something, and so more
    /// concentrated.
    pub is_solid: bool,
    pub(super) shape: u32,
    corners: &'a [u32],
    pub(super) keys: Vec<Key<'a>>,
    slots: Option<Sampler<'a, u32>>,
    pub(super) trace_sets: Vec<u32>,
}

/// The derivatives of the position by U and by V, where a mesh stores them.
#[derive(Clone, Copy)]
pub(crate) struct TangentSamplers<'a> {
    pub dpdu: Sampler<'a, Vec3>,
    pub dpdv: Sampler<'a, Vec3>,
}

/// A mesh as it was before displacement.
#[derive(Clone, Copy)]
pub(crate) struct RestPose<'a> {
    pub positions: Sampler<'a, Vec3>,
    pub normals: Sampler<'a, Vec3>,
}

/// The mesh at one motion key.
pub(super) struct Key<'a> {
    points: &'a [Vec3],
    pub(super) normals: Option<Sampler<'a, Vec3>>,
}

impl<'a> Model<'a> {
    pub(super) fn new(piece: &'a Piece<'a>, shape: u32, materials: &mut Materials<'a>) -> Self {
        let mesh = &piece.meshes[0];
        let tag = piece.part.render.as_deref().unwrap_or(&DEFAULT_TAG);
        let both = |a, b| mesh.sampler(a).zip(mesh.sampler(b));
        let numbers: Vec<u32> = piece
            .part
            .materials
            .iter()
            .map(|&link| materials.number(link))
            .collect();
        let may_refract = numbers
            .iter()
            .any(|&number| materials[number].may_refract());
        let keys = piece.meshes.iter().map(|key| Key {
            points: key.points(),
            normals: key.normals(),
        });
        Self {
            object: piece.object,
            tag,
            mesh,
            instances: 0..0,
            uvs: mesh.uvs(),
            colors: mesh.sampler(names::COLOR),
            alphas: mesh.sampler(names::ALPHA),
            tangents: both(names::DPDU, names::DPDV)
                .map(|(dpdu, dpdv)| TangentSamplers { dpdu, dpdv }),
            rest: both(REST_POSITION, REST_NORMAL)
                .map(|(positions, normals)| RestPose { positions, normals }),
            is_solid: may_refract && mesh.is_closed(),
            materials: numbers,
            shape,
            corners: mesh.corners(),
            keys: keys.collect(),
            slots: mesh.sampler(names::MATERIAL),
            trace_sets: tag
                .trace_sets
                .iter()
                .map(|name| materials.trace_set(name))
                .collect(),
        }
    }

    /// The UVs of a triangle's corners, or zeros if the mesh has none.
    #[inline]
    pub(crate) fn corner_uvs(&self, triangle: &Triangle) -> [Vec2; 3] {
        self.uvs
            .map_or([Vec2::ZERO; 3], |uvs| uvs.at_triangle(triangle))
    }

    #[inline]
    pub(crate) fn material(&self, triangle: &Triangle) -> u32 {
        let slot = self.slots.map_or(0, |slots| {
            slots.at(triangle.face as usize, triangle.corners[0] as usize)
        });
        self.materials
            .get(slot as usize)
            .copied()
            .unwrap_or(Materials::DEFAULT)
    }

    #[inline]
    pub(crate) fn points(&self, triangle: &Triangle, time: f32) -> [Vec3A; 3] {
        let [a, b, c] = triangle.corners;
        let a = self.corners[a as usize];
        let b = self.corners[b as usize];
        let c = self.corners[c as usize];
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

    /// A value for each corner of a triangle, interpolated between the motion keys.
    #[inline]
    fn at_time(&self, time: f32, read: impl Fn(&Key) -> [Vec3; 3]) -> [Vec3A; 3] {
        if let [only] = &self.keys[..] {
            let [a, b, c] = read(only);
            return [a.into(), b.into(), c.into()];
        }
        let keys = Between::new(&self.keys, time);
        let before = read(keys.before);
        let after = read(keys.after);
        std::array::from_fn(|corner| before[corner].lerp(after[corner], keys.fraction).into())
    }
}
