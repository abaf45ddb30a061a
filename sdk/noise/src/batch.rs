//! Running a noise over lanes of points: one lane for a single sample, and many for a [`Batch`].
//!
//! Points are held axis by axis, as `[[f32; N]; D]`, which is the layout that vector instructions need.
//! Everything is inlined into the [`Kernel`], so that it is compiled anew for each instruction set.
#![allow(
    clippy::needless_range_loop,
    reason = "the lanes of several arrays go together"
)]

use crate::{
    Fractal, Nearest, Pattern,
    lattice::Table,
    pattern::Kind,
    perlin::perlin,
    simd::{Aligned, Kernel},
    voronoi::Search,
};

/// How many points of a batch are worked on together.
const LANES: usize = 64;

/// The tables of a [`Noise`](crate::Noise), borrowed.
#[derive(Clone, Copy)]
pub(crate) struct Tables<'a> {
    pub pairs: Table<'a>,
    pub random: Table<'a>,
}

/// What is worked out for each point.
pub(crate) trait Job<T> {
    /// The result for each of `N` points in `D` dimensions.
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
        match &self.0 {
            Kind::Perlin => perlin(tables.pairs, None, points),
            Kind::Periodic(periods) => perlin(tables.pairs, Some(periods), points),
            Kind::Fractal(fractal) => perlin_fractal(tables, fractal, points),
            Kind::Voronoi(order) => voronoi_distances(tables, *order, points),
        }
    }
}

#[inline(always)]
fn perlin_fractal<const D: usize, const N: usize>(
    tables: Tables,
    fractal: &Fractal,
    points: &[[f32; N]; D],
) -> [f32; N] {
    let mut sums = [0.0; N];
    let mut weights = [1.0; N];
    for (frequency, amplitude) in fractal.octaves() {
        let mut scaled = *points;
        for x in scaled.as_flattened_mut() {
            *x *= frequency;
        }
        let octave = perlin(tables.pairs, None, &scaled);
        fractal.add_octave(amplitude, &octave, &mut weights, &mut sums);
    }
    sums
}

/// The distance to the nearest Voronoi point for an `order` of 1, and so on up to 3.
#[inline(always)]
fn voronoi_distances<const D: usize, const N: usize>(
    tables: Tables,
    order: u32,
    points: &[[f32; N]; D],
) -> [f32; N] {
    let Tables { pairs, random } = tables;
    let mut values = if order == 1 {
        Search::<1, N>::run(pairs, random, points).squared_distances[0]
    } else {
        Search::<3, N>::run(pairs, random, points).squared_distances[order as usize - 1]
    };
    for value in &mut values {
        *value = value.sqrt();
    }
    values
}

/// The job of finding the [`Nearest`] Voronoi points.
pub(crate) struct NearestPoints;

impl<const ORDER: usize> Job<Nearest<ORDER>> for NearestPoints {
    #[inline(always)]
    fn lanes<const D: usize, const N: usize>(
        &self,
        tables: Tables,
        points: &[[f32; N]; D],
    ) -> [Nearest<ORDER>; N] {
        const { assert!(matches!(ORDER, 1..=3), "the order must be 1, 2 or 3") };
        let search = Search::<ORDER, N>::run(tables.pairs, tables.random, points);
        let mut all = [Nearest::default(); N];
        for lane in 0..N {
            for rank in 0..ORDER {
                all[lane].distances[rank] = search.squared_distances[rank][lane].sqrt();
                all[lane].indices[rank] = search.indices[rank][lane];
            }
        }
        all
    }
}

/// A job for any number of points, with room for as many results.
pub(crate) struct Batch<'a, const D: usize, J, P, T> {
    pub tables: Tables<'a>,
    pub job: &'a J,
    pub points: &'a [P],
    pub results: &'a mut [T],
}

impl<const D: usize, J: Job<T>, P: Copy + Into<[f32; D]>, T: Copy> Kernel
    for Batch<'_, D, J, P, T>
{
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
