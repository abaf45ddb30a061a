//! A [`Pass`] applies one level's weights to any values, as a stencil table does in OpenSubdiv.
//!
//! Each result is summed in one order, so it is the same on any number of threads.

use std::ops::Add;

use bytemuck::Pod;
use glam::{Vec2, Vec3, Vec4};
use maquette_buffer::{Array, Buffer};
use rayon::prelude::*;

use super::{
    CHUNK,
    masks::{EDGE_FACE_WEIGHT, REGULAR_VALENCE, Target},
    zeros,
};

/// Values that can be averaged.
pub(super) trait Blend: Pod + Send + Sync + Add<Output = Self> {
    fn times(self, weight: f32) -> Self;
}

macro_rules! blend {
    ($($type:ty: $scalar:ty),*) => {$(
        impl Blend for $type {
            #[inline(always)]
            fn times(self, weight: f32) -> Self {
                self * <$scalar>::from(weight)
            }
        }
    )*};
}

blend!(f32: f32, f64: f64, Vec2: f32, Vec3: f32, Vec4: f32);

/// Work on values of any type that can be averaged.
pub(super) trait Blender {
    fn blend<T: Blend>(&self, values: &[T]) -> Buffer<T>;

    /// The same for an array of any type; `None` for whole numbers, which cannot be averaged.
    fn blend_array(&self, values: &Array) -> Option<Array> {
        Some(match values {
            Array::F32(values) => self.blend(values).into(),
            Array::F64(values) => self.blend(values).into(),
            Array::Vec2(values) => self.blend(values).into(),
            Array::Vec3(values) => self.blend(values).into(),
            Array::Vec4(values) => self.blend(values).into(),
            _ => return None,
        })
    }
}

/// The two points of an edge, and then the faces to its left and its right.
pub(super) type EdgeNeighbors = [u32; 4];

/// The four neighbours of a regular point, and then its four faces.
pub(super) type RegularRing = [u32; 2 * REGULAR_VALENCE];

/// All that is needed to take values from one level to the next, or to the limit.
pub(super) struct Pass {
    pub kind: PassKind,
    /// Where each old face starts in `corners`; `None` if every face is a quad.
    pub offsets: Option<Buffer<u32>>,
    pub corners: Buffer<u32>,
    pub edges: Buffer<EdgeNeighbors>,
    pub rings: Buffer<RegularRing>,
    /// The results that the regular masks get wrong. All are first worked out as if regular, which
    /// needs no branch, and these are then overwritten.
    pub stencils: Stencils,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum PassKind {
    /// To the next level of Catmull-Clark.
    Smooth,
    /// To the next level, keeping the shape.
    Linear,
    /// To the limit surface, adding no points.
    Limit,
}

/// Results that are each a weighted sum of their own.
#[derive(Default)]
pub(super) struct Stencils {
    stencils: Vec<Stencil>,
    terms: Vec<Term>,
}

struct Stencil {
    /// The new point that it makes.
    point: u32,
    /// Where its terms end. They start where those of the stencil before it end.
    end: u32,
}

struct Term {
    /// An old point or, past those, a face point.
    source: u32,
    weight: f32,
}

impl Stencils {
    /// Adds a term to the stencil that is being made.
    #[inline]
    pub(super) fn add_term(&mut self, source: u32, weight: f32) {
        self.terms.push(Term { source, weight });
    }

    /// Makes the terms that were added since the last call the stencil of the new point `point`.
    #[inline]
    pub(super) fn finish(&mut self, point: usize) {
        self.stencils.push(Stencil {
            point: point as u32,
            end: self.terms.len() as u32,
        });
    }

    /// The value of each stencil.
    fn evaluate<T: Blend>(&self, old: &[T], face_point: impl Fn(usize) -> T + Sync) -> Vec<T> {
        let source = |index: usize| match old.get(index) {
            Some(&value) => value,
            None => face_point(index - old.len()),
        };
        let mut values = vec![T::zeroed(); self.stencils.len()];
        fill(&mut values, &self.stencils, |index, stencil| {
            let start = index
                .checked_sub(1)
                .map_or(0, |before| self.stencils[before].end);
            // The largest term comes first. Added last, it does not round away hundreds of small ones.
            let terms = self.terms[start as usize..stencil.end as usize]
                .iter()
                .rev();
            terms.fold(T::zeroed(), |sum, term| {
                sum + source(term.source as usize).times(term.weight)
            })
        });
        values
    }

    /// Puts what [`evaluate`](Self::evaluate) gave in its places among the new points.
    fn overwrite<T>(&self, new: &mut [T], values: Vec<T>) {
        for (stencil, value) in self.stencils.iter().zip(values) {
            new[stencil.point as usize] = value;
        }
    }
}

/// Sets each result from the source at its place, in parallel.
#[expect(
    clippy::redundant_locals,
    reason = "the copy of the closure makes the loop faster"
)]
pub(super) fn fill<T: Send, S: Sync>(
    results: &mut [T],
    sources: &[S],
    result: impl Fn(usize, &S) -> T + Sync + Copy,
) {
    results
        .par_chunks_mut(CHUNK)
        .zip(sources.par_chunks(CHUNK))
        .enumerate()
        .for_each(|(chunk, (results, sources))| {
            // A copy of its own lets what the closure holds stay in registers.
            let result = result;
            for (index, (slot, source)) in results.iter_mut().zip(sources).enumerate() {
                *slot = result(chunk * CHUNK + index, source);
            }
        });
}

