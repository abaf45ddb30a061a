//! [`Film`] is one pass over the picture: which samples are taken, and what they add up to.
//!
//! A pixel's samples are put together in their order, by one thread at a time, so the result does
//! not depend on how the work is shared out.

mod kernel;
mod tile;

use std::{
    ops::Range,
    sync::atomic::{AtomicU64, Ordering},
};

pub(crate) use kernel::Kernel;
use maquette::{
    basic::{AovType, Filter, RenderSettings},
    glam::{UVec2, Vec3, Vec4},
    image::{Color, Image, PixelFormat},
};
use maquette_host::{Error, ErrorKind, Result};
use rayon::prelude::*;
use tile::{Layout, SIDE, SamplePlace, Tile};

use crate::{
    RenderOptions,
    aov::{Content, Layer, Output, Plan},
    options::Preview,
    path::{Tracer, Wave},
};

/// The paths that are followed together, and so the most samples that a shader is given at once.
const WAVE: usize = 1024;
/// The samples between two looks at a pixel's noise.
const ROUND: u32 = 16;

pub(crate) struct Film<'a> {
    plan: &'a Plan<'a>,
    kernel: Kernel,
    settings: &'a RenderSettings,
    layout: Layout,
    /// Row by row.
    tiles: Vec<Tile>,
}

/// Some more samples for every pixel that is not done yet.
struct Round<'a> {
    samples: Range<u32>,
    kernel: Kernel,
    layout: &'a Layout,
    settings: &'a RenderSettings,
    options: &'a RenderOptions<'a>,
}

impl Round<'_> {
    /// Takes a tile's samples. Returns how many are dealt with, which includes those that adaptive
    /// sampling will never take.
    fn expose(&self, tile: &mut Tile, wave: &mut Wave) -> u64 {
        let Range { start, end } = self.samples;
        let open: Vec<usize> = (0..tile.pixels.len())
            .filter(|&at| !tile.pixels[at].is_done)
            .collect();
        let per_wave = WAVE / open.len().max(1);
        let mut places = Vec::with_capacity(WAVE);
        for first in (start..end).step_by(per_wave) {
            if open.is_empty() || self.options.is_cancelled() {
                break;
            }
            places.clear();
            for &pixel in &open {
                let place = tile.place(pixel);
                for sample in first..end.min(first.saturating_add(per_wave as u32)) {
                    let offset = wave.start(place, sample, self.kernel);
                    places.push(SamplePlace {
                        pixel,
                        distance_squared: offset.length_squared(),
                    });
                }
            }
            let sheet = wave.run();
            for (row, &place) in places.iter().enumerate() {
                tile.add(place, sheet, row, self.layout);
            }
        }
        let settings = self.settings;
        let checks_noise = settings.noise > 0.0 && end >= settings.min_samples && end % ROUND == 0;
        let stopped = if checks_noise {
            tile.stop_converged(settings.noise)
        } else {
            0
        };
        open.len() as u64 * u64::from(end - start)
            + stopped as u64 * u64::from(settings.samples - end)
    }
}

/// The tiles of a picture; `None` if there is not the memory for all `bytes` that the pass needs.
fn allocate_tiles(size: UVec2, stride: usize, bytes: usize) -> Option<Vec<Tile>> {
    // Asking for all of it at once has the system refuse a size that it can never give.
    Vec::<u8>::new().try_reserve_exact(bytes).ok()?;
    let mut tiles = Vec::new();
    for y in (0..size.y).step_by(SIDE as usize) {
        for x in (0..size.x).step_by(SIDE as usize) {
            let corner = UVec2::new(x, y);
            let tile_size = (size - corner).min(UVec2::splat(SIDE));
            tiles.push(Tile::new(corner, tile_size, stride)?);
        }
    }
    Some(tiles)
}

impl<'a> Film<'a> {
    pub(crate) fn new(
        plan: &'a Plan<'a>,
        kernel: Kernel,
        settings: &'a RenderSettings,
    ) -> Result<Self> {
        let layout = Layout::new(plan);
        let RenderSettings { width, height, .. } = *settings;
        // A pixel takes its cells now, and a colour in each output when that is developed.
        let pixel_bytes =
            size_of::<Vec4>() * (layout.stride + plan.outputs.len()) + size_of::<tile::Pixel>();
        let bytes = (width as usize * height as usize).saturating_mul(pixel_bytes);
        let Some(tiles) = allocate_tiles(UVec2::new(width, height), layout.stride, bytes) else {
            return Err(Error::new(
                ErrorKind::Limit,
                format_args!(
                    "a picture of {width}×{height} needs {} MiB, and there is not that much memory",
                    bytes >> 20
                ),
            ));
        };
        Ok(Self {
            plan,
            kernel,
            settings,
            layout,
            tiles,
        })
    }

