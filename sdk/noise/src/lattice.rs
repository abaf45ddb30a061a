//! The grid of cells that every noise is built on, and the hash of a cell.

/// One for each axis. A cell's hash is the exclusive or of `permutation[coordinate] * factor` over its
/// axes, times `MIX`. Three independent look-ups are much faster than a chain of them.
pub(crate) const FACTORS: [u32; 4] = [0x9E37_79B1, 0x85EB_CA77, 0xC2B2_AE3D, 0x27D4_EB2F];
pub(crate) const MIX: u32 = 0x2C1B_3C6D;

/// This is 1.5 × 2²³. Adding it to a float below 2²² leaves the nearest whole number in the low bits.
const ROUNDER: f32 = 12_582_912.0;
/// This is 2²². A coordinate from here on counts as zero.
const REACH: f32 = 4_194_304.0;

/// A whole number in two forms.
#[derive(Clone, Copy)]
pub(crate) struct Whole {
    pub float: f32,
    /// In two's complement.
    pub bits: u32,
}

/// Where a coordinate is along one axis of the lattice.
#[derive(Clone, Copy)]
pub(crate) struct Location {
    pub cell: Whole,
    /// How far into the cell it is, from 0 to 1.
    pub fraction: f32,
}

/// The whole number at or below `x`, for `x` within reach. Unlike `f32::floor`, it needs no rounding
/// instruction, so it vectorises with every instruction set.
#[inline(always)]
pub(crate) fn floor(x: f32) -> Whole {
    let shifted = x + ROUNDER;
    let shifted = if shifted - ROUNDER > x {
        shifted - 1.0
    } else {
        shifted
    };
    Whole {
        float: shifted - ROUNDER,
        bits: shifted.to_bits().wrapping_sub(ROUNDER.to_bits()),
    }
}

#[inline(always)]
pub(crate) fn locate(x: f32) -> Location {
    let x = if x.abs() < REACH { x } else { 0.0 };
    let cell = floor(x);
    Location {
        cell,
        fraction: x - cell.float,
    }
}

/// A table whose length is a power of two, so that any index wraps into it.
#[derive(Clone, Copy)]
pub(crate) struct Table<'a>(pub &'a [u32]);

impl Table<'_> {
    /// Replaces each index with its entry.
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
