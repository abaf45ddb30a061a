//! Tangents and normals of the limit surface, from the fan of quads around each point.
//!
//! Each tangent mask is a left eigenvector of the subdivision matrix around the point (Halstead, Kass
//! and DeRose, 1993), so it gives the same direction at every level. A mask weighs the *edge
//! neighbours*, which an edge joins to the point, and the *diagonal neighbours* across each quad.

use std::f32::consts::{PI, TAU};

use glam::{DMat2, Mat2, Vec2, Vec3, Vec3A};
use maquette_buffer::Buffer;

use super::{
    fans::{FanShape, Fans, around},
    masks::REGULAR_VALENCE,
    pass::Blend,
};
use crate::{Attribute, Domain, Sampler};

/// Two unit tangents count as parallel if the squared length of their cross product is no more than this.
const PARALLEL: f32 = 1e-8;

/// The unit normal of each fan, from the control points of its level.
pub(super) fn limit_normals(fans: &Fans, corners: &[u32], points: &[Vec3]) -> Buffer<Vec3> {
    let position = |corner: usize| points[corners[corner] as usize];
    let (quads, _) = corners.as_chunks::<4>();
    fans.map(move |shape, fan| {
        if shape == FanShape::Closed
            && let &[a, b, c, d] = fan
            && let Some(normal) = regular_normal([a, b, c, d], quads, points)
        {
            return normal.into();
        }
        general_normal(shape, fan, position)
    })
}

/// Most points have valence four, and there the masks are those of a bicubic B-spline.
#[inline(always)]
fn regular_normal([a, b, c, d]: [u32; 4], quads: &[[u32; 4]], points: &[Vec3]) -> Option<Vec3A> {
    let at = |corner: u32, steps: u32| {
        let quad = &quads[corner as usize / 4];
        Vec3A::from(points[quad[(corner + steps) as usize % 4] as usize])
    };
    let rising_diagonal = at(a, 2) - at(c, 2);
    let falling_diagonal = at(b, 2) - at(d, 2);
    let tangent = 4.0 * (at(a, 1) - at(c, 1)) + rising_diagonal - falling_diagonal;
    let bitangent = 4.0 * (at(b, 1) - at(d, 1)) + rising_diagonal + falling_diagonal;
    tangent.cross(bitangent).try_normalize()
}

/// The normal of any fan. One that has no tangent plane gets the mean normal of its corners.
fn general_normal(shape: FanShape, fan: &[u32], position: impl Fn(usize) -> Vec3 + Copy) -> Vec3 {
    let across = |[a, b]: [Vec3; 2]| a.normalize_or_zero().cross(b.normalize_or_zero());
    if shape != FanShape::Wedge {
        let normal = across(tangents(shape, fan, position));
        if normal.length_squared() > PARALLEL {
            return normal.normalize_or(Vec3::Y);
        }
    }
    let sum: Vec3 = fan
        .iter()
        .map(|&corner| across(arms(corner, position)))
        .sum();
    sum.normalize_or(Vec3::Y)
}

/// dPdu and dPdv, at right angles to the normals, which `normal` gives for each corner. The fans must
/// end at the seams of `uvs`.
pub(super) fn limit_derivatives(
    fans: &Fans,
    corners: &[u32],
    points: &[Vec3],
    uvs: Sampler<Vec2>,
    normal: impl Fn(usize) -> Vec3 + Sync,
) -> [Attribute; 2] {
    let position = |corner: usize| points[corners[corner] as usize];
    let uv = |corner: usize| uvs.at(corner / 4, corner);
    let derivatives = fans.map(|shape, fan| {
        let mut fit = DerivativeFit::EMPTY;
        if shape == FanShape::Wedge {
            for &corner in fan {
                fit.add(arms(corner, position), arms(corner, uv));
            }
        } else {
            fit.add(tangents(shape, fan, position), tangents(shape, fan, uv));
        }
        fit.solve().map(|derivative| {
            if derivative.is_finite() {
                derivative.reject_from_normalized(normal(fan[0] as usize))
            } else {
                Vec3::ZERO
            }
        })
    });
    [0, 1].map(|axis| {
        let values: Vec<Vec3> = derivatives.iter().map(|both| both[axis]).collect();
        Attribute::indexed(Domain::Corner, values, fans.of_corner.clone())
    })
}

