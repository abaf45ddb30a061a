//! Tangents of the limit surface, from the quads around each point.
//!
//! Each mask is a left eigenvector of the rules around the point (Halstead, Kass and DeRose, 1993), so
//! it gives the same direction at every level.

use std::f32::consts::{PI, TAU};

use super::{
    pass::{Blend, fill},
    topology::Topology,
    zeros,
};
use crate::{Attribute, Domain, Sampler};
use glam::{Mat2, Vec2, Vec3, Vec3A};
use maquette_buffer::Buffer;

/// The corners at each point, in counter-clockwise runs that no crease or seam divides.
pub(super) struct Fans {
    /// For each fan, its shape and where it ends in `corners`.
    fans: Vec<(Shape, u32)>,
    corners: Vec<u32>,
    /// For each corner, its fan.
    pub of_corner: Buffer<u32>,
}

#[derive(Clone, Copy, PartialEq)]
enum Shape {
    Closed,
    /// From one side of a crease to the other.
    Crease,
    /// Any other open one.
    Wedge,
}

/// The corner `steps` further around a quad.
fn around(corner: u32, steps: u32) -> usize {
    (corner & !3 | (corner + steps) & 3) as usize
}

impl Fans {
    /// With `values`, the value of each corner, the fans also end at seams.
    pub(super) fn new(mesh: &Topology, values: Option<&[u32]>) -> Self {
        const NONE: u32 = u32::MAX;
        let (points, mut sides) = (&*mesh.corners, zeros(mesh.ends.len()));
        let sides = sides.make_mut();
        sides.fill([NONE; 2]);
        let near_half = mesh.near_halves();
        let side = |corner: usize| {
            (
                near_half(corner) as usize / 2,
                near_half(corner) as usize % 2,
            )
        };
        (0..points.len()).for_each(|corner| sides[side(corner).0][side(corner).1] = corner as u32);
        let mut creases = vec![0u8; mesh.points];
        for point in mesh.creases().flat_map(|edge| mesh.ends[edge]) {
            creases[point as usize] = creases[point as usize].saturating_add(1);
        }
        // The corner that leads the other way along the edge of `corner`, unless it divides the fan at `point`.
        let twin = |corner: usize, point: usize| {
            let (edge, side) = side(corner);
            let (twin, is_dart) = (
                sides[edge][1 - side],
                creases[point] == 1 && mesh.sharp.point(point) == 0.0,
            );
            let is_joined = |values: &[u32]| {
                values[corner] == values[around(twin, 1)]
                    && values[around(corner as u32, 1)] == values[twin as usize]
            };
            (twin != NONE
                && (is_dart || mesh.sharp.edge(edge) == 0.0)
                && values.is_none_or(is_joined))
            .then_some(twin)
        };

        let (mut fans, mut corners, mut numbers) = (
            Vec::with_capacity(mesh.points),
            Vec::with_capacity(points.len()),
            zeros(points.len()),
        );
        let of_corner = numbers.make_mut();
        of_corner.fill(NONE);
        let may_be_open = values.is_some() || mesh.creases().next().is_some();
        for is_open in [true, false].into_iter().skip(usize::from(!may_be_open)) {
            for first in 0..points.len() {
                let point = points[first] as usize;
                if of_corner[first] != NONE || (is_open && twin(first, point).is_some()) {
                    continue;
                }
                let (mut next, mut last) = (Some(first as u32), first);
                while let Some(corner) = next.filter(|&corner| of_corner[corner as usize] == NONE) {
                    of_corner[corner as usize] = fans.len() as u32;
                    corners.push(corner);
                    last = around(corner, 3);
                    next = twin(last, point);
                }
                let is_sharp = |corner: usize| mesh.sharp.edge(mesh.edges[corner] as usize) > 0.0;
                let is_crease = || {
                    creases[point] == 2
                        && mesh.sharp.point(point) == 0.0
                        && is_sharp(first)
                        && is_sharp(last)
                };
                fans.push((
                    if !is_open {
                        Shape::Closed
                    } else if is_crease() {
                        Shape::Crease
                    } else {
                        Shape::Wedge
                    },
                    corners.len() as u32,
                ));
            }
        }
        Self {
            fans,
            corners,
            of_corner: numbers,
        }
    }

    fn map<T: bytemuck::Pod + Send>(
        &self,
        work: impl Fn(Shape, &[u32]) -> T + Sync + Copy,
    ) -> Buffer<T> {
        let (fans, corners, mut results) = (&*self.fans, &*self.corners, zeros(self.fans.len()));
        let start = move |fan: usize| {
            fan.checked_sub(1)
                .map_or(0, |before| fans[before].1 as usize)
        };
        fill(results.make_mut(), fans, move |fan, &(shape, end)| {
            work(shape, &corners[start(fan)..end as usize])
        });
        results
    }

