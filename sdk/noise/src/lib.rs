//! Noise kernels. A seed gives the same values on every platform and in every release.
#![forbid(unsafe_code)]

use glam::{IVec3, Vec3};

/// Gradient noise with a period of 256.
#[derive(Clone, Debug)]
pub struct Noise {
    permutation: [u8; 256],
}

impl Noise {
    /// The noise that belongs to `seed`.
    pub fn new(seed: u32) -> Self {
        let mut permutation = std::array::from_fn(|i| i as u8);
        let mut state = u64::from(seed);
        for i in (1..256).rev() {
            state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
            permutation.swap(i, (state >> 33) as usize % (i + 1));
        }
        Self { permutation }
    }

    /// Improved Perlin noise: about −1 to 1, and zero at whole coordinates.
    pub fn perlin(&self, point: Vec3) -> f32 {
        if !point.is_finite() {
            return 0.0;
        }
        let (cell, t) = (point.floor().as_ivec3() & 255, point - point.floor());
        let fade = t * t * t * (t * (t * 6.0 - 15.0) + 10.0);
        let corner = |i: i32| {
            let offset = IVec3::new(i & 1, i >> 1 & 1, i >> 2);
            let hash = ((cell + offset).to_array().iter())
                .fold(0, |hash, c| i32::from(self.permutation[((hash + c) & 255) as usize]));
            let d = t - offset.as_vec3();
            let (u, v) = [(d.x, d.y), (d.x, d.z), (d.y, d.z)][(hash >> 2) as usize % 3];
            let weight = Vec3::select(offset.cmpeq(IVec3::ONE), fade, 1.0 - fade).element_product();
            weight * (if hash & 1 == 0 { u } else { -u } + if hash & 2 == 0 { v } else { -v })
        };
        (0..8).map(corner).sum()
    }

    /// A sum of `octaves` layers, each at twice the frequency and half the height of the last.
    pub fn fbm(&self, point: Vec3, octaves: u32) -> f32 {
        (0..octaves as i32).map(|i| self.perlin(point * 2f32.powi(i)) * 0.5f32.powi(i)).sum()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    proptest::proptest! {
        #[test]
        fn noise_is_zero_on_the_lattice_and_continuous_across_it(seed: u32, cell: [i8; 3]) {
            let (noise, corner) = (Noise::new(seed), Vec3::from(cell.map(f32::from)));
            assert_eq!(noise.perlin(corner), 0.0);
            let on_face = corner + Vec3::new(0.0, 0.3, 0.6);
            let step = Vec3::X * 1e-3;
            assert!((noise.perlin(on_face + step) - noise.perlin(on_face - step)).abs() < 1e-2);
        }
    }
}
