//! [`Noise`]: the random tables of a seed, and the calls that sample patterns from them.

use glam::{Vec3, Vec4};
use maquette_buffer::Buffer;

use crate::{
    InstructionSet, Nearest, NoiseError, Pattern,
    batch::{Batch, Job, NearestPoints, Tables},
    lattice::{FACTORS, MIX, Table},
    perlin::{gradient_bits, gradient_dot},
    random::SplitMix64,
    require,
    voronoi::offset,
};

/// A place to sample at: a `Vec3`, or a `Vec4` whose W may be time. The two give different noises.
pub trait Point<const D: usize>: Copy + Into<[f32; D]> + sealed::Sealed {}

impl Point<3> for Vec3 {}
impl Point<4> for Vec4 {}

mod sealed {
    pub trait Sealed {}
    impl Sealed for glam::Vec3 {}
    impl Sealed for glam::Vec4 {}
}

/// The random tables that all patterns are made from. It is cheap to clone, and any number of
/// threads can use it.
#[derive(Clone, Debug)]
pub struct Noise {
    seed: u32,
    /// Each entry of the permutation, with the next one in its high half.
    pairs: Buffer<u32>,
    /// A point in the unit cell, with a byte for each axis.
    random: Buffer<u32>,
    instructions: InstructionSet,
}

impl Noise {
    /// The noise of a seed, with tables of `2^power` entries, after which it repeats. The power is
    /// from 5 to 16; 10 suits most uses.
    pub fn new(seed: u32, power: u32) -> Result<Self, NoiseError> {
        require(
            (5..=16).contains(&power),
            format_args!("the table power must be from 5 to 16, not {power}"),
        )?;
        let mut generator = SplitMix64(seed.into());
        let len = 1 << power;
        let order = shuffled(len, &mut generator);
        Ok(Self {
            seed,
            pairs: table(len, |i| order[i] | (order[(i + 1) % len] << 16))?,
            random: table(len, |_| generator.next_u32())?,
            instructions: InstructionSet::available()[0],
        })
    }

    /// The same noise, working its batches with other instructions than the fastest.
    #[must_use]
    pub fn with_instructions(self, instructions: InstructionSet) -> Self {
        Self {
            instructions,
            ..self
        }
    }

    /// The value of a pattern at one point.
    pub fn sample<const D: usize>(&self, pattern: &Pattern, point: impl Point<D>) -> f32 {
        let [value] = pattern.lanes(self.tables(), &one_lane(point));
        value
    }

    /// The value of a pattern at each point, several times faster. Fails if the lengths differ.
    pub fn sample_all<const D: usize>(
        &self,
        pattern: &Pattern,
        points: &[impl Point<D>],
        values: &mut [f32],
    ) -> Result<(), NoiseError> {
        self.run(pattern, points, values)
    }

    /// The `ORDER` nearest Voronoi points. An order other than 1, 2 or 3 does not compile.
    pub fn voronoi<const ORDER: usize, const D: usize>(
        &self,
        point: impl Point<D>,
    ) -> Nearest<ORDER> {
        let [nearest] = NearestPoints.lanes(self.tables(), &one_lane(point));
        nearest
    }

    /// The same for each point, several times faster. Fails if the lengths differ.
    pub fn voronoi_all<const ORDER: usize, const D: usize>(
        &self,
        points: &[impl Point<D>],
        nearest: &mut [Nearest<ORDER>],
    ) -> Result<(), NoiseError> {
        self.run(&NearestPoints, points, nearest)
    }

    /// The seed.
    pub fn seed(&self) -> u32 {
        self.seed
    }

    /// The tables have two to this power entries.
    pub fn power(&self) -> u32 {
        self.pairs.len().trailing_zeros()
    }

    /// The permutation table. With the other tables and [`hash`](Self::hash), it is all that a copy of
    /// this noise on a GPU needs.
    pub fn permutation(&self) -> Vec<u16> {
        self.pairs.iter().map(|&pair| pair as u16).collect()
    }

    /// The places that a Voronoi point can have in its cell. The top `power` bits of the cell's hash
    /// choose one.
    pub fn random_points(&self) -> Vec<Vec4> {
        self.random
            .iter()
            .map(|&entry| [0, 1, 2, 3].map(|axis| offset(entry, axis)).into())
            .collect()
    }

    /// The 16 gradients of Perlin noise in 3D. The top 4 bits of a corner's hash choose one.
    pub fn gradients_3d() -> Vec<Vec3> {
        gradients::<3>().map(Vec4::truncate).collect()
    }

    /// The 32 gradients of Perlin noise in 4D. The top 5 bits of a corner's hash choose one.
    pub fn gradients_4d() -> Vec<Vec4> {
        gradients::<4>().collect()
    }

    /// The hash of a cell of up to four coordinates. Its high bits are the best mixed.
    ///
    /// Each coordinate's entry in the permutation is multiplied by `0x9E3779B1`, `0x85EBCA77`,
    /// `0xC2B2AE3D` or `0x27D4EB2F`. The hash is their exclusive or, times `0x2C1B3C6D`.
    pub fn hash(&self, cell: impl IntoIterator<Item = i32>) -> u32 {
        let entry =
            |coordinate: i32| self.pairs[coordinate as usize & (self.pairs.len() - 1)] & 0xFFFF;
        cell.into_iter()
            .zip(FACTORS)
            .fold(0, |hash, (c, factor)| hash ^ entry(c).wrapping_mul(factor))
            .wrapping_mul(MIX)
    }

    fn tables(&self) -> Tables<'_> {
        Tables {
            pairs: Table(&self.pairs),
            random: Table(&self.random),
        }
    }

    fn run<const D: usize, T: Copy>(
        &self,
        job: &impl Job<T>,
        points: &[impl Point<D>],
        results: &mut [T],
    ) -> Result<(), NoiseError> {
        require(
            points.len() == results.len(),
            format_args!(
                "there is room for {} results of {} points",
                results.len(),
                points.len()
            ),
        )?;
        self.instructions.run(Batch {
            tables: self.tables(),
            job,
            points,
            results,
        });
        Ok(())
    }
}

/// The numbers below `len` after a Fisher-Yates shuffle.
fn shuffled(len: usize, generator: &mut SplitMix64) -> Vec<u32> {
    let mut order: Vec<u32> = (0..len as u32).collect();
    for last in (1..len).rev() {
        let chosen = (u64::from(generator.next_u32()) * (last as u64 + 1)) >> 32;
        order.swap(last, chosen as usize);
    }
    order
}

fn table(len: usize, mut entry: impl FnMut(usize) -> u32) -> Result<Buffer<u32>, NoiseError> {
    let mut table = Buffer::zeroed(len).map_err(|cause| NoiseError(cause.to_string()))?;
    for (index, slot) in table.make_mut().iter_mut().enumerate() {
        *slot = entry(index);
    }
    Ok(table)
}

/// A point as a batch of one, so that it goes through the same arithmetic as any batch.
#[inline(always)]
fn one_lane<const D: usize>(point: impl Point<D>) -> [[f32; 1]; D] {
    point.into().map(|x| [x])
}

/// The kernel stores no gradients, so they are read back from their dot products with the axes.
fn gradients<const D: usize>() -> impl Iterator<Item = Vec4> {
    (0..1 << gradient_bits(D)).map(|index| {
        // Adding zero turns −0 into 0.
        Vec4::AXES
            .map(|axis| gradient_dot::<D>(index, axis.into()) + 0.0)
            .into()
    })
}
