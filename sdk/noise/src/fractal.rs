//! A [`Fractal`] sums octaves of a noise: fBm, turbulence or a ridged multifractal. It does not know
//! which noise it sums.

use crate::{NoiseError, require};

const MAX_OCTAVES: f32 = 15.0;

/// A sum of octaves: layers of a noise, each finer and fainter than the last.
///
/// The number of octaves is from 0 to 15. A fraction fades the last one in, so it can be animated.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Fractal {
    shape: Shape,
    octaves: f32,
    lacunarity: f32,
    gain: f32,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Shape {
    Plain,
    Absolute,
    Ridged { offset: f32, threshold: f32 },
}

fn require_positive(name: &str, number: f32) -> Result<(), NoiseError> {
    require(
        number > 0.0 && number <= 256.0,
        format_args!("the {name} must be above 0 and at most 256, not {number}"),
    )
}

impl Fractal {
    /// Fractional Brownian motion: the plain sum.
    pub fn fbm(octaves: f32) -> Result<Self, NoiseError> {
        require(
            (0.0..=MAX_OCTAVES).contains(&octaves),
            format_args!("there can be 0 to {MAX_OCTAVES} octaves, not {octaves}"),
        )?;
        Ok(Self {
            shape: Shape::Plain,
            octaves,
            lacunarity: 2.0,
            gain: 0.5,
        })
    }

    /// The sum of absolute values, which has creases. Without them it is [`fbm`](Self::fbm).
    pub fn turbulence(octaves: f32) -> Result<Self, NoiseError> {
        Ok(Self {
            shape: Shape::Absolute,
            ..Self::fbm(octaves)?
        })
    }

    /// Musgrave's ridged multifractal. Each octave is `(offset − |noise|)²`, weighted by the one before
    /// it times `threshold`, up to one. Start with an offset of 1 and a threshold of 2.
    pub fn ridged(octaves: f32, offset: f32, threshold: f32) -> Result<Self, NoiseError> {
        require_positive("offset", offset)?;
        require_positive("threshold", threshold)?;
        Ok(Self {
            shape: Shape::Ridged { offset, threshold },
            ..Self::fbm(octaves)?
        })
    }

    /// The same with other factors from each octave's frequency and amplitude to the next's than 2 and ½.
    #[doc(alias = "InitFbm")]
    pub fn spectrum(self, lacunarity: f32, gain: f32) -> Result<Self, NoiseError> {
        require_positive("lacunarity", lacunarity)?;
        require(
            gain > 0.0 && gain <= 16.0,
            format_args!("the gain must be above 0 and at most 16, not {gain}"),
        )?;
        Ok(Self {
            lacunarity,
            gain,
            ..self
        })
    }

    /// The frequency and the amplitude of each octave.
    #[doc(alias = "GetFbmTable")]
    #[inline(always)]
    pub fn octaves(&self) -> impl Iterator<Item = (f32, f32)> + use<> {
        let Self {
            lacunarity, gain, ..
        } = *self;
        let mut left = self.octaves;
        let mut frequency = 1.0;
        let mut amplitude = 1.0;
        std::iter::from_fn(move || {
            // With less than one octave left, the last is faded in.
            let octave = (left > 0.0).then_some((frequency, amplitude * left.min(1.0)));
            left -= 1.0;
            frequency *= lacunarity;
            amplitude *= gain;
            octave
        })
    }

    /// Fills `sums` with this fractal of any other noise. `basis` is given each frequency in turn, and
    /// writes that noise's value for every sample.
    pub fn sum_of(&self, sums: &mut [f32], mut basis: impl FnMut(f32, &mut [f32])) {
        let mut values = vec![0.0; sums.len()];
        let mut weights = vec![1.0; sums.len()];
        sums.fill(0.0);
        for (frequency, amplitude) in self.octaves() {
            basis(frequency, &mut values);
            self.add_octave(amplitude, &values, &mut weights, sums);
        }
    }

    /// Adds one octave's `values` to `sums`. A ridged fractal also sets the `weights` of the next octave.
    #[inline(always)]
    pub(crate) fn add_octave(
        &self,
        amplitude: f32,
        values: &[f32],
        weights: &mut [f32],
        sums: &mut [f32],
    ) {
        for ((sum, weight), &value) in sums.iter_mut().zip(weights).zip(values) {
            let signal = match self.shape {
                Shape::Plain => value,
                Shape::Absolute => value.abs(),
                Shape::Ridged { offset, threshold } => {
                    let ridge = offset - value.abs();
                    let signal = ridge * ridge * *weight;
                    *weight = if signal * threshold < 1.0 {
                        signal * threshold
                    } else {
                        1.0
                    };
                    signal
                }
            };
            *sum += amplitude * signal;
        }
    }
}
