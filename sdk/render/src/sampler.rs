//! Low-discrepancy numbers: a padded 2D Sobol sequence, shuffled and Owen-scrambled by hashing,
//! after Burley, "Practical Hash-based Owen Scrambling" (2020).
//!
//! The scrambling is done once, into tables. Each pair of dimensions of each pixel then picks a
//! table, and flips bits of its index and its values, which keeps it stratified.

use maquette::glam::Vec2;

/// The number of differently scrambled copies of the sequence.
const TABLES: u32 = 64;
/// The greatest `f32` below one.
pub(crate) const ALMOST_ONE: f32 = 1.0 - f32::EPSILON / 2.0;

/// The tables of scrambled points that all samplers of a render draw from.
pub(crate) struct Sequences {
    /// Table after table, with X and Y as fractions of 2³².
    points: Vec<[u32; 2]>,
    /// Each table has two to the power of this many points.
    bits: u32,
    seed: u32,
}

/// The numbers of one sample of one pixel, two dimensions at a time.
#[derive(Clone, Copy)]
pub(crate) struct Sampler<'a> {
    sequences: &'a Sequences,
    /// The index of the sample within a table.
    sample: u32,
    /// A hash of the pixel and the seed.
    pixel: u64,
    /// Stands for the current pair of dimensions.
    state: u64,
}

impl Sequences {
    pub(crate) fn new(samples: u32, seed: u32) -> Self {
        let bits = samples.clamp(16, 4096).next_power_of_two().ilog2();
        let points = (0..TABLES << bits).map(|at| scrambled_sobol(at >> bits, at % (1 << bits)));
        Self {
            points: points.collect(),
            bits,
            seed,
        }
    }

    /// Samples beyond the length of a table go on as if they were another pixel's.
    pub(crate) fn sampler(&self, pixel: u64, sample: u32) -> Sampler<'_> {
        let pixel = mix(pixel ^ mix(u64::from(self.seed) << 32 | u64::from(sample >> self.bits)));
        Sampler {
            sequences: self,
            sample: sample % (1 << self.bits),
            pixel,
            state: pixel,
        }
    }
}

impl Sampler<'_> {
    /// Goes to the dimensions of one stage of a path, so that paths which used different numbers of
    /// them before are in step again.
    #[must_use]
    pub(crate) fn at_stage(self, stage: u32) -> Self {
        Self {
            state: self.pixel ^ (u64::from(stage) + 1).wrapping_mul(0xD134_2543_DE82_EF95),
            ..self
        }
    }

    /// The next two dimensions, each from 0 up to but not including 1.
    #[inline]
    pub(crate) fn next_2d(&mut self) -> Vec2 {
        // A Weyl sequence, hashed by a folded multiplication as in wyrand.
        self.state = self.state.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let product = u128::from(self.state) * u128::from(self.state ^ 0xE703_7ED1_A0B4_28DB);
        let hash = product as u64 ^ (product >> 64) as u64;
        // The hash picks the table, shuffles the samples in it, and gives each value a digital
        // shift.
        let points = &self.sequences.points;
        let [x, y] = points[(hash as usize ^ self.sample as usize) & (points.len() - 1)];
        let unit = |bits: u32| (bits >> 8) as i32 as f32 / (1 << 24) as f32;
        Vec2::new(unit(x ^ (hash >> 32) as u32), unit(y ^ (hash >> 9) as u32))
    }
}

/// Point number `index` of one table.
fn scrambled_sobol(table: u32, index: u32) -> [u32; 2] {
    let seed = |purpose: u32| mix(u64::from(table * 3 + purpose + 1)) as u32;
    let shuffled = laine_karras(index.reverse_bits(), seed(0)).reverse_bits();
    // The first dimension is the index with its bits reversed: the van der Corput sequence.
    let x = laine_karras(shuffled, seed(1));
    let y = laine_karras(second_sobol_dimension(shuffled), seed(2));
    [x.reverse_bits(), y.reverse_bits()]
}

/// Multiplies by the second dimension's generator matrix, which is Pascal's triangle modulo 2. The
/// bits of the result are reversed.
fn second_sobol_dimension(index: u32) -> u32 {
    let mut bits = index;
    bits ^= (bits >> 1) & 0x5555_5555;
    bits ^= (bits >> 2) & 0x3333_3333;
    bits ^= (bits >> 4) & 0x0F0F_0F0F;
    bits ^= (bits >> 8) & 0x00FF_00FF;
    bits ^ ((bits >> 16) & 0xFFFF)
}

/// The Laine-Karras permutation, in which each bit depends only on those below it. On reversed bits
/// that is an Owen scramble.
fn laine_karras(bits: u32, seed: u32) -> u32 {
    let mut bits = bits.wrapping_add(seed);
    for factor in [0x6C50_B47C, 0xB82F_1E52, 0xC7AF_E638, 0x8D22_F6E6] {
        bits ^= bits.wrapping_mul(factor);
    }
    bits
}

/// A hash: the finalizer of SplitMix64.
#[inline]
pub(crate) fn mix(x: u64) -> u64 {
    let x = (x ^ x >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    let x = (x ^ x >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
    x ^ x >> 31
}

/// The high bits of a hash, as a number from 0 up to but not including 1.
#[inline]
pub(crate) fn fraction(hash: u64) -> f32 {
    (hash >> 40) as f32 / (1 << 24) as f32
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_power_of_two_of_samples_fills_every_grid_of_as_many_cells() {
        let sequences = Sequences::new(256, 3);
        for (count, stage) in [(16, 0), (64, 1), (64, 9)] {
            for columns in (0..=u32::ilog2(count)).map(|power| 1 << power) {
                let grid = Vec2::new(columns as f32, (count / columns) as f32);
                let mut filled = 0u64;
                for sample in 0..count {
                    let at = sequences.sampler(7, sample).at_stage(stage).next_2d() * grid;
                    filled |= 1 << (at.y as u32 * columns + at.x as u32);
                }
                assert_eq!(filled.count_ones(), count, "a grid of {grid}");
            }
        }
    }
}
