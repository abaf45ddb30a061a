//! Low-discrepancy numbers: the first two Sobol dimensions, shuffled and scrambled by hashing, after
//! Burley, "Practical Hash-based Owen Scrambling" (2020).

use maquette::glam::Vec2;

#[derive(Clone, Copy)]
pub(crate) struct Sampler {
    sample: u32,
    state: u32,
}

impl Sampler {
    pub(crate) fn new(pixel: u32, sample: u32, seed: u32) -> Self {
        Self { sample, state: hash(pixel ^ hash(seed)) }
    }

    /// The next pair, each from 0 up to but not including 1.
    pub(crate) fn pair(&mut self) -> Vec2 {
        self.state = hash(self.state.wrapping_add(0x9E37_79B9));
        let index = scramble(self.sample.reverse_bits(), self.state).reverse_bits();
        // The second dimension's matrix is Pascal's triangle modulo 2.
        let masks =
            [(1, 0x5555_5555), (2, 0x3333_3333), (4, 0x0F0F_0F0F), (8, 0x00FF_00FF), (16, 0xFFFF)];
        let second = masks.iter().fold(index, |bits, (shift, mask)| bits ^ (bits >> shift & mask));
        let unit =
            |bits, seed| (scramble(bits, seed).reverse_bits() >> 8) as f32 / (1 << 24) as f32;
        let seed = hash(self.state);
        Vec2::new(unit(index, seed), unit(second, hash(seed)))
    }
}

fn hash(x: u32) -> u32 {
    let x = (x ^ x >> 16).wrapping_mul(0x7FEB_352D);
    let x = (x ^ x >> 15).wrapping_mul(0x846C_A68B);
    x ^ x >> 16
}

/// A permutation in which each bit depends only on those below it.
fn scramble(bits: u32, seed: u32) -> u32 {
    let factors = [0x6C50_B47C, 0xB82F_1E52, 0xC7AF_E638, 0x8D22_F6E6];
    factors.iter().fold(bits.wrapping_add(seed), |x, &factor| x ^ x.wrapping_mul(factor))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sixty_four_samples_fill_every_grid_of_sixty_four_cells() {
        for columns in [1, 2, 4, 8, 16, 32, 64] {
            let cell = |sample| {
                let at = Sampler::new(7, sample, 3).pair()
                    * Vec2::new(columns as f32, (64 / columns) as f32);
                at.y as u32 * columns + at.x as u32
            };
            assert_eq!((0..64).fold(0u64, |seen, sample| seen | 1 << cell(sample)), u64::MAX);
        }
    }
}
