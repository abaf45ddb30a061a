//! [`Instance`]: one placement of a model in the world, still or moving.

use maquette::{
    MotionType,
    glam::{Affine3A, DAffine3, DVec3},
    math::Aabb,
};

use super::{Motion, pieces::Piece};
use crate::Shot;

/// No coordinate is greater than this, so that `f32` can hold its square.
const MAX_COORDINATE: f64 = 1e18;
pub(super) struct Instance {
    pub to_world: Affine3A,
    pub to_local: Affine3A,
    pub motion: Option<Box<Motion>>,
    pub model: u32,
    /// Its number among the placements of its part.
    pub placement: u32,
    /// Where its facets start, if it is in the shared BVH.
    pub first_facet: Option<u32>,
}

impl Instance {
    /// The instances of a piece, without any that has no area or that `f32` cannot hold.
    ///
    /// A piece that rays can enter has an `inset`: a number that its neighbours do not have, which
    /// decides by how much it is [`shrunk`].
    pub(super) fn all(
        shot: &Shot,
        piece: &Piece,
        model: u32,
        bounds: Aabb,
        origin: DVec3,
        inset: Option<usize>,
    ) -> impl Iterator<Item = Self> {
        let worlds = shot.worlds_around(origin, &piece.object);
        let pivot = pivot(piece, bounds);
        let parts = if piece.has_steady_count() {
            &piece.keys[..]
        } else {
            &[]
        };
        let mut keys = Vec::new();
        let placements = piece.part.placements.iter().zip(0..);
        placements.filter_map(move |(now, placement)| {
            keys.clear();
            for (key, world) in worlds.iter().enumerate() {
                let local = parts
                    .get(key)
                    .and_then(|part| part.placements.get(u64::from(placement)));
                let matrix = invertible(*world * local.unwrap_or(now));
                keys.push(match inset {
                    Some(first) => shrunk(matrix, bounds, first + placement as usize),
                    None => matrix,
                });
            }
            let motion = Motion::new(&keys, pivot).map(Box::new);
            let to_world = keys[0].as_affine3a();
            let to_local = keys[0].inverse().as_affine3a();
            let fits = keys.iter().all(|key| {
                magnitude(key, bounds)
                    .cmplt(DVec3::splat(MAX_COORDINATE))
                    .all()
            });
            let has_area = to_local.is_finite() || motion.is_some();
            (fits && has_area).then_some(Self {
                to_world,
                to_local,
                motion,
                model,
                placement,
                first_facet: None,
            })
        })
    }
}

/// What a piece turns about between its motion keys; `None` if its points move in straight lines.
fn pivot(piece: &Piece, bounds: Aabb) -> Option<DVec3> {
    let tag = piece.part.render.as_ref();
    match tag.map(|tag| tag.motion).unwrap_or_default() {
        MotionType::Linear => None,
        MotionType::RotateAboutOrigin => Some(DVec3::ZERO),
        _ => Some(bounds.center()),
    }
}

/// For each axis, the largest number that comes up when a mesh within `bounds` is transformed.
fn magnitude(matrix: &DAffine3, bounds: Aabb) -> DVec3 {
    matrix.matrix3.abs() * bounds.min.abs().max(bounds.max.abs()) + matrix.translation.abs()
}

/// Gives an axis of no length a trace of length, for what is flattened along one axis still has an
/// area.
fn invertible(mut matrix: DAffine3) -> DAffine3 {
    if let Some(axis) = (0..3).find(|&axis| matrix.matrix3.col(axis) == DVec3::ZERO) {
        let across = matrix
            .matrix3
            .col((axis + 1) % 3)
            .cross(matrix.matrix3.col((axis + 2) % 3));
        *matrix.matrix3.col_mut(axis) = across.normalize_or_zero() * across.length().sqrt() * 1e-5;
    }
    matrix
}

/// A ray that goes through a surface starts again just behind it, and would miss the floor that a
/// glass stands on. So what rays can enter is made a few such margins smaller, and each neighbour
/// by another amount.
fn shrunk(matrix: DAffine3, bounds: Aabb, number: usize) -> DAffine3 {
    let margins = matrix.matrix3.inverse().abs()
        * magnitude(&matrix, bounds)
        * 1e-5
        * (1 + number % 4) as f64;
    // Along an axis on which the mesh is too thin to spare the margins, it stays as it is.
    let scale =
        1.0 - (2.0 * margins / bounds.size()).map(|share| if share < 0.02 { share } else { 0.0 });
    matrix
        * DAffine3::from_translation(bounds.center() * (1.0 - scale))
        * DAffine3::from_scale(scale)
}
