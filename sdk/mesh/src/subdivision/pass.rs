//! Applying one level's weights to any values. Each result is summed in one order, so it is the same
//! on any number of threads.

use std::ops::Add;

use bytemuck::Pod;
use glam::{Vec2, Vec3, Vec4};
use maquette_buffer::{Array, Buffer};
use rayon::prelude::*;

use super::{CHUNK, weights, zeros};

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

    /// `None` for whole numbers.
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

pub(super) struct Pass {
    pub kind: Kind,
    pub offsets: Option<Buffer<u32>>,
    pub corners: Buffer<u32>,
    /// The two points and the two faces of each edge.
    pub edges: Buffer<[u32; 4]>,
    /// The four neighbours and the four faces of each point, if it has just those.
    pub rings: Buffer<[u32; 8]>,
    /// Each result that is made otherwise, and where its terms end.
    pub exceptions: Vec<(u32, u32)>,
    /// An old point or, past those, the centre of a face; and its weight.
    pub terms: Vec<(u32, f32)>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Smooth,
    Linear,
    /// To the limit surface, adding no points.
    Limit,
}

#[allow(clippy::redundant_locals)]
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
fn sum<T: Blend>(values: &[T], [a, b, c, d]: [u32; 4]) -> T {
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
        if self.kind == Kind::Limit {
            return self.limit(old, earlier.unwrap_or_else(|| zeros(old.len())));
        }
        let faces = self
            .offsets
            .as_ref()
            .map_or(self.corners.len() / 4, |offsets| offsets.len() - 1);
        let mut new = earlier.unwrap_or_else(|| zeros(old.len() + faces + self.edges.len()));
        let (points, rest) = new.make_mut().split_at_mut(old.len());
        let (centers, middles) = rest.split_at_mut(faces);
        match self.offsets.as_deref() {
            None => fill(centers, self.corners.as_chunks().0, move |_, &quad| {
                sum(old, quad).times(0.25)
            }),
            Some(offsets) => fill(centers, &offsets[1..], |face, &end| {
                let points = &self.corners[offsets[face] as usize..end as usize];
                points
                    .iter()
                    .fold(T::zeroed(), |sum, &point| sum + old[point as usize])
                    .times(1.0 / points.len() as f32)
            }),
        }
        let centers = &*centers;
        let pair = |values: &[T], a: u32, b: u32| values[a as usize] + values[b as usize];
        if self.kind == Kind::Linear {
            points.copy_from_slice(old);
            fill(middles, &self.edges, move |_, &[a, b, ..]| {
                pair(old, a, b).times(0.5)
            });
            return new;
        }
        let [own, neighbor, center] = weights::smooth(4.0);
        let edges = || {
            fill(middles, &self.edges, move |_, &[a, b, left, right]| {
                (pair(old, a, b) + pair(centers, left, right)).times(0.25)
            })
        };
        let rings = || {
            fill(
                points,
                &self.rings,
                move |point, &[a, b, c, d, e, f, g, h]| {
                    old[point].times(own)
                        + (sum(old, [a, b, c, d]).times(neighbor)
                            + sum(centers, [e, f, g, h]).times(center))
                },
            );
        };
        let (values, ..) = rayon::join(
            || self.exceptional_values(old, |face| centers[face]),
            || rayon::join(edges, rings),
        );
        let all = new.make_mut();
        self.exceptions
            .iter()
            .zip(values)
            .for_each(|(&(index, _), value)| all[index as usize] = value);
        new
    }
    /// Each quad adds its share to its points. Rings for the finest level would double the memory.
    fn limit<T: Blend>(&self, old: &[T], mut new: Buffer<T>) -> Buffer<T> {
        let ([own, neighbor, center], quads, points) = (
            weights::limit(4.0),
            self.corners.as_chunks::<4>().0,
            new.make_mut(),
        );
        let regular = || {
            fill(points, old, move |_, value| value.times(own));
            for &quad in quads {
                let share = sum(old, quad).times(center / 4.0);
                for corner in 0..4 {
                    let point = &mut points[quad[corner] as usize];
                    *point =
                        *point + (share + old[quad[(corner + 1) % 4] as usize].times(neighbor));
                }
            }
        };
        let (values, ()) = rayon::join(
            || self.exceptional_values(old, |face| sum(old, quads[face]).times(0.25)),
            regular,
        );
        self.exceptions
            .iter()
            .zip(values)
            .for_each(|(&(index, _), value)| points[index as usize] = value);
        new
    }

    fn exceptional_values<T: Blend>(
        &self,
        old: &[T],
        center: impl Fn(usize) -> T + Sync,
    ) -> Vec<T> {
        let mut values = vec![T::zeroed(); self.exceptions.len()];
        fill(&mut values, &self.exceptions, |index, &(_, end)| {
            let start = index
                .checked_sub(1)
                .map_or(0, |before| self.exceptions[before].1);
            let source = |index: usize| {
                old.get(index)
                    .copied()
                    .unwrap_or_else(|| center(index - old.len()))
            };
            // The largest term comes first. Added last, it does not round away hundreds of small ones.
            let terms = self.terms[start as usize..end as usize].iter().rev();
            terms.fold(T::zeroed(), |sum, &(index, weight)| {
                sum + source(index as usize).times(weight)
            })
        });
        values
    }
}

impl Blender for [Pass] {
    fn blend<T: Blend>(&self, values: &[T]) -> Buffer<T> {
        let Some((first, rest)) = self.split_first() else {
            return values.into();
        };
        rest.iter()
            .fold(first.blend(values), |values, pass| pass.blend(&values))
    }
}