    /// The unit normal of each fan, from the points of this level.
    pub(super) fn normals(&self, corners: &[u32], points: &[Vec3]) -> Buffer<Vec3> {
        let at = |corner: usize| points[corners[corner] as usize];
        let quads = corners.as_chunks::<4>().0;
        self.map(move |shape, fan| {
            // Most points have four faces, and there the masks are those of a B-spline.
            if let (Shape::Closed, &[a, b, c, d]) = (shape, fan) {
                let at = |corner: u32, steps: u32| {
                    Vec3A::from(
                        points[quads[corner as usize / 4][(corner + steps) as usize % 4] as usize],
                    )
                };
                let (rising, falling) = (at(a, 2) - at(c, 2), at(b, 2) - at(d, 2));
                let normal = (4.0 * (at(a, 1) - at(c, 1)) + rising - falling)
                    .cross(4.0 * (at(b, 1) - at(d, 1)) + rising + falling);
                if let Some(normal) = normal.try_normalize() {
                    return normal.into();
                }
            }
            let across = |[a, b]: [Vec3; 2]| a.normalize_or_zero().cross(b.normalize_or_zero());
            let exact = Some(shape)
                .filter(|&shape| shape != Shape::Wedge)
                .map(|shape| across(tangents(shape, fan, at)));
            let mean = || fan.iter().map(|&corner| across(arms(corner, at))).sum();
            exact
                .filter(|normal| normal.length_squared() > 1e-8)
                .unwrap_or_else(mean)
                .normalize_or(Vec3::Y)
        })
    }

    /// dPdu and dPdv, at right angles to the normals, which `normal` gives for each corner.
    pub(super) fn derivatives(
        &self,
        corners: &[u32],
        points: &[Vec3],
        uvs: Sampler<Vec2>,
        normal: impl Fn(usize) -> Vec3 + Sync,
    ) -> [Attribute; 2] {
        let (at, uv) = (
            |corner: usize| points[corners[corner] as usize],
            |corner: usize| uvs.at(corner / 4, corner),
        );
        let both = self.map(|shape, fan| {
            // The slopes that best turn steps in UV into the same steps in space.
            let (mut spread, mut moments) = (Mat2::ZERO, [Vec3::ZERO; 2]);
            let mut add = |steps: [Vec3; 2], uvs: [Vec2; 2]| {
                for (step, uv) in steps.into_iter().zip(uvs) {
                    spread += Mat2::from_cols(uv * uv.x, uv * uv.y);
                    moments = [moments[0] + step * uv.x, moments[1] + step * uv.y];
                }
            };
            match shape {
                Shape::Wedge => fan
                    .iter()
                    .for_each(|&corner| add(arms(corner, at), arms(corner, uv))),
                _ => add(tangents(shape, fan, at), tangents(shape, fan, uv)),
            }
            let inverse = spread.as_dmat2().try_inverse().unwrap_or(glam::DMat2::ZERO);
            [inverse.x_axis, inverse.y_axis].map(|column| {
                let slope =
                    (moments[0].as_dvec3() * column.x + moments[1].as_dvec3() * column.y).as_vec3();
                if slope.is_finite() {
                    slope.reject_from_normalized(normal(fan[0] as usize))
                } else {
                    Vec3::ZERO
                }
            })
        });
        [0, 1].map(|axis| {
            Attribute::indexed(
                Domain::Corner,
                Vec::from_iter(both.iter().map(|both| both[axis])),
                self.of_corner.clone(),
            )
        })
    }
}

/// From a corner to the next and to the one before.
fn arms<T: Blend>(corner: u32, at: impl Fn(usize) -> T) -> [T; 2] {
    [1, 3].map(|steps| at(around(corner, steps)) + at(corner as usize).times(-1.0))
}

/// Two tangents, the second counter-clockwise from the first.
fn tangents<T: Blend>(shape: Shape, fan: &[u32], at: impl Fn(usize) -> T) -> [T; 2] {
    let (n, back) = (fan.len() as f32, at(fan[0] as usize).times(-1.0));
    let [edge, diagonal] = [1, 2].map(|steps| move |index: usize| around(fan[index], steps));
    let arm = |corner: usize| at(corner) + back;
    let mut sums = [T::zeroed(); 2];
    if shape == Shape::Closed {
        let (turn, pull) = match fan.len() {
            4 => (Vec2::Y, 4.0),
            _ => (
                Vec2::from_angle(TAU / n),
                1.0 + (TAU / n).cos() + (PI / n).cos() * (2.0 * (9.0 + (TAU / n).cos())).sqrt(),
            ),
        };
        let mut direction = Vec2::X;
        for index in 0..fan.len() {
            let (next, edge, diagonal) = (
                turn.rotate(direction),
                arm(edge(index)),
                arm(diagonal(index)),
            );
            sums = [0, 1].map(|axis| {
                sums[axis]
                    + edge.times(pull * direction[axis])
                    + diagonal.times(direction[axis] + next[axis])
            });
            direction = next;
        }
        return sums;
    }
    let (first, last) = (arm(edge(0)), arm(around(fan[fan.len() - 1], 3)));
    if fan.len() == 1 {
        return [first + last.times(-1.0), first + last];
    }
    let (sine, cosine) = (|index: usize| (index as f32 * PI / n).sin(), (PI / n).cos());
    let pull = 1.0 + cosine + ((1.0 + cosine) * (9.0 + cosine)).sqrt();
    let ends = (first + last)
        .times(((4.0 + pull) * sine(1) - 2.0 * (2.0 + pull) * (1.0 + cosine) / sine(1)) / pull);
    let inward = (0..fan.len()).fold(ends, |sum, i| {
        sum + arm(edge(i)).times(pull * sine(i)) + arm(diagonal(i)).times(sine(i) + sine(i + 1))
    });
    [first + last.times(-1.0), inward]
}
