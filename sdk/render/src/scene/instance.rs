use maquette::{
    MotionType,
    glam::{Affine3A, DAffine3, DVec3},
    math::Aabb,
};

use super::{Motion, pieces::Piece};
use crate::Shot;

/// One place of a model.
pub(super) struct Instance {
    pub to_world: Affine3A,
    pub to_local: Affine3A,
    pub motion: Option<Box<Motion>>,
    pub model: u32,
    /// Its number among the placements of its part.
    pub place: u32,
    /// The first of its facets, if it is in the shared tree.
    pub facets: Option<u32>,
}

impl Instance {
    /// Those of a piece, but for any that has no area or that `f32` cannot hold. Rays can enter the piece
    /// if it has an `inset`, which is a number that its neighbours do not have.
    pub(super) fn all(
        shot: &Shot,
        piece: &Piece,
        model: u32,
        bounds: Aabb,
        origin: DVec3,
        inset: Option<usize>,
    ) -> impl Iterator<Item = Self> {
        let worlds = shot
            .worlds(Some(piece.object.id()), *piece.object.world())
            .into_iter();
        let worlds =
            Vec::from_iter(worlds.map(|world| DAffine3::from_translation(-origin) * world));
        let pivot = match piece
            .part
            .render
            .as_ref()
            .map(|tag| tag.motion)
            .unwrap_or_default()
        {
            MotionType::Linear => None,
            MotionType::RotateAboutOrigin => Some(DVec3::ZERO),
            _ => Some(bounds.center()),
        };
        let (moments, mut keys) = (
            if piece.has_steady_count() {
                &piece.keys[..]
            } else {
                &[]
            },
            Vec::new(),
        );
        piece
            .part
            .placements
            .iter()
            .zip(0..)
            .filter_map(move |(now, place)| {
                let at_key = |(key, world): (usize, &DAffine3)| {
                    let matrix = invertible(
                        *world
                            * moments
                                .get(key)
                                .and_then(|part| part.placements.get(u64::from(place)))
                                .unwrap_or(now),
                    );
                    inset.map_or(matrix, |first| {
                        shrunk(matrix, bounds, first + place as usize)
                    })
                };
                keys.clear();
                keys.extend(worlds.iter().enumerate().map(at_key));
                let motion = Motion::new(&keys, pivot).map(Box::new);
                let (to_world, to_local) = (keys[0].as_affine3a(), keys[0].inverse().as_affine3a());
                let fits = |key: &DAffine3| reach(key, bounds).cmplt(DVec3::splat(1e18)).all();
                (keys.iter().all(fits) && (to_local.is_finite() || motion.is_some())).then_some(
                    Self {
                        to_world,
                        to_local,
                        motion,
                        model,
                        place,
                        facets: None,
                    },
                )
            })
    }
}

/// The largest numbers that placing a mesh works with.
fn reach(matrix: &DAffine3, bounds: Aabb) -> DVec3 {
    matrix.matrix3.abs() * bounds.min.abs().max(bounds.max.abs()) + matrix.translation.abs()
}

/// What is flattened along one axis still has an area, so that axis gets a trace of length.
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

/// A ray that goes through a surface starts again just behind it, and would miss the floor that a glass
/// stands on. So what rays can enter is made a few such margins smaller, and each neighbour by another amount.
fn shrunk(matrix: DAffine3, bounds: Aabb, number: usize) -> DAffine3 {
    let margins =
        matrix.matrix3.inverse().abs() * reach(&matrix, bounds) * 1e-5 * (1 + number % 4) as f64;
    let scale =
        1.0 - (2.0 * margins / bounds.size()).map(|share| if share < 0.02 { share } else { 0.0 });
    matrix
        * DAffine3::from_translation(bounds.center() * (1.0 - scale))
        * DAffine3::from_scale(scale)
}
