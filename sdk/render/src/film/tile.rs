//! A square of pixels and what their samples have come to.

use maquette::{
    basic::Filter,
    glam::{UVec2, Vec4},
};

use crate::aov::Sheet;

pub(super) const SIDE: u32 = 16;

/// One column of the samples, put together in one way. A variance takes the cell after its own too.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Tally {
    pub column: usize,
    pub filter: Filter,
    pub cell: usize,
}

#[derive(Clone, Copy)]
pub(super) struct Pixel {
    /// The samples that were not dropped.
    pub count: u32,
    pub is_done: bool,
    /// The mean of their brightness before white, and the sum of the squares of their distances from it.
    mean: f32,
    squares: f32,
    /// The square of the least distance of one from the middle.
    nearest: f32,
}

pub(super) struct Tile {
    pub corner: UVec2,
    pub size: UVec2,
    pub pixels: Vec<Pixel>,
    /// The same number for each pixel.
    pub cells: Vec<Vec4>,
    pub dropped: u64,
}

impl Tile {
    /// `None` if there is no memory for it.
    pub(super) fn new(corner: UVec2, size: UVec2, cells: usize) -> Option<Self> {
        let (mut tile, count) = (
            Self {
                corner,
                size,
                pixels: Vec::new(),
                cells: Vec::new(),
                dropped: 0,
            },
            size.element_product() as usize,
        );
        tile.pixels
            .try_reserve_exact(count)
            .and(tile.cells.try_reserve_exact(count * cells))
            .ok()?;
        tile.pixels.resize(
            count,
            Pixel {
                count: 0,
                is_done: false,
                mean: 0.0,
                squares: 0.0,
                nearest: f32::INFINITY,
            },
        );
        tile.cells.resize(count * cells, Vec4::ZERO);
        Some(tile)
    }

    pub(super) fn place(&self, pixel: usize) -> UVec2 {
        self.corner + UVec2::new(pixel as u32 % self.size.x, pixel as u32 / self.size.x)
    }

    /// Takes in a row of the sheet, whose sample is `distance` squared from the pixel's middle.
    #[inline]
    pub(super) fn add(
        &mut self,
        pixel: usize,
        distance: f32,
        sheet: &Sheet,
        row: usize,
        tallies: &[Tally],
        stride: usize,
    ) {
        let (state, beauty) = (&mut self.pixels[pixel], sheet.value(row, 0));
        if !beauty.is_finite() {
            self.dropped += 1;
            return;
        }
        state.count += 1;
        let (share, brightness) = (
            (state.count as f32).recip(),
            beauty.truncate().element_sum() / 3.0 + (1.0 - beauty.w).max(0.0),
        );
        let change = brightness - state.mean;
        state.mean += change * share;
        state.squares += change * (brightness - state.mean);
        let (cells, mut is_sound) = (&mut self.cells[pixel * stride..][..stride], true);
        for &Tally {
            column,
            filter,
            cell,
        } in tallies
        {
            let (value, old) = (sheet.value(row, column), cells[cell]);
            if !value.is_finite() {
                is_sound = false;
                continue;
            }
            // A running mean keeps its precision where a sum would grow past it.
            cells[cell] = match filter {
                _ if state.count == 1 => value,
                Filter::Center if distance < state.nearest => value,
                Filter::Center => old,
                Filter::Min => old.min(value),
                Filter::Max => old.max(value),
                _ => old + (value - old) * share,
            };
            if filter == Filter::Variance {
                let squares = (value - old) * (value - cells[cell]);
                cells[cell + 1] += squares;
            }
        }
        state.nearest = state.nearest.min(distance);
        self.dropped += u64::from(!is_sound);
    }

    /// Marks as done each pixel whose noise is below `limit`, if that of its neighbours is too. Returns how many that is.
    pub(super) fn settle(&mut self, limit: f32) -> usize {
        // The eye sees about the root of the light, so it forgives a bright pixel more.
        let is_quiet = |pixel: &Pixel| {
            pixel.squares / (pixel.count as f32).powi(2) <= limit * limit * pixel.mean.max(1e-3)
        };
        let noisy = Vec::from_iter(
            (0..self.pixels.len())
                .filter(|&at| !is_quiet(&self.pixels[at]))
                .map(|at| self.place(at)),
        );
        let is_calm = |&at: &usize| {
            !self.pixels[at].is_done
                && noisy
                    .iter()
                    .all(|other| other.chebyshev_distance(self.place(at)) > 1)
        };
        let calm = Vec::from_iter((0..self.pixels.len()).filter(is_calm));
        calm.iter().for_each(|&at| self.pixels[at].is_done = true);
        calm.len()
    }
}
