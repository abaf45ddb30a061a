//! Noise kernels. A seed gives the same values, to the bit, on every platform, with every
//! instruction set, one at a time or in batches, and in every release.
//!
//! ```
//! use glam::Vec3;
//! use maquette_noise::{Fractal, Noise, Pattern};
//!
//! let noise = Noise::new(7, 10)?;
//! let clouds = Pattern::fractal(Fractal::fbm(4.5)?);
//! let points = [Vec3::splat(0.3), Vec3::new(5.1, 0.2, -3.4)];
//! let mut values = [0.0; 2];
//! noise.sample_all(&clouds, &points, &mut values)?;
//! assert_eq!(values[1], noise.sample(&clouds, points[1]));
//! # Ok::<(), maquette_noise::NoiseError>(())
//! ```
//!
//! A coordinate that is NaN or beyond ±4,194,304, where `f32` has no fractions left, counts as zero.

mod batch;
mod fractal;
mod lattice;
mod noise;
mod pattern;
mod perlin;
mod random;
mod simd;
mod voronoi;

pub use fractal::Fractal;
pub use noise::{Noise, Point};
pub use pattern::Pattern;
pub use random::Random;
pub use simd::InstructionSet;
#[doc(hidden)]
pub use simd::Kernel;
pub use voronoi::Nearest;

/// An argument that a noise cannot work with.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct NoiseError(String);

/// Fails with `rule` as the message unless it `holds`.
fn require(holds: bool, rule: std::fmt::Arguments) -> Result<(), NoiseError> {
    if holds {
        Ok(())
    } else {
        Err(NoiseError(rule.to_string()))
    }
}
