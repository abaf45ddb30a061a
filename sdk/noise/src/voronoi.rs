//! Voronoi noise, also called Worley or cellular noise: the distances to the nearest of one random
//! point in each cell, found exactly.
//!
//! `D` is the number of dimensions, and `N` that of the lanes: the points that are worked on together.
//! The loops over lanes must stay free of branches and calls, so that the compiler vectorises them.
#![allow(
    clippy::needless_range_loop,
    reason = "the lanes of several arrays go together"
)]

use crate::lattice::{FACTORS, MIX, Table, locate};

/// The `ORDER` nearest points of a Voronoi noise, the nearest first.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Nearest<const ORDER: usize> {
    /// How far each is.
    pub distances: [f32; ORDER],
    /// The index of each in [`Noise::random_points`](crate::Noise::random_points), which is the same
    /// all over its cell.
    pub indices: [u32; ORDER],
}

impl<const ORDER: usize> Default for Nearest<ORDER> {
    fn default() -> Self {
        Self {
            distances: [0.0; ORDER],
            indices: [0; ORDER],
        }
    }
}

/// The cells of one axis, in steps towards the nearer side of the point's own, which is also their
/// order of distance. The third nearest point is always within 2.3, and the next step is beyond 2.5.
const STEPS: [i32; 6] = [0, 1, -1, 2, -2, 3];

/// Where byte `axis` of an entry of the random table puts a point within its cell.
#[inline(always)]
pub(crate) fn offset(entry: u32, axis: usize) -> f32 {
    ((entry >> (8 * axis) & 255) as i32 as f32 + 0.5) / 256.0
}

/// One step along one axis, for each lane.
#[derive(Clone, Copy)]
struct Slab<const N: usize> {
    hash: [u32; N],
    /// From the point to the cell's low side.
    start: [f32; N],
    /// The square of the distance from the point to the cell.
    gap: [f32; N],
}

/// The `ORDER` nearest points that each lane has found so far, the nearest first.
pub(crate) struct Search<const ORDER: usize, const N: usize> {
    pub squared_distances: [[f32; N]; ORDER],
    pub indices: [[u32; N]; ORDER],
}

#[inline(always)]
fn slab<const N: usize>(pairs: Table, coordinates: &[f32; N], axis: usize, step: i32) -> Slab<N> {
    let mut slab = Slab {
        hash: [0; N],
        start: [0.0; N],
        gap: [0.0; N],
    };
    for lane in 0..N {
        let location = locate(coordinates[lane]);
        let signed = if location.fraction < 0.5 { -step } else { step };
        let start = signed as f32 - location.fraction;
        let gap = if signed > 0 {
            start
        } else if signed < 0 {
            start + 1.0
        } else {
            0.0
        };
        slab.hash[lane] = location.cell.bits.wrapping_add_signed(signed);
        slab.start[lane] = start;
        slab.gap[lane] = gap * gap;
    }
    pairs.gather(&mut slab.hash);
    for hash in &mut slab.hash {
        *hash = (*hash & 0xFFFF).wrapping_mul(FACTORS[axis]);
    }
    slab
}

impl<const ORDER: usize, const N: usize> Search<ORDER, N> {
    /// Every lane visits the cells that any lane needs. Those that it does not need cannot change its
    /// result, so a lane's neighbours make no difference to it.
    #[inline(always)]
    pub(crate) fn run<const D: usize>(pairs: Table, random: Table, points: &[[f32; N]; D]) -> Self {
        let mut search = Self {
            squared_distances: [[f32::MAX; N]; ORDER],
            indices: [[0; N]; ORDER],
        };
        let mut slabs = [[Slab {
            hash: [0; N],
            start: [0.0; N],
            gap: [0.0; N],
        }; STEPS.len()]; D];
        // An odometer over the steps of each axis, of which `axis` is the wheel that turns. Once a step
        // is too far away for every lane, so are all after it, and the axis before takes its next.
        let mut steps = [0; D];
        let mut axis = 0;
        // How many slabs of each axis have been made; most searches need only the first few.
        let mut made = [0; D];
        // `gaps[axis]` sums the gaps of the axes up to it.
        let mut gaps = [[0.0; N]; D];
        loop {
            let step = steps[axis];
            if step == made[axis] && step < STEPS.len() {
                slabs[axis][step] = slab(pairs, &points[axis], axis, STEPS[step]);
                made[axis] += 1;
            }
            let mut is_needed = false;
            if let Some(slab) = slabs[axis].get(step) {
                let before = if axis == 0 { [0.0; N] } else { gaps[axis - 1] };
                for lane in 0..N {
                    gaps[axis][lane] = before[lane] + slab.gap[lane];
                    is_needed |= gaps[axis][lane] < search.squared_distances[ORDER - 1][lane];
                }
            }
            if !is_needed {
                if axis == 0 {
                    return search;
                }
                axis -= 1;
            } else if axis + 1 < D {
                axis += 1;
                steps[axis] = 0;
                continue;
            } else {
                search.visit::<D>(
                    random,
                    std::array::from_fn(|axis| &slabs[axis][steps[axis]]),
                );
            }
            steps[axis] += 1;
        }
    }

    /// Ranks the random point of one cell, which is given by a slab of each axis.
    #[inline(always)]
    fn visit<const D: usize>(&mut self, random: Table, cell: [&Slab<N>; D]) {
        let shift = 32 - random.0.len().trailing_zeros();
        let mut indices = [0; N];
        for lane in 0..N {
            let mut hash = 0;
            for slab in cell {
                hash ^= slab.hash[lane];
            }
            indices[lane] = hash.wrapping_mul(MIX) >> shift;
        }
        let mut entries = indices;
        random.gather(&mut entries);
        let mut squares = [0.0; N];
        for lane in 0..N {
            for axis in 0..D {
                let along = cell[axis].start[lane] + offset(entries[lane], axis);
                squares[lane] += along * along;
            }
        }
        // The new point sinks through the ranks, and takes the one that it displaces on down.
        for (ranked, ranked_indices) in self.squared_distances.iter_mut().zip(&mut self.indices) {
            for lane in 0..N {
                let new = squares[lane];
                let old = ranked[lane];
                // This swaps the two indices where the new point is nearer, without a branch.
                let swap =
                    (indices[lane] ^ ranked_indices[lane]) & u32::from(new < old).wrapping_neg();
                ranked_indices[lane] ^= swap;
                indices[lane] ^= swap;
                // Floats that are not negative are in the order of their bits.
                ranked[lane] = f32::from_bits(new.to_bits().min(old.to_bits()));
                squares[lane] = f32::from_bits(new.to_bits().max(old.to_bits()));
            }
        }
    }
}