#[inline(always)]
fn sum_of_two<T: Blend>(values: &[T], a: u32, b: u32) -> T {
    values[a as usize] + values[b as usize]
}

#[inline(always)]
fn sum_of_four<T: Blend>(values: &[T], [a, b, c, d]: [u32; 4]) -> T {
    (values[a as usize] + values[b as usize]) + (values[c as usize] + values[d as usize])
}

impl Blender for Pass {
    fn blend<T: Blend>(&self, old: &[T]) -> Buffer<T> {
        self.blend_over(old, None)
    }
}

impl Pass {
    /// The same as `blend`, in the memory of an earlier result if that is given.
    pub(super) fn blend_over<T: Blend>(&self, old: &[T], earlier: Option<Buffer<T>>) -> Buffer<T> {
        if self.kind == PassKind::Limit {
            return self.limit(old, earlier.unwrap_or_else(|| zeros(old.len())));
        }
        let faces = match &self.offsets {
            Some(offsets) => offsets.len() - 1,
            None => self.corners.len() / 4,
        };
        let mut new = earlier.unwrap_or_else(|| zeros(old.len() + faces + self.edges.len()));
        let (vertex_points, rest) = new.make_mut().split_at_mut(old.len());
        let (face_points, edge_points) = rest.split_at_mut(faces);
        self.apply_face_rule(old, face_points);
        if self.kind == PassKind::Linear {
            vertex_points.copy_from_slice(old);
            fill(edge_points, &self.edges, move |_, &[from, to, ..]| {
                sum_of_two(old, from, to).times(0.5)
            });
            return new;
        }
        let face_points = &*face_points;
        let (irregular, _) = rayon::join(
            || self.stencils.evaluate(old, |face| face_points[face]),
            || {
                rayon::join(
                    || self.apply_edge_rule(old, face_points, edge_points),
                    || self.apply_vertex_rule(old, face_points, vertex_points),
                )
            },
        );
        self.stencils.overwrite(new.make_mut(), irregular);
        new
    }

    /// The Catmull-Clark face rule: a face point is the centroid of its face.
    fn apply_face_rule<T: Blend>(&self, old: &[T], face_points: &mut [T]) {
        match self.offsets.as_deref() {
            None => {
                let (quads, _) = self.corners.as_chunks();
                fill(face_points, quads, move |_, &quad| {
                    sum_of_four(old, quad).times(0.25)
                });
            }
            Some(offsets) => fill(face_points, &offsets[1..], |face, &end| {
                let points = &self.corners[offsets[face] as usize..end as usize];
                let sum = points
                    .iter()
                    .fold(T::zeroed(), |sum, &point| sum + old[point as usize]);
                sum.times(1.0 / points.len() as f32)
            }),
        }
    }

    /// The Catmull-Clark edge rule: an edge point is the mean of the two ends and the two face points.
    fn apply_edge_rule<T: Blend>(&self, old: &[T], face_points: &[T], edge_points: &mut [T]) {
        fill(
            edge_points,
            &self.edges,
            move |_, &[from, to, left, right]| {
                (sum_of_two(old, from, to) + sum_of_two(face_points, left, right))
                    .times(EDGE_FACE_WEIGHT)
            },
        );
    }

    /// The Catmull-Clark vertex rule, as if every vertex were smooth and of valence four.
    fn apply_vertex_rule<T: Blend>(&self, old: &[T], face_points: &[T], vertex_points: &mut [T]) {
        let mask = Target::NextLevel.smooth_mask(REGULAR_VALENCE);
        fill(
            vertex_points,
            &self.rings,
            move |point, &[a, b, c, d, e, f, g, h]| {
                let own = old[point].times(mask.own);
                let neighbors = sum_of_four(old, [a, b, c, d]).times(mask.neighbor);
                let faces = sum_of_four(face_points, [e, f, g, h]).times(mask.face);
                own + (neighbors + faces)
            },
        );
    }

    /// The limit position of each point. Each quad adds its share to its points, because rings for the
    /// finest level would double the memory.
    fn limit<T: Blend>(&self, old: &[T], mut new: Buffer<T>) -> Buffer<T> {
        let mask = Target::Limit.smooth_mask(REGULAR_VALENCE);
        let (quads, _) = self.corners.as_chunks::<4>();
        let points = new.make_mut();
        let face_point = |face: usize| sum_of_four(old, quads[face]).times(0.25);
        let (irregular, ()) = rayon::join(
            || self.stencils.evaluate(old, face_point),
            || {
                fill(points, old, move |_, value| value.times(mask.own));
                for &quad in quads {
                    let face_share = sum_of_four(old, quad).times(mask.face / 4.0);
                    for corner in 0..4 {
                        let point = &mut points[quad[corner] as usize];
                        let neighbor = old[quad[(corner + 1) % 4] as usize];
                        *point = *point + (face_share + neighbor.times(mask.neighbor));
                    }
                }
            },
        );
        self.stencils.overwrite(points, irregular);
        new
    }
}

/// Applies the passes one after the other.
impl Blender for [Pass] {
    fn blend<T: Blend>(&self, values: &[T]) -> Buffer<T> {
        let Some((first, rest)) = self.split_first() else {
            return values.into();
        };
        rest.iter()
            .fold(first.blend(values), |values, pass| pass.blend(&values))
    }
}
