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
#[plugin(id = "org.maquette.noise", label = "Noise")]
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
    #[scratch]
    noise: Option<Noise>,
}

impl Shader for NoiseShader {
    fn prepare(&mut self, _: &PrepareContext) -> Result<()> {
        self.noise = Some(Noise::new(self.seed, 10)?);
        Ok(())
    }

    fn shade(&self, cx: &ShadeContext, colors: &mut [Color]) -> Result<()> {
        let Some(noise) = &self.noise else {
            bail!("the shader was not prepared")
        };
        // With each fractal, the level that is half way between the colours, and the usual spread.
        let (fractal, middle, spread) = match self.fractal {
            NoiseFractal::Fbm => (Fractal::fbm(self.octaves)?, 0.0, 2.0),
            NoiseFractal::Turbulence => (Fractal::turbulence(self.octaves)?, 0.5, 1.0),
            NoiseFractal::Ridged => (Fractal::ridged(self.octaves, 1.0, 2.0)?, 1.0, 2.0),
        };
        let (mut levels, mut outcome) = (vec![0.0; colors.len()], Ok(()));
        fractal.sum_of(&mut levels, |frequency, values| {
            let points = Vec::from_iter(cx.positions().iter().map(|p| p / self.size * frequency));
            if outcome.is_ok() {
                outcome = self.basis.sample(noise, &points, values);
            }
        });
        for (color, level) in colors.iter_mut().zip(levels) {
            let share = 0.5 + (level - middle) / spread * self.contrast;
            *color = self.low.lerp(self.high, share.clamp(0.0, 1.0));
        }
        outcome
    }
}

impl NoiseBasis {
    /// Its value at each point, from about −1 to 1.
    pub fn sample(self, noise: &Noise, points: &[Vec3], values: &mut [f32]) -> Result<()> {
        let mut each = |basis: &dyn Fn([f64; 3]) -> f64| {
            // The `noise` crate panics at coordinates that no integer can hold.
            let tame = |x: f32| if x.abs() < 4e6 { x.into() } else { 0.0 };
            for (value, point) in values.iter_mut().zip(points) {
                *value = basis(point.to_array().map(tame)) as f32;
            }
        };
        match self {
            Self::OpenSimplex => each(&|point| 2.0 * open_simplex_3d(point.into(), &Hasher(noise))),
            Self::Value => each(&|point| value_3d(point.into(), &Hasher(noise))),
            Self::Perlin => noise.sample_all(&Pattern::PERLIN, points, values)?,
            Self::Voronoi => {
                noise.sample_all(&Pattern::voronoi(1)?, points, values)?;
                values
                    .iter_mut()
                    .for_each(|distance| *distance = 2.0 * *distance - 1.0);
            }
        }
        Ok(())
    }
}

/// Our hash in place of the crate's, whose tables change with its random number generator.
struct Hasher<'a>(&'a Noise);

impl NoiseHasher for Hasher<'_> {
    fn hash(&self, cell: &[isize]) -> usize {
        self.0
            .hash(cell.iter().map(|&coordinate| coordinate as i32)) as usize
            >> 24
    }
}
