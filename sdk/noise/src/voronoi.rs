//! Distances to the nearest of one random point in each cell, found exactly.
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

pub(crate) struct Search<const ORDER: usize, const N: usize> {
    pub squares: [[f32; N]; ORDER],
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
        let (_, cell, within) = locate(coordinates[lane]);
        let signed = if within < 0.5 { -step } else { step };
        let start = signed as f32 - within;
        let gap = if signed > 0 {
            start
        } else if signed < 0 {
            start + 1.0
        } else {
            0.0
        };
        (slab.hash[lane], slab.start[lane], slab.gap[lane]) =
            (cell.wrapping_add_signed(signed), start, gap * gap);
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
            squares: [[f32::MAX; N]; ORDER],
            indices: [[0; N]; ORDER],
        };
        let mut slabs = [[Slab {
            hash: [0; N],
            start: [0.0; N],
            gap: [0.0; N],
        }; STEPS.len()]; D];
        // An odometer over the steps of each axis. `gaps[axis]` sums those of the axes up to it.
        let (mut steps, mut made, mut gaps, mut axis) = ([0; D], [0; D], [[0.0; N]; D], 0);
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
                    is_needed |= gaps[axis][lane] < search.squares[ORDER - 1][lane];
                }
            }
            if is_needed && axis + 1 < D {
                axis += 1;
                steps[axis] = 0;
                continue;
            } else if is_needed {
                search.visit::<D>(
                    random,
                    std::array::from_fn(|axis| &slabs[axis][steps[axis]]),
                );
            } else if axis == 0 {
                return search;
            } else {
                axis -= 1;
            }
            steps[axis] += 1;
        }
    }

    #[inline(always)]
    fn visit<const D: usize>(&mut self, random: Table, cell: [&Slab<N>; D]) {
        let (mut indices, shift) = ([0; N], 32 - random.0.len().trailing_zeros());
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
        for (ranked, ranked_indices) in self.squares.iter_mut().zip(&mut self.indices) {
            for lane in 0..N {
                let (new, old) = (squares[lane], ranked[lane]);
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
