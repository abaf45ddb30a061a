#![allow(
    clippy::needless_range_loop,
    reason = "the lanes of several arrays go together"
)]

use glam::{Vec3, Vec4};
use maquette_buffer::Buffer;

use crate::{
    InstructionSet, Nearest, NoiseError, Pattern,
    lattice::{FACTORS, MIX, Table},
    pattern::Kind,
    perlin::{gradient_bits, perlin, slope},
    require,
    simd::{Aligned, Kernel},
    voronoi::{Search, offset},
};

/// How many points of a batch are worked on together.
const LANES: usize = 64;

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
        // SplitMix64. It is here, not in a dependency, so that no upgrade can change a picture.
        let mut state = u64::from(seed);
        let mut next = move || {
            state = state.wrapping_add(0x9E37_79B9_7F4A_7C15);
            let z = (state ^ state >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
            let z = (z ^ z >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
            (z ^ z >> 31) >> 32
        };
        let mut order = Vec::from_iter(0..1u32 << power);
        (1..order.len())
            .rev()
            .for_each(|i| order.swap(i, ((next() * (i as u64 + 1)) >> 32) as usize));
        let table = |entry: &mut dyn FnMut(usize) -> u32| {
            let mut table =
                Buffer::zeroed(order.len()).map_err(|cause| NoiseError(cause.to_string()))?;
            table
                .make_mut()
                .iter_mut()
                .enumerate()
                .for_each(|(i, slot)| *slot = entry(i));
            Ok(table)
        };
        let pairs = table(&mut |i| order[i] | order[(i + 1) % order.len()] << 16)?;
        Ok(Self {
            seed,
            pairs,
            random: table(&mut |_| next() as u32)?,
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
        self.tables().evaluate(pattern, &point.into().map(|x| [x]))[0]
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
        Job::lanes(&Cells, self.tables(), &point.into().map(|x| [x]))[0]
    }

    /// The same for each point, several times faster. Fails if the lengths differ.
    pub fn voronoi_all<const ORDER: usize, const D: usize>(
        &self,
        points: &[impl Point<D>],
        nearest: &mut [Nearest<ORDER>],
    ) -> Result<(), NoiseError> {
        self.run(&Cells, points, nearest)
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

fn gradients<const D: usize>() -> impl Iterator<Item = Vec4> {
    (0..1 << gradient_bits(D)).map(|index| {
        Vec4::AXES
            .map(|axis| slope::<D>(index, axis.into()) + 0.0)
            .into()
    })
}

#[derive(Clone, Copy)]
struct Tables<'a> {
    pairs: Table<'a>,
    random: Table<'a>,
}

impl Tables<'_> {
    #[inline(always)]
    fn evaluate<const D: usize, const N: usize>(
        self,
        pattern: &Pattern,
        points: &[[f32; N]; D],
    ) -> [f32; N] {
        let mut values = [0.0; N];
        match &pattern.0 {
            Kind::Perlin => values = perlin(self.pairs, None, points),
            Kind::Periodic(periods) => values = perlin(self.pairs, Some(periods), points),
            Kind::Fractal(fractal) => {
                let mut weights = [1.0; N];
                for (frequency, amplitude) in fractal.octaves() {
                    let mut scaled = *points;
                    for x in scaled.as_flattened_mut() {
                        *x *= frequency;
                    }
                    fractal.add(
                        amplitude,
                        &perlin(self.pairs, None, &scaled),
                        &mut weights,
                        &mut values,
                    );
                }
            }
            Kind::Voronoi(order) => {
                values = match order {
                    1 => Search::<1, N>::run(self.pairs, self.random, points).squares[0],
                    _ => {
                        Search::<3, N>::run(self.pairs, self.random, points).squares
                            [*order as usize - 1]
                    }
                };
                for value in &mut values {
                    *value = value.sqrt();
                }
            }
        }
        values
    }
}

/// What is worked out for each point.
trait Job<T> {
    fn lanes<const D: usize, const N: usize>(
        &self,
        tables: Tables,
        points: &[[f32; N]; D],
    ) -> [T; N];
}

impl Job<f32> for Pattern {
    #[inline(always)]
    fn lanes<const D: usize, const N: usize>(
        &self,
        tables: Tables,
        points: &[[f32; N]; D],
    ) -> [f32; N] {
        tables.evaluate(self, points)
    }
}

struct Cells;

impl<const ORDER: usize> Job<Nearest<ORDER>> for Cells {
    #[inline(always)]
    fn lanes<const D: usize, const N: usize>(
        &self,
        tables: Tables,
        points: &[[f32; N]; D],
    ) -> [Nearest<ORDER>; N] {
        const { assert!(ORDER >= 1 && ORDER <= 3, "the order must be 1, 2 or 3") };
        let (search, mut all) = (
            Search::<ORDER, N>::run(tables.pairs, tables.random, points),
            [Nearest::default(); N],
        );
        for lane in 0..N {
            for rank in 0..ORDER {
                all[lane].distances[rank] = search.squares[rank][lane].sqrt();
                all[lane].indices[rank] = search.indices[rank][lane];
            }
        }
        all
    }
}

struct Batch<'a, const D: usize, J, P, T> {
    tables: Tables<'a>,
    job: &'a J,
    points: &'a [P],
    results: &'a mut [T],
}

impl<const D: usize, J: Job<T>, P: Point<D>, T: Copy> Kernel for Batch<'_, D, J, P, T> {
    #[inline(always)]
    fn run(self) {
        // In the last chunk, the spare lanes keep the points of the one before.
        let mut lanes = Aligned([[0.0; LANES]; D]);
        for (points, results) in self
            .points
            .chunks(LANES)
            .zip(self.results.chunks_mut(LANES))
        {
            for (lane, &point) in (0..LANES).zip(points) {
                let point: [f32; D] = point.into();
                for axis in 0..D {
                    lanes.0[axis][lane] = point[axis];
                }
            }
            results.copy_from_slice(&self.job.lanes(self.tables, &lanes.0)[..points.len()]);
        }
    }
}