    /// Takes all its samples, a few for every pixel at a time.
    pub(crate) fn expose(
        &mut self,
        tracer: &Tracer,
        options: &RenderOptions,
        preview: Option<Preview>,
        progress: &(dyn Fn(f32) + Sync),
    ) -> Result<()> {
        let settings = self.settings;
        let all_work =
            f64::from(settings.width) * f64::from(settings.height) * f64::from(settings.samples);
        let work_done = AtomicU64::new(0);
        let mut taken = 0;
        while taken < settings.samples && !self.is_done() {
            // With a preview the first rounds are short, so that there is soon something to see.
            let length = if preview.is_some() {
                taken.clamp(1, ROUND)
            } else {
                ROUND
            };
            let end = settings.samples.min(taken.saturating_add(length));
            let round = Round {
                samples: taken..end,
                kernel: self.kernel,
                layout: &self.layout,
                settings,
                options,
            };
            self.tiles.par_iter_mut().with_max_len(4).for_each_init(
                || Wave::new(tracer, self.plan),
                |wave, tile| {
                    let work = round.expose(tile, wave);
                    let so_far = work_done.fetch_add(work, Ordering::Relaxed) + work;
                    progress((so_far as f64 / all_work) as f32);
                },
            );
            if options.is_cancelled() {
                return Err(Error::new(ErrorKind::Limit, "the render was cancelled"));
            }
            taken = end;
            if let Some(show) = preview {
                show(&self.develop(0)?, taken);
            }
        }
        Ok(())
    }

    fn is_done(&self) -> bool {
        let mut pixels = self.tiles.iter().flat_map(|tile| &tile.pixels);
        pixels.all(|pixel| pixel.is_done)
    }

    pub(crate) fn dropped(&self) -> u64 {
        self.tiles.iter().map(|tile| tile.dropped).sum()
    }

    /// The picture of one of the plan's outputs. A number is a grey, and only RGBA has an alpha
    /// below one.
    pub(crate) fn develop(&self, output: usize) -> Result<Image> {
        let Output {
            layer,
            column,
            divisor,
        } = self.plan.outputs[output];
        let cell_of = |column| self.layout.cell(column, layer.filter).unwrap_or(0);
        let developer = Developer {
            layer,
            cell: cell_of(column),
            divisor: divisor.map(cell_of),
        };
        let RenderSettings { width, height, .. } = *self.settings;
        let mut image = Image::new(width, height, PixelFormat::COLOR)
            .map_err(|cause| Error::new(ErrorKind::Limit, cause))?;
        let colors: &mut [Vec4] = bytemuck::cast_slice_mut(image.bytes_mut());
        for tile in &self.tiles {
            for (at, cells) in tile.cells.chunks(self.layout.stride).enumerate() {
                let place = tile.place(at);
                let count = tile.pixels[at].count.max(1) as f32;
                colors[place.y as usize * width as usize + place.x as usize] =
                    developer.color(cells, count);
            }
        }
        Ok(image)
    }
}

/// Turns the cells of a pixel into its colour in one layer.
struct Developer<'a> {
    layer: &'a Layer,
    cell: usize,
    /// The cell that it is divided by.
    divisor: Option<usize>,
}

impl Developer<'_> {
    /// `count` is the number of the pixel's samples.
    #[inline]
    fn color(&self, cells: &[Vec4], count: f32) -> Vec4 {
        let value = self.filtered(cells, self.cell, count);
        let mut rgb = match (&self.layer.content, self.divisor) {
            (Content::Total(_), _) => self.rgb(value) * count,
            (Content::InverseSampleCount, _) => Vec3::splat(count.recip()),
            (_, Some(divisor)) => {
                let divisor = self.rgb(self.filtered(cells, divisor, count));
                self.rgb(value) / divisor.max(Vec3::splat(1e-30))
            }
            _ => self.rgb(value),
        };
        if self.layer.kind == AovType::Integer {
            rgb = rgb.round();
        }
        let has_alpha = self.layer.kind == AovType::Rgba;
        rgb.extend(if has_alpha { value.w } else { 1.0 })
    }

    fn filtered(&self, cells: &[Vec4], cell: usize, count: f32) -> Vec4 {
        if self.layer.filter == Filter::Variance {
            (cells[cell + 1] / count).with_w(cells[cell].w)
        } else {
            cells[cell]
        }
    }

    /// A layer of single numbers takes the luminance of a colour.
    fn rgb(&self, value: Vec4) -> Vec3 {
        let is_scalar = matches!(self.layer.kind, AovType::Float | AovType::Integer);
        let is_gray = value.x == value.y && value.y == value.z;
        if is_scalar && !is_gray {
            Vec3::splat(Color::from(value).luminance())
        } else {
            value.truncate()
        }
    }
}
