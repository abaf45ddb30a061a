//! The Noise shader: a fractal sum of octaves of one basis, mapped to two colours.
//!
//! Perlin and Voronoi noise are those of `maquette::noise`. OpenSimplex and value noise are from
//! the `noise` crate.

use ::noise::{
    core::{open_simplex::open_simplex_3d, value::value_3d},
    permutationtable::NoiseHasher,
};
use maquette::{
    noise::{Fractal, Noise, Pattern},
    prelude::*,
};

/// The noise that each octave is made of.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Param)]
#[non_exhaustive]
pub enum NoiseBasis {
    /// Soft blobs.
    #[default]
    Perlin,
    /// Cells, darkest at their centres.
    Voronoi,
    /// Soft blobs that do not line up with the axes.
    OpenSimplex,
    /// Blurred blocks.
    Value,
}

/// How the octaves are put together.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Param)]
#[non_exhaustive]
pub enum NoiseFractal {
    /// Like clouds.
    #[default]
    Fbm,
    /// Billows with creases between them.
    Turbulence,
    /// Sharp crests and smooth valleys.
    Ridged,
}

/// Clouds between two colours. They fill the object's space, so they need no UVs.
#[derive(Plugin)]
#[plugin(id = "org.maquette.noise", label = "Noise", version = 2)]
pub struct NoiseShader {
    /// The colour where the noise is lowest.
    pub low: Color,
    /// The colour where it is highest.
    #[param(default = Color::WHITE)]
    pub high: Color,
    /// The noise that each octave is made of.
    pub basis: NoiseBasis,
    /// How the octaves are put together.
    pub fractal: NoiseFractal,
    /// The size of the largest features.
    #[param(default = 0.25, min = 1e-6, unit = Length)]
    pub size: f32,
    /// How many layers of ever finer detail there are. A fraction fades the last one in.
    #[param(default = 4.0, min = 1.0, max = 15.0)]
    pub octaves: f32,
    /// How quickly one colour turns into the other.
    #[param(default = 1.0, min = 0.0)]
    pub contrast: f32,
    /// Each seed gives another pattern.
    pub seed: u32,
    /// Shifts each octave off whole coordinates. Perlin noise is zero at those, so without this it can
    /// be flat on a regular grid.
    #[param(default = true)]
    pub stagger: bool,
    #[scratch]
    noise: Option<Noise>,
}

impl Migrate for NoiseShader {
    fn migrate(from: u32, params: &mut Map) -> Result<()> {
        if from < 2 && params.get("stagger").is_none() {
            params.insert("stagger", Value::Bool(false));
        }
        Ok(())
    }
}

/// The shift of a staggered octave, in its own cells. No part is near a simple fraction.
const STAGGER: Vec3 = vec3(0.381_966, 0.414_214, 0.732_051);

/// The noise has a table of two to this power entries.
const TABLE_BITS: u32 = 10;

/// A fractal, and where its sums usually lie.
struct Octaves {
    fractal: Fractal,
    /// The sum that is half way between the two colours.
    middle: f32,
    /// The usual distance from the lowest sum to the highest.
    spread: f32,
}

impl Octaves {
    fn new(kind: NoiseFractal, count: f32) -> Result<Self> {
        Ok(match kind {
            NoiseFractal::Fbm => Self {
                fractal: Fractal::fbm(count)?,
                middle: 0.0,
                spread: 2.0,
            },
            NoiseFractal::Turbulence => Self {
                fractal: Fractal::turbulence(count)?,
                middle: 0.5,
                spread: 1.0,
            },
            NoiseFractal::Ridged => Self {
                fractal: Fractal::ridged(count, 1.0, 2.0)?,
                middle: 1.0,
                spread: 2.0,
            },
        })
    }
}

impl Shader for NoiseShader {
    fn prepare(&mut self, _: &PrepareContext) -> Result<()> {
        self.noise = Some(Noise::new(self.seed, TABLE_BITS)?);
        Ok(())
    }

    fn shade(&self, cx: &ShadeContext, colors: &mut [Color]) -> Result<()> {
        let Some(noise) = &self.noise else {
            bail!("the shader was not prepared")
        };
        let octaves = Octaves::new(self.fractal, self.octaves)?;
        let shift = if self.stagger { STAGGER } else { Vec3::ZERO };
        let mut levels = vec![0.0; colors.len()];
        // The closure cannot return an error, so the first one is kept here.
        let mut outcome = Ok(());
        octaves.fractal.sum_of(&mut levels, |frequency, values| {
            let points: Vec<Vec3> = cx
                .positions()
                .iter()
                .map(|position| position / self.size * frequency + shift)
                .collect();
            if outcome.is_ok() {
                outcome = self.basis.sample(noise, &points, values);
            }
        });
        for (color, level) in colors.iter_mut().zip(levels) {
            let share = 0.5 + (level - octaves.middle) / octaves.spread * self.contrast;
            *color = self.low.lerp(self.high, share.clamp(0.0, 1.0));
        }
        outcome
    }
}

impl NoiseBasis {
    /// Its value at each point, from about −1 to 1.
    pub fn sample(self, noise: &Noise, points: &[Vec3], values: &mut [f32]) -> Result<()> {
        let hasher = Hasher(noise);
        match self {
            Self::OpenSimplex => sample_each(points, values, |point| {
                2.0 * open_simplex_3d(point.into(), &hasher)
            }),
            Self::Value => sample_each(points, values, |point| value_3d(point.into(), &hasher)),
            Self::Perlin => noise.sample_all(&Pattern::PERLIN, points, values)?,
            Self::Voronoi => {
                noise.sample_all(&Pattern::voronoi(1)?, points, values)?;
                for distance in values {
                    *distance = 2.0 * *distance - 1.0;
                }
            }
        }
        Ok(())
    }
}

/// Fills `values` from a function of the `noise` crate, one point at a time.
fn sample_each(points: &[Vec3], values: &mut [f32], basis: impl Fn([f64; 3]) -> f64) {
    /// That crate panics at coordinates that no integer can hold, so those past this count as zero.
    const MAX_COORDINATE: f32 = 4e6;
    let in_range = |x: f32| {
        if x.abs() < MAX_COORDINATE {
            f64::from(x)
        } else {
            0.0
        }
    };
    for (value, point) in values.iter_mut().zip(points) {
        *value = basis(point.to_array().map(in_range)) as f32;
    }
}

/// Our hash in place of the crate's, whose tables change with its random number generator.
struct Hasher<'a>(&'a Noise);

impl NoiseHasher for Hasher<'_> {
    fn hash(&self, cell: &[isize]) -> usize {
        let coordinates = cell.iter().map(|&coordinate| coordinate as i32);
        // The crate expects one byte.
        self.0.hash(coordinates) as usize >> 24
    }
}
