//! Low-discrepancy numbers: the first two Sobol dimensions, shuffled and scrambled by hashing, after
//! Burley, "Practical Hash-based Owen Scrambling" (2020).
//!
//! The scrambling is done once, into tables. Each pair of dimensions of each pixel then picks a table,
//! and flips bits of its index and its values, which keeps it stratified.

use std::f32::consts::PI;

use maquette::glam::{Vec2, Vec3A};

const TABLES: u32 = 64;
/// The greatest `f32` below one.
pub(crate) const ALMOST_ONE: f32 = 1.0 - f32::EPSILON / 2.0;

pub(crate) struct Sequences {
    points: Vec<[u32; 2]>,
    /// Each table has two to the power of this.
    bits: u32,
    seed: u32,
}

#[derive(Clone, Copy)]
pub(crate) struct Sampler<'a> {
    sequences: &'a Sequences,
    sample: u32,
    pixel: u64,
    state: u64,
}

impl Sequences {
    pub(crate) fn new(samples: u32, seed: u32) -> Self {
        let bits = samples.clamp(16, 4096).next_power_of_two().ilog2();
        let point = |at: u32| {
            let seeds = [0, 1, 2].map(|use_| mix(u64::from((at >> bits) * 3 + use_ + 1)) as u32);
            let index = scramble((at % (1 << bits)).reverse_bits(), seeds[0]).reverse_bits();
            // The second dimension's matrix is Pascal's triangle modulo 2.
            let masks = [
                (1, 0x5555_5555),
                (2, 0x3333_3333),
                (4, 0x0F0F_0F0F),
                (8, 0x00FF_00FF),
                (16, 0xFFFF),
            ];
            let second = masks
                .iter()
                .fold(index, |bits, (shift, mask)| bits ^ (bits >> shift & mask));
            [scramble(index, seeds[1]), scramble(second, seeds[2])].map(u32::reverse_bits)
        };
        Self {
            points: (0..TABLES << bits).map(point).collect(),
            bits,
            seed,
        }
    }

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

    /// The next pair, each from 0 up to but not including 1.
    #[inline]
    pub(crate) fn pair(&mut self) -> Vec2 {
        self.state = self.state.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let (points, product) = (
            &self.sequences.points,
            u128::from(self.state) * u128::from(self.state ^ 0xE703_7ED1_A0B4_28DB),
        );
        let random = product as u64 ^ (product >> 64) as u64;
        let [x, y] = points[(random as usize ^ self.sample as usize) & (points.len() - 1)];
        let unit = |bits: u32| (bits >> 8) as i32 as f32 / (1 << 24) as f32;
        Vec2::new(
            unit(x ^ (random >> 32) as u32),
            unit(y ^ (random >> 9) as u32),
        )
    }
}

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

/// A permutation in which each bit depends only on those below it.
fn scramble(bits: u32, seed: u32) -> u32 {
    let factors = [0x6C50_B47C, 0xB82F_1E52, 0xC7AF_E638, 0x8D22_F6E6];
    factors.iter().fold(bits.wrapping_add(seed), |x, &factor| {
        x ^ x.wrapping_mul(factor)
    })
}

/// The point of the unit circle at a share of a turn, to within 1e-6 and with no branch.
#[inline]
pub(crate) fn on_circle(turn: f32) -> Vec2 {
    let half = (turn - 0.5) * PI;
    // The series of sin(x)/x and of cos(x) side by side, in pairs of terms that do not wait for each other.
    let (x2, terms) = (half * half, |sine: f32, cosine: f32| {
        Vec2::new(1.0 / sine, 1.0 / cosine)
    });
    let x4 = x2 * x2;
    let series = (Vec2::ONE - terms(6.0, 2.0) * x2)
        + (terms(120.0, 24.0) - terms(5040.0, 720.0) * x2) * x4
        + (terms(362_880.0, 40_320.0) - terms(39_916_800.0, 3_628_800.0) * x2) * (x4 * x4);
    let (sine, cosine) = (series.x * half, series.y);
    Vec2::new(sine * sine - cosine * cosine, -2.0 * sine * cosine)
}

#[inline]
pub(crate) fn on_disc(random: Vec2) -> Vec2 {
    on_circle(random.x) * random.y.sqrt()
}

/// The unit vector that has this Z, at a share of a turn about that axis.
#[inline]
pub(crate) fn on_sphere(turn: f32, z: f32) -> Vec3A {
    (on_circle(turn) * (1.0 - z * z).max(0.0).sqrt())
        .extend(z)
        .into()
}

/// A direction around Z, whose density is its cosine over π.
#[inline]
pub(crate) fn by_cosine(random: Vec2) -> Vec3A {
    on_disc(random).extend((1.0 - random.y).sqrt()).into()
}

/// Chooses among things in proportion to their weights.
pub(crate) struct Distribution {
    /// The chance of all before each, and then one.
    steps: Vec<f32>,
    pub total: f64,
}

impl Distribution {
    /// `None` unless the weights have a sum above zero.
    pub(crate) fn new(weights: impl Iterator<Item = f32>) -> Option<Self> {
        let mut total = 0.0;
        let sums = Vec::from_iter(weights.map(|weight| {
            total += f64::from(weight);
            total
        }));
        let steps = std::iter::once(0.0).chain(sums.iter().map(|sum| (sum / total) as f32));
        (total > 0.0 && total.is_finite()).then(|| Self {
            steps: steps.collect(),
            total,
        })
    }

    #[inline]
    pub(crate) fn chance(&self, index: usize) -> f32 {
        self.steps[index + 1] - self.steps[index]
    }

    /// The one that `random` picks, and what is left of that number, stretched back to its range.
    #[inline]
    pub(crate) fn pick(&self, random: f32) -> (usize, f32) {
        let index = self.steps.partition_point(|&step| step <= random) - 1;
        (
            index,
            ((random - self.steps[index]) / self.chance(index)).min(ALMOST_ONE),
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_power_of_two_of_samples_fills_every_grid_of_as_many_cells() {
        let sequences = Sequences::new(256, 3);
        for (count, stage) in [(16, 0), (64, 1), (64, 9)] {
            for columns in (0..=u32::ilog2(count)).map(|power| 1 << power) {
                let cell = |sample| {
                    let at = sequences.sampler(7, sample).at_stage(stage).pair()
                        * Vec2::new(columns as f32, (count / columns) as f32);
                    at.y as u32 * columns + at.x as u32
                };
                assert_eq!(
                    (0..count)
                        .fold(0u64, |seen, sample| seen | 1 << cell(sample))
                        .count_ones(),
                    count
                );
            }
        }
    }

    #[test]
    fn the_quick_circle_is_the_circle() {
        for turn in (0..=1000).map(|step| step as f32 / 1000.0) {
            assert!(
                on_circle(turn).abs_diff_eq(Vec2::from_angle(2.0 * PI * turn), 2e-6),
                "{turn}"
            );
        }
    }

    #[test]
    fn what_has_no_weight_is_never_picked() {
        let distribution = Distribution::new([0.0, 1.0, 0.0, 3.0, 0.0].into_iter()).unwrap();
        assert_eq!(
            [0.0, 0.125, 0.25, ALMOST_ONE].map(|random| distribution.pick(random).0),
            [1, 1, 3, 3]
        );
        assert_eq!(distribution.pick(0.125).1, 0.5);
    }
}
