//! A [`Pattern`] says which noise to sample. It is only a checked description, and holds no tables.

use crate::{Fractal, NoiseError, require};

/// What to sample a [`Noise`](crate::Noise) for. Its arguments are checked once, when it is made.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pattern(pub(crate) Kind);

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Kind {
    Perlin,
    Periodic([f32; 4]),
    Fractal(Fractal),
    Voronoi(u32),
}

impl Pattern {
    /// Improved Perlin noise: about −1 to 1, and zero at whole coordinates.
    #[doc(alias = "SNoise")]
    pub const PERLIN: Self = Self(Kind::Perlin);

    /// Perlin noise that repeats after 2 to 65,536 units along X, Y, Z and W, so that it tiles.
    #[doc(alias = "PeriodicSNoise")]
    pub fn periodic(periods: [u32; 4]) -> Result<Self, NoiseError> {
        let fits = periods.iter().all(|period| (2..=1 << 16).contains(period));
        require(
            fits,
            format_args!("each period must be from 2 to 65536, not {periods:?}"),
        )?;
        Ok(Self(Kind::Periodic(periods.map(|period| period as f32))))
    }

    /// Octaves of Perlin noise.
    pub const fn fractal(fractal: Fractal) -> Self {
        Self(Kind::Fractal(fractal))
    }

    /// The distance to the nearest, second or third nearest Voronoi point. For all of them, and their
    /// cells, see [`Noise::voronoi`](crate::Noise::voronoi).
    #[doc(alias = "Worley", alias = "cellular")]
    pub fn voronoi(order: u32) -> Result<Self, NoiseError> {
        require(
            (1..=3).contains(&order),
            format_args!("the order must be 1, 2 or 3, not {order}"),
        )?;
        Ok(Self(Kind::Voronoi(order)))
    }
}
