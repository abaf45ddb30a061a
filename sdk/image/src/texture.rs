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
    pub fn sample(&self, uv: Vec2, footprint: f32) -> Color {
        let uv = Vec2::select(uv.is_finite_mask(), uv, Vec2::ZERO);
        let pixels = footprint * self.levels[0].width().max(self.levels[0].height()) as f32;
        let level = pixels.max(1.0).log2().min(self.levels.len() as f32 - 1.0);
        let fine = self.bilinear(&self.levels[level as usize], uv);
        if level.fract() == 0.0 {
            fine
        } else {
            fine.lerp(
                self.bilinear(&self.levels[level as usize + 1], uv),
                level.fract(),
            )
        }
    }

    fn bilinear(&self, image: &Image, uv: Vec2) -> Color {
        let around = |place: f64, size: u32, wrap: Wrap| {
            let at = (place * f64::from(size) - 0.5).clamp(-1e15, 1e15);
            (
                [0, 1].map(|step| wrap.apply(at.floor() as i64 + step, size)),
                (at - at.floor()) as f32,
            )
        };
        let (columns, across) = around(uv.x.into(), image.width(), self.wrap[0]);
        let (rows, down) = around(1.0 - f64::from(uv.y), image.height(), self.wrap[1]);
        let [top, bottom] = rows.map(|y| {
            let [left, right] = columns.map(|x| {
                x.zip(y)
                    .map_or(Color::TRANSPARENT, |(x, y)| texel(image, x, y))
            });
            left.lerp(right, across)
        });
        top.lerp(bottom, down)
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

/// Each new pixel is the mean of the area that it covers, so odd sizes lose nothing.
fn halve(image: &Image) -> Result<Image, ImageError> {
    let covered = |index: usize, size: u32| {
        let scale = f64::from(size) / f64::from((size / 2).max(1));
        let (start, end) = (index as f64 * scale, (index + 1) as f64 * scale);
        let share =
            move |old: usize| ((end.min(old as f64 + 1.0) - start.max(old as f64)) / scale) as f32;
        Vec::from_iter(
            (start as usize..(end.ceil() as usize).min(size as usize)).map(|old| (old, share(old))),
        )
    };
    let mut half = Image::new(
        (image.width() / 2).max(1),
        (image.height() / 2).max(1),
        image.format().clone(),
    )?;
    let columns = Vec::from_iter((0..half.width() as usize).map(|x| covered(x, image.width())));
    let (converter, stride) = (
        Converter::new(PixelFormat::COLOR, image.format().clone()),
        half.stride(),
    );
    for (y, row) in half.bytes_mut().chunks_mut(stride).enumerate() {
        let mut colors = vec![Color::TRANSPARENT; columns.len()];
        for (y, down) in covered(y, image.height()) {
            for (color, column) in colors.iter_mut().zip(&columns) {
                column
                    .iter()
                    .for_each(|&(x, across)| *color += texel(image, x, y) * (across * down));
            }
        }
        converter.run(bytemuck::cast_slice(&colors), row, colors.len());
    }
    Ok(half)
}