/// The least-squares fit of the derivatives that turn steps in UV into the same steps in space.
struct DerivativeFit {
    /// The left side of the normal equations: the sum of the outer products of the steps in UV.
    gram: Mat2,
    /// Their right side: the steps in space, weighted by those in U and by those in V.
    moments: [Vec3; 2],
}

impl DerivativeFit {
    const EMPTY: Self = Self {
        gram: Mat2::ZERO,
        moments: [Vec3::ZERO; 2],
    };

    #[inline]
    fn add(&mut self, steps: [Vec3; 2], uv_steps: [Vec2; 2]) {
        for (step, uv) in steps.into_iter().zip(uv_steps) {
            self.gram += Mat2::from_cols(uv * uv.x, uv * uv.y);
            self.moments[0] += step * uv.x;
            self.moments[1] += step * uv.y;
        }
    }

    /// dPdu and dPdv; zero if the UVs have no area.
    #[inline]
    fn solve(&self) -> [Vec3; 2] {
        let inverse = self.gram.as_dmat2().try_inverse().unwrap_or(DMat2::ZERO);
        let [by_u, by_v] = self.moments.map(|moment| moment.as_dvec3());
        [inverse.x_axis, inverse.y_axis].map(|column| (by_u * column.x + by_v * column.y).as_vec3())
    }
}

/// The steps from a corner to the next and to the one before.
fn arms<T: Blend>(corner: u32, at: impl Fn(usize) -> T) -> [T; 2] {
    [1, 3].map(|steps| at(around(corner, steps)) + at(corner as usize).times(-1.0))
}

/// Two tangents of a closed fan or a crease, the second counter-clockwise from the first.
fn tangents<T: Blend>(shape: FanShape, fan: &[u32], at: impl Fn(usize) -> T) -> [T; 2] {
    // The weights of a tangent mask add up to zero, so the point itself can be the origin.
    let to_origin = at(fan[0] as usize).times(-1.0);
    let arm = |corner: usize| at(corner) + to_origin;
    if shape == FanShape::Closed {
        smooth_tangents(fan, arm)
    } else {
        crease_tangents(fan, arm)
    }
}

/// The masks of a smooth vertex of any valence: one weighs the ring by a cosine, the other by a sine.
fn smooth_tangents<T: Blend>(fan: &[u32], arm: impl Fn(usize) -> T) -> [T; 2] {
    let valence = fan.len() as f32;
    let is_regular = fan.len() == REGULAR_VALENCE;
    let turn = if is_regular {
        Vec2::Y
    } else {
        Vec2::from_angle(TAU / valence)
    };
    // This is the paper's A(n).
    let edge_weight = if is_regular {
        4.0
    } else {
        let cosine = (TAU / valence).cos();
        1.0 + cosine + (PI / valence).cos() * (2.0 * (9.0 + cosine)).sqrt()
    };
    let mut sums = [T::zeroed(); 2];
    let mut direction = Vec2::X;
    for &corner in fan {
        let next = turn.rotate(direction);
        let edge = arm(around(corner, 1));
        let diagonal = arm(around(corner, 2));
        sums = [0, 1].map(|axis| {
            sums[axis]
                + edge.times(edge_weight * direction[axis])
                + diagonal.times(direction[axis] + next[axis])
        });
        direction = next;
    }
    sums
}

/// The masks of a crease vertex: the tangent along the crease, and the one across it into the fan.
fn crease_tangents<T: Blend>(fan: &[u32], arm: impl Fn(usize) -> T) -> [T; 2] {
    let first = arm(around(fan[0], 1));
    let last = arm(around(fan[fan.len() - 1], 3));
    let along = first + last.times(-1.0);
    if fan.len() == 1 {
        return [along, first + last];
    }
    let faces = fan.len() as f32;
    let sine = |index: usize| (index as f32 * PI / faces).sin();
    let cosine = (PI / faces).cos();
    let edge_weight = 1.0 + cosine + ((1.0 + cosine) * (9.0 + cosine)).sqrt();
    let crease_weight = ((4.0 + edge_weight) * sine(1)
        - 2.0 * (2.0 + edge_weight) * (1.0 + cosine) / sine(1))
        / edge_weight;
    let mut across = (first + last).times(crease_weight);
    for (index, &corner) in fan.iter().enumerate() {
        let edge = arm(around(corner, 1)).times(edge_weight * sine(index));
        let diagonal = arm(around(corner, 2)).times(sine(index) + sine(index + 1));
        across = across + edge + diagonal;
    }
    [along, across]
}
