//! One pass over the picture: which samples are taken, and what they add up to.
//!
//! A pixel's samples are put together in their order, by one thread at a time, so the result does not
//! depend on how the work is shared out.

mod kernel;
mod tile;

use std::sync::atomic::{AtomicU64, Ordering};

pub(crate) use kernel::Kernel;
use maquette::{
    basic::{AovType, Filter, RenderSettings},
    glam::{UVec2, Vec3, Vec4},
    image::{Color, Image, PixelFormat},
};
use maquette_host::{Error, ErrorKind, Result};
use rayon::prelude::*;
use tile::{SIDE, Tally, Tile};

use crate::{
    RenderOptions,
    aov::{Content, Plan},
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
    tallies: Vec<Tally>,
    /// The number of cells of a pixel.
    stride: usize,
    /// Row by row.
    tiles: Vec<Tile>,
}

impl<'a> Film<'a> {
    pub(crate) fn new(
        plan: &'a Plan<'a>,
        kernel: Kernel,
        settings: &'a RenderSettings,
    ) -> Result<Self> {
        let (mut tallies, mut stride) = (Vec::<Tally>::new(), 0);
        for &(layer, column, divisor) in &plan.layers {
            for column in std::iter::once(column).chain(divisor) {
                if !tallies
                    .iter()
                    .any(|tally| (tally.column, tally.filter) == (column, layer.filter))
                {
                    tallies.push(Tally {
                        column,
                        filter: layer.filter,
                        cell: stride,
                    });
                    stride += if layer.filter == Filter::Variance {
                        2
                    } else {
                        1
                    };
                }
            }
        }
        let size = UVec2::new(settings.width, settings.height);
        let corners = (0..size.y).step_by(SIDE as usize).flat_map(|y| {
            (0..size.x)
                .step_by(SIDE as usize)
                .map(move |x| UVec2::new(x, y))
        });
        // Asking for all of it at once has the system refuse a size that it can never give.
        let bytes = (size.x as usize * size.y as usize)
            .saturating_mul(16 * (stride + plan.layers.len()) + size_of::<tile::Pixel>());
        let tiles = Vec::<u8>::new().try_reserve_exact(bytes).ok();
        let tiles = tiles.and_then(|()| {
            corners
                .map(|corner| Tile::new(corner, (size - corner).min(UVec2::splat(SIDE)), stride))
                .collect()
        });
        let refused = || {
            Error::new(
                ErrorKind::Limit,
                format_args!(
                    "a picture of {}×{} needs {} MiB, and there is not that much memory",
                    size.x,
                    size.y,
                    bytes >> 20
                ),
            )
        };
        Ok(Self {
            plan,
            kernel,
            settings,
            tallies,
            stride,
            tiles: tiles.ok_or_else(refused)?,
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
        let RenderSettings {
            width,
            height,
            samples,
            noise,
            min_samples,
            ..
        } = *self.settings;
        let (work, mut taken) = (AtomicU64::new(0), 0);
        let all_work = f64::from(width) * f64::from(height) * f64::from(samples);
        while taken < samples
            && self
                .tiles
                .iter()
                .any(|tile| tile.pixels.iter().any(|pixel| !pixel.is_done))
        {
            let end = samples.min(taken.saturating_add(if preview.is_some() {
                taken.clamp(1, ROUND)
            } else {
                ROUND
            }));
            let expose = |wave: &mut Wave, tile: &mut Tile| {
                let open =
                    Vec::from_iter((0..tile.pixels.len()).filter(|&at| !tile.pixels[at].is_done));
                let (step, mut offsets) = (WAVE / open.len().max(1), Vec::with_capacity(WAVE));
                for first in (taken..end)
                    .step_by(step)
                    .take_while(|_| !open.is_empty() && !options.is_cancelled())
                {
                    offsets.clear();
                    for (&pixel, place) in open.iter().map(|pixel| (pixel, tile.place(*pixel))) {
                        for sample in first..end.min(first.saturating_add(step as u32)) {
                            offsets.push((
                                pixel,
                                wave.start(place, sample, self.kernel).length_squared(),
                            ));
                        }
                    }
                    let sheet = wave.run();
                    for (row, &(pixel, distance)) in offsets.iter().enumerate() {
                        tile.add(pixel, distance, sheet, row, &self.tallies, self.stride);
                    }
                }
                let settled = if noise > 0.0 && end >= min_samples && end % ROUND == 0 {
                    tile.settle(noise)
                } else {
                    0
                };
                let done = open.len() as u64 * u64::from(end - taken)
                    + settled as u64 * u64::from(samples - end);
                progress(
                    ((work.fetch_add(done, Ordering::Relaxed) + done) as f64 / all_work) as f32,
                );
            };
            self.tiles
                .par_iter_mut()
                .with_max_len(4)
                .for_each_init(|| Wave::new(tracer, self.plan), expose);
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

    pub(crate) fn dropped(&self) -> u64 {
        self.tiles.iter().map(|tile| tile.dropped).sum()
    }

    /// The picture of one of the plan's layers. A number is a grey, and only RGBA has an alpha below one.
    pub(crate) fn develop(&self, layer: usize) -> Result<Image> {
        let ((layer, column, divisor), RenderSettings { width, height, .. }) =
            (self.plan.layers[layer], self.settings);
        let cell = |column: usize| {
            self.tallies
                .iter()
                .find(|tally| (tally.column, tally.filter) == (column, layer.filter))
                .map_or(0, |tally| tally.cell)
        };
        let (cell, divisor) = (cell(column), divisor.map(cell));
        let narrowed = |value: Vec4| match layer.kind {
            AovType::Float | AovType::Integer if value.x != value.y || value.y != value.z => {
                Vec3::splat(Color::from(value).luminance())
            }
            _ => value.truncate(),
        };
        let mut image = Image::new(*width, *height, PixelFormat::COLOR)
            .map_err(|cause| Error::new(ErrorKind::Limit, cause))?;
        let pixels: &mut [Vec4] = bytemuck::cast_slice_mut(image.bytes_mut());
        for tile in &self.tiles {
            for (at, (pixel, cells)) in tile
                .pixels
                .iter()
                .zip(tile.cells.chunks(self.stride))
                .enumerate()
            {
                let count = pixel.count.max(1) as f32;
                let value = |cell: usize| {
                    if layer.filter == Filter::Variance {
                        (cells[cell + 1] / count).with_w(cells[cell].w)
                    } else {
                        cells[cell]
                    }
                };
                let color = match (&layer.content, divisor) {
                    (Content::Total(_), _) => narrowed(value(cell)) * count,
                    (Content::Sparseness, _) => Vec3::splat(count.recip()),
                    (_, Some(divisor)) => {
                        narrowed(value(cell)) / narrowed(value(divisor)).max(Vec3::splat(1e-30))
                    }
                    _ => narrowed(value(cell)),
                };
                let (place, color) = (
                    tile.place(at),
                    if layer.kind == AovType::Integer {
                        color.round()
                    } else {
                        color
                    },
                );
                pixels[place.y as usize * *width as usize + place.x as usize] =
                    color.extend(if layer.kind == AovType::Rgba {
                        value(cell).w
                    } else {
                        1.0
                    });
            }
        }
        Ok(image)
    }
}
