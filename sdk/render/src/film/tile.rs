//! [`Tile`]: a square of pixels, with the running means of their samples and an estimate of their
//! noise.

use maquette::{
    basic::Filter,
    glam::{UVec2, Vec4},
};

use crate::aov::{Plan, Sheet};

pub(super) const SIDE: u32 = 16;

/// One column of the samples, put together by one filter.
#[derive(Clone, Copy)]
struct Tally {
    column: usize,
    filter: Filter,
    /// Where it is among the cells of a pixel. A variance takes the next cell too.
    cell: usize,
}

/// What the cells of each pixel hold.
#[derive(Default)]
pub(super) struct Layout {
    tallies: Vec<Tally>,
    /// The number of cells of a pixel.
    pub stride: usize,
}

impl Layout {
    pub(super) fn new(plan: &Plan) -> Self {
        let mut layout = Self::default();
        for output in &plan.outputs {
            layout.add(output.column, output.layer.filter);
            if let Some(divisor) = output.divisor {
                layout.add(divisor, output.layer.filter);
            }
        }
        layout
    }

    fn add(&mut self, column: usize, filter: Filter) {
        if self.cell(column, filter).is_none() {
            self.tallies.push(Tally {
                column,
                filter,
                cell: self.stride,
            });
            self.stride += if filter == Filter::Variance { 2 } else { 1 };
        }
    }

    pub(super) fn cell(&self, column: usize, filter: Filter) -> Option<usize> {
        let mut tallies = self.tallies.iter();
        let found = tallies.find(|tally| tally.column == column && tally.filter == filter)?;
        Some(found.cell)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Pixel {
    /// The number of its samples that were not dropped.
    pub count: u32,
    /// Whether adaptive sampling has stopped it.
    pub is_done: bool,
    /// The mean brightness of its samples, as they would look over white.
    mean: f32,
    /// The sum of their squared deviations from that mean.
    squared_deviations: f32,
    /// The squared distance from its middle to the nearest sample.
    nearest: f32,
}

impl Pixel {
    const EMPTY: Self = Self {
        count: 0,
        is_done: false,
        mean: 0.0,
        squared_deviations: 0.0,
        nearest: f32::INFINITY,
    };

    /// Whether the standard error of its mean is within `limit` times the root of that mean. The
    /// eye sees about the root of the light, so it forgives a bright pixel more.
    fn is_converged(&self, limit: f32) -> bool {
        self.squared_deviations / (self.count as f32).powi(2) <= limit * limit * self.mean.max(1e-3)
    }
}

/// Where a sample was taken.
#[derive(Clone, Copy)]
pub(super) struct SamplePlace {
    /// The index of its pixel in the tile.
    pub pixel: usize,
    /// Its squared distance from the middle of that pixel.
    pub distance_squared: f32,
}

pub(super) struct Tile {
    corner: UVec2,
    size: UVec2,
    pub pixels: Vec<Pixel>,
    /// Pixel after pixel, as the [`Layout`] says.
    pub cells: Vec<Vec4>,
    /// The number of samples with a value that was infinite or not a number.
    pub dropped: u64,
}

impl Tile {
    /// `None` if there is no memory for it.
    pub(super) fn new(corner: UVec2, size: UVec2, stride: usize) -> Option<Self> {
        let count = size.element_product() as usize;
        let mut pixels = Vec::new();
        let mut cells = Vec::new();
        pixels.try_reserve_exact(count).ok()?;
        cells.try_reserve_exact(count * stride).ok()?;
        pixels.resize(count, Pixel::EMPTY);
        cells.resize(count * stride, Vec4::ZERO);
        Some(Self {
            corner,
            size,
            pixels,
            cells,
            dropped: 0,
        })
    }

    /// Where one of its pixels is in the picture.
    pub(super) fn place(&self, pixel: usize) -> UVec2 {
        self.corner + UVec2::new(pixel as u32 % self.size.x, pixel as u32 / self.size.x)
    }

    /// Takes in the sample in one row of the sheet. Means and variances are updated by Welford's
    /// algorithm, which keeps its precision where a sum would grow past it.
    #[inline]
    pub(super) fn add(&mut self, sample: SamplePlace, sheet: &Sheet, row: usize, layout: &Layout) {
        let pixel = &mut self.pixels[sample.pixel];
        let beauty = sheet.value(row, 0);
        if !beauty.is_finite() {
            self.dropped += 1;
            return;
        }
        pixel.count += 1;
        let weight = (pixel.count as f32).recip();
        let brightness = beauty.truncate().element_sum() / 3.0 + (1.0 - beauty.w).max(0.0);
        let deviation = brightness - pixel.mean;
        pixel.mean += deviation * weight;
        pixel.squared_deviations += deviation * (brightness - pixel.mean);

        let cells = &mut self.cells[sample.pixel * layout.stride..][..layout.stride];
        let mut is_finite = true;
        for &Tally {
            column,
            filter,
            cell,
        } in &layout.tallies
        {
            let value = sheet.value(row, column);
            if !value.is_finite() {
                is_finite = false;
                continue;
            }
            let old = cells[cell];
            cells[cell] = match filter {
                _ if pixel.count == 1 => value,
                Filter::Center if sample.distance_squared < pixel.nearest => value,
                Filter::Center => old,
                Filter::Min => old.min(value),
                Filter::Max => old.max(value),
                _ => old + (value - old) * weight,
            };
            if filter == Filter::Variance {
                let squared_deviation = (value - old) * (value - cells[cell]);
                cells[cell + 1] += squared_deviation;
            }
        }
        pixel.nearest = pixel.nearest.min(sample.distance_squared);
        self.dropped += u64::from(!is_finite);
    }

    /// Adaptive sampling: stops each pixel whose noise is below `limit`, if that of its neighbours
    /// is too. Returns how many it stopped.
    pub(super) fn stop_converged(&mut self, limit: f32) -> usize {
        let noisy: Vec<UVec2> = (0..self.pixels.len())
            .filter(|&at| !self.pixels[at].is_converged(limit))
            .map(|at| self.place(at))
            .collect();
        let mut stopped = 0;
        for at in 0..self.pixels.len() {
            let place = self.place(at);
            let pixel = &mut self.pixels[at];
            if !pixel.is_done
                && noisy
                    .iter()
                    .all(|other| other.chebyshev_distance(place) > 1)
            {
                pixel.is_done = true;
                stopped += 1;
            }
        }
        stopped
    }
}
