//! [`Texture`]: an image with mipmaps, sampled with trilinear filtering.

use glam::{Vec2, Vec4};

use crate::{Color, Converter, Depth, Image, ImageError, PixelFormat, Profile};

/// What lies beyond an edge of a texture.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Wrap {
    /// Copies of it.
    #[default]
    Repeat,
    /// Copies, every other one reflected.
    Mirror,
    /// The pixels of the edge.
    Clamp,
    /// Nothing: it is transparent.
    Border,
}

impl Wrap {
    /// The texel that `index` stands for among `size` of them; `None` on the transparent border.
    fn apply(self, index: i64, size: u32) -> Option<usize> {
        let size = i64::from(size);
        let wrapped = match self {
            _ if (0..size).contains(&index) => index,
            Self::Repeat => index.rem_euclid(size),
            Self::Mirror => index
                .rem_euclid(2 * size)
                .min((!index).rem_euclid(2 * size)),
            Self::Clamp => index.clamp(0, size - 1),
            Self::Border => return None,
        };
        Some(wrapped as usize)
    }
}

/// An image with its mipmaps, for filtered sampling. Filtering is linear and premultiplied.
#[derive(Clone, Debug)]
#[doc(alias = "mipmap")]
pub struct Texture {
    /// Each is RGBA, as bytes or floats, and half the size of the last.
    levels: Vec<Image>,
    wrap: [Wrap; 2],
}

impl Texture {
    /// Makes the mipmaps. An 8-bit image stays 8-bit.
    pub fn new(image: &Image) -> Result<Self, ImageError> {
        let format = match (image.format().depth(), image.format().profile()) {
            (Depth::U8, profile @ (Profile::Srgb | Profile::Linear)) => {
                PixelFormat::RGBA8.with_profile(profile.clone())
            }
            _ => PixelFormat::COLOR,
        };
        let mut levels = vec![image.convert(format)?];
        while let Some(last) = levels
            .last()
            .filter(|last| last.width() > 1 || last.height() > 1)
        {
            levels.push(halve(last)?);
        }
        Ok(Self {
            levels,
            wrap: Default::default(),
        })
    }

    /// The same with other wrap modes along U and V.
    #[must_use]
    pub fn with_wrap(self, u: Wrap, v: Wrap) -> Self {
        Self {
            wrap: [u, v],
            ..self
        }
    }

    /// The image and its mipmaps, down to one pixel.
    pub fn levels(&self) -> &[Image] {
        &self.levels
    }

    /// The colour around `uv`, where (0, 0) is the bottom left corner and (1, 1) the top right.
    /// `footprint` is the width in UV of the area to average; at zero it is filtered bilinearly.
    /// A coordinate that is not finite counts as zero.
    #[doc(alias = "trilinear")]
    pub fn sample(&self, uv: Vec2, footprint: f32) -> Color {
        let uv = Vec2::select(uv.is_finite_mask(), uv, Vec2::ZERO);
        let pixels = footprint * self.levels[0].width().max(self.levels[0].height()) as f32;
        let level = pixels.max(1.0).log2().min(self.levels.len() as f32 - 1.0);
        let fine = self.bilinear(&self.levels[level as usize], uv);
        if level.fract() == 0.0 {
            return fine;
        }
        let coarse = self.bilinear(&self.levels[level as usize + 1], uv);
        fine.lerp(coarse, level.fract())
    }

    /// The pixel that `uv` is in. Where `footprint` is wider than a pixel, it is filtered as by
    /// [`sample`](Self::sample).
    pub fn sample_nearest(&self, uv: Vec2, footprint: f32) -> Color {
        let image = &self.levels[0];
        if footprint * image.width().max(image.height()) as f32 > 1.0 || !uv.is_finite() {
            return self.sample(uv, footprint);
        }
        let index = |coordinate: f64, size: u32, wrap: Wrap| {
            wrap.apply((coordinate * f64::from(size)).floor() as i64, size)
        };
        let [wrap_u, wrap_v] = self.wrap;
        let column = index(uv.x.into(), image.width(), wrap_u);
        let row = index(1.0 - f64::from(uv.y), image.height(), wrap_v);
        match (column, row) {
            (Some(x), Some(y)) => texel(image, x, y),
            _ => Color::TRANSPARENT,
        }
    }

