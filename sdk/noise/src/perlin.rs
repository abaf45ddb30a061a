//! Perlin's improved noise (2002), in three and four dimensions.
//!
//! `D` is the number of dimensions, and `N` that of the lanes: the points that are worked on together.
//! The loops over lanes must stay free of branches and calls, so that the compiler vectorises them.
#![allow(
    clippy::needless_range_loop,
    reason = "the lanes of several arrays go together"
)]

use crate::lattice::{FACTORS, MIX, Table, floor, locate};

/// How many bits at the top of a hash choose a gradient.
pub(crate) const fn gradient_bits(dimensions: usize) -> u32 {
    dimensions as u32 + 1
}

/// `x`, negated if this `bit` of `index` is set.
#[inline(always)]
fn signed(x: f32, index: u32, bit: u32) -> f32 {
    f32::from_bits(x.to_bits() ^ (index >> bit << 31))
}

/// The dot product of gradient `index` with `d`. Gradients point to the middles of a cube's edges.
#[inline(always)]
pub(crate) fn gradient_dot<const D: usize>(index: u32, d: [f32; 4]) -> f32 {
    let pick = |first: bool, a: f32, b: f32| if first { a } else { b };
    if D == 3 {
        let second = pick(index < 4, d[1], pick(index & 13 == 12, d[0], d[2]));
        signed(pick(index < 8, d[0], d[1]), index, 0) + signed(second, index, 1)
    } else {
        let kept = [
            pick(index < 8, d[1], d[0]),
            pick(index < 16, d[2], d[1]),
            pick(index < 24, d[3], d[2]),
        ];
        signed(kept[0], index, 0) + signed(kept[1], index, 1) + signed(kept[2], index, 2)
    }
}

/// The noise at each lane's point. `pairs` has each entry of the permutation in its low half, and the
/// next one in its high half, so that one look-up serves both sides of a cell.
#[inline(always)]
pub(crate) fn perlin<const D: usize, const N: usize>(
    pairs: Table,
    periods: Option<&[f32; 4]>,
    points: &[[f32; N]; D],
) -> [f32; N] {
    let mut cells = [[0; N]; D];
    let mut fractions = [[0.0; N]; D];
    for axis in 0..D {
        for lane in 0..N {
            let location = locate(points[axis][lane]);
            cells[axis][lane] = location.cell.bits;
            fractions[axis][lane] = location.fraction;
        }
        match periods {
            None => pairs.gather(&mut cells[axis]),
            Some(periods) => cells[axis] = wrapped_pairs(pairs, periods[axis], &points[axis]),
        }
    }

    let mut values = [0.0; N];
    for lane in 0..N {
        // What the low and the high side of the cell add to a corner's hash, for each axis.
        let mut hashes = [[0; 2]; 4];
        let mut t = [0.0; 4];
        for axis in 0..D {
            let pair = cells[axis][lane];
            hashes[axis] = [
                (pair & 0xFFFF).wrapping_mul(FACTORS[axis]),
                (pair >> 16).wrapping_mul(FACTORS[axis]),
            ];
            t[axis] = fractions[axis][lane];
        }
        values[lane] = if D == 3 {
            cube::<D>(&hashes, t, 0)
        } else {
            blend(cube::<D>(&hashes, t, 0), cube::<D>(&hashes, t, 1), t[3])
        };
    }
    values
}

/// The pair of each coordinate's cell, where the cells repeat after `period`.
#[inline(always)]
fn wrapped_pairs<const N: usize>(pairs: Table, period: f32, coordinates: &[f32; N]) -> [u32; N] {
    let mut low = [0; N];
    let mut high = [0; N];
    for lane in 0..N {
        let cell = locate(coordinates[lane]).cell.float;
        let cell = cell - floor(cell / period).float * period;
        low[lane] = floor(cell).bits;
        high[lane] = if cell + 1.0 == period {
            0
        } else {
            floor(cell).bits + 1
        };
    }
    pairs.gather(&mut low);
    pairs.gather(&mut high);
    for lane in 0..N {
        low[lane] = (low[lane] & 0xFFFF) | (high[lane] << 16);
    }
    low
}

/// From `a` to `b` along the quintic fade curve, whose first two derivatives are zero at both ends.
#[inline(always)]
fn blend(a: f32, b: f32, t: f32) -> f32 {
    a + (b - a) * (t * t * t * (t * (t * 6.0 - 15.0) + 10.0))
}

/// The blend of the eight corners on side `w` of the fourth axis.
#[inline(always)]
fn cube<const D: usize>(hashes: &[[u32; 2]; 4], t: [f32; 4], w: usize) -> f32 {
    let near = blend(
        edge::<D>(hashes, t, [0, 0, w]),
        edge::<D>(hashes, t, [1, 0, w]),
        t[1],
    );
    let far = blend(
        edge::<D>(hashes, t, [0, 1, w]),
        edge::<D>(hashes, t, [1, 1, w]),
        t[1],
    );
    blend(near, far, t[2])
}

/// The blend of the two corners along X that are on these sides of the other axes.
#[inline(always)]
fn edge<const D: usize>(hashes: &[[u32; 2]; 4], t: [f32; 4], [y, z, w]: [usize; 3]) -> f32 {
    let others = hashes[1][y] ^ hashes[2][z] ^ hashes[3][w];
    let shift = 32 - gradient_bits(D);
    let dy = t[1] - y as f32;
    let dz = t[2] - z as f32;
    let dw = t[3] - w as f32;
    let low_gradient = (hashes[0][0] ^ others).wrapping_mul(MIX) >> shift;
    let low = gradient_dot::<D>(low_gradient, [t[0], dy, dz, dw]);
    let high_gradient = (hashes[0][1] ^ others).wrapping_mul(MIX) >> shift;
    let high = gradient_dot::<D>(high_gradient, [t[0] - 1.0, dy, dz, dw]);
    blend(low, high, t[0])
}
