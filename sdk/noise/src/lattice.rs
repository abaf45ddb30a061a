//! The grid of cells that every noise is built on, and the hash of a cell.

/// One for each axis. A cell's hash is the exclusive or of `permutation[coordinate] * factor` over its
/// axes, times `MIX`. Three independent look-ups are much faster than a chain of them.
pub(crate) const FACTORS: [u32; 4] = [0x9E37_79B1, 0x85EB_CA77, 0xC2B2_AE3D, 0x27D4_EB2F];
pub(crate) const MIX: u32 = 0x2C1B_3C6D;

/// Adding this to a float below 2²² leaves the nearest whole number in the low bits.
const ROUNDER: f32 = 12_582_912.0;
const REACH: f32 = 4_194_304.0;

/// The whole number at or below `x`, as a float and as bits, for `x` within reach.
#[inline(always)]
pub(crate) fn floor(x: f32) -> (f32, u32) {
    let shifted = x + ROUNDER;
    let shifted = if shifted - ROUNDER > x {
        shifted - 1.0
    } else {
        shifted
    };
    (
        shifted - ROUNDER,
        shifted.to_bits().wrapping_sub(ROUNDER.to_bits()),
    )
}

/// The cell that a coordinate is in, as a float and as bits, and how far into it.
#[inline(always)]
pub(crate) fn locate(x: f32) -> (f32, u32, f32) {
    let x = if x.abs() < REACH { x } else { 0.0 };
    let (whole, bits) = floor(x);
    (whole, bits, x - whole)
}

/// A table whose length is a power of two, so that any index wraps into it.
#[derive(Clone, Copy)]
pub(crate) struct Table<'a>(pub &'a [u32]);

impl Table<'_> {
    #[inline(always)]
    pub(crate) fn gather<const N: usize>(self, indices: &mut [u32; N]) {
        let Some(mask) = self.0.len().checked_sub(1) else {
            return;
        };
        for index in indices {
            *index = self.0[*index as usize & mask];
        }
    }
}