    fn bilinear(&self, image: &Image, uv: Vec2) -> Color {
        let [wrap_u, wrap_v] = self.wrap;
        let columns = Neighbors::around(uv.x.into(), image.width(), wrap_u);
        let rows = Neighbors::around(1.0 - f64::from(uv.y), image.height(), wrap_v);
        let [top, bottom] = rows.indices.map(|y| {
            let [left, right] = columns.indices.map(|x| match (x, y) {
                (Some(x), Some(y)) => texel(image, x, y),
                _ => Color::TRANSPARENT,
            });
            left.lerp(right, columns.fraction)
        });
        top.lerp(bottom, rows.fraction)
    }
}

/// The two texels on either side of a coordinate, along one axis.
struct Neighbors {
    indices: [Option<usize>; 2],
    /// How far the coordinate is from the centre of the first to that of the second.
    fraction: f32,
}

impl Neighbors {
    #[inline]
    fn around(coordinate: f64, size: u32, wrap: Wrap) -> Self {
        // The clamp keeps the index well within `i64`.
        let at = (coordinate * f64::from(size) - 0.5).clamp(-1e15, 1e15);
        Self {
            indices: [0, 1].map(|step| wrap.apply(at.floor() as i64 + step, size)),
            fraction: (at - at.floor()) as f32,
        }
    }
}

fn texel(image: &Image, x: usize, y: usize) -> Color {
    let row = image.row(y as u32);
    match (image.format().depth(), image.format().profile()) {
        (Depth::U8, Profile::Srgb) => Color::from_srgb8(row.as_chunks().0[x]),
        (Depth::U8, _) => {
            Color::from(Vec4::from(row.as_chunks().0[x].map(f32::from)) / 255.0).premultiplied()
        }
        _ => bytemuck::pod_read_unaligned(&row.as_chunks::<16>().0[x]),
    }
}

/// A row or a column of a mipmap level, and its weight in one of the next level.
struct Tap {
    index: usize,
    weight: f32,
}

/// The taps of a box filter for row or column `index` of the level after one that has `size` of
/// them.
fn box_filter(index: usize, size: u32) -> Vec<Tap> {
    let scale = f64::from(size) / f64::from((size / 2).max(1));
    let start = index as f64 * scale;
    let end = (index + 1) as f64 * scale;
    let covered = start as usize..(end.ceil() as usize).min(size as usize);
    covered
        .map(|index| {
            let overlap = end.min(index as f64 + 1.0) - start.max(index as f64);
            Tap {
                index,
                weight: (overlap / scale) as f32,
            }
        })
        .collect()
}

/// The next mipmap level. Each pixel is the mean of the area that it covers, so odd sizes lose
/// nothing.
fn halve(image: &Image) -> Result<Image, ImageError> {
    let mut half = Image::new(
        (image.width() / 2).max(1),
        (image.height() / 2).max(1),
        image.format().clone(),
    )?;
    let columns: Vec<_> = (0..half.width() as usize)
        .map(|x| box_filter(x, image.width()))
        .collect();
    let converter = Converter::new(PixelFormat::COLOR, image.format().clone());
    let stride = half.stride();
    for (y, row) in half.bytes_mut().chunks_mut(stride).enumerate() {
        let mut colors = vec![Color::TRANSPARENT; columns.len()];
        for down in box_filter(y, image.height()) {
            for (color, taps) in colors.iter_mut().zip(&columns) {
                for across in taps {
                    *color +=
                        texel(image, across.index, down.index) * (across.weight * down.weight);
                }
            }
        }
        converter.run(bytemuck::cast_slice(&colors), row, colors.len());
    }
    Ok(half)
}
