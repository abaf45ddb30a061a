//! [`Image`]: rows of pixels in any [`PixelFormat`], in a buffer that is copied on write.

use maquette_buffer::Buffer;

use crate::{Color, Converter, ImageError, PixelFormat, Profile, require};

/// A rectangle of at least one pixel, top row first. Clones share the pixels until one changes
/// them.
///
/// The pixels start on a 64-byte boundary, and an image too large for memory is an error.
#[derive(Clone, Debug, PartialEq)]
#[doc(alias = "BaseBitmap")]
pub struct Image {
    width: u32,
    height: u32,
    format: PixelFormat,
    stride: usize,
    bytes: Buffer<u8>,
}

impl Image {
    /// How the names of the picture files that a host can read end, in lower case.
    pub const EXTENSIONS: &[&str] = &[
        "png", "jpg", "jpeg", "tif", "tiff", "tga", "bmp", "webp", "hdr", "exr",
    ];

    /// An image of zeros, with no gaps between its rows.
    pub fn new(width: u32, height: u32, format: PixelFormat) -> Result<Self, ImageError> {
        Self::with_row_alignment(width, height, format, 1)
    }

    /// An image of zeros whose rows start a multiple of `alignment` bytes apart.
    #[doc(alias = "CreatePix")]
    pub fn with_row_alignment(
        width: u32,
        height: u32,
        format: PixelFormat,
        alignment: usize,
    ) -> Result<Self, ImageError> {
        let stride = format.bytes_per_row(width, alignment)?;
        let bytes = Buffer::zeroed(stride.saturating_mul(height as usize))?;
        Self::from_bytes(width, height, format, stride, bytes)
    }

    /// An image of `bytes`, in which each row takes `stride`. They are copied unless they are
    /// aligned.
    pub fn from_bytes(
        width: u32,
        height: u32,
        format: PixelFormat,
        stride: usize,
        bytes: Buffer<u8>,
    ) -> Result<Self, ImageError> {
        require(
            width > 0 && height > 0,
            format_args!("an image needs at least one pixel, not {width}×{height}"),
        )?;
        require(
            stride >= format.bytes_per_row(width, 1)?,
            format_args!("{stride} bytes do not hold {width} pixels of {format}"),
        )?;
        let fits = stride.checked_mul(height as usize) == Some(bytes.len());
        require(
            fits,
            format_args!(
                "{} bytes do not make {height} rows of {stride}",
                bytes.len()
            ),
        )?;
        Ok(Self {
            width,
            height,
            format,
            stride,
            bytes: bytes.aligned()?,
        })
    }

    /// An image of these colours, row by row.
    pub fn from_colors(width: u32, height: u32, colors: &[Color]) -> Result<Self, ImageError> {
        let fits = colors.len() as u64 == u64::from(width) * u64::from(height);
        require(
            fits,
            format_args!(
                "{} pixels do not make an image of {width}×{height}",
                colors.len()
            ),
        )?;
        let mut image = Self::new(width, height, PixelFormat::COLOR)?;
        image
            .bytes_mut()
            .copy_from_slice(bytemuck::cast_slice(colors));
        Ok(image)
    }

    /// The number of columns.
    pub fn width(&self) -> u32 {
        self.width
    }

    /// The number of rows.
    pub fn height(&self) -> u32 {
        self.height
    }

    /// How its pixels are stored.
    pub fn format(&self) -> &PixelFormat {
        &self.format
    }

    /// The bytes from the start of one row to the start of the next.
    pub fn stride(&self) -> usize {
        self.stride
    }

    /// All rows.
    pub fn bytes(&self) -> &Buffer<u8> {
        &self.bytes
    }

    /// All rows, for changing.
    pub fn bytes_mut(&mut self) -> &mut [u8] {
        self.bytes.make_mut()
    }

    /// Row `y`, with its padding; the last row if there is no such row.
    pub fn row(&self, y: u32) -> &[u8] {
        &self.bytes[y.min(self.height - 1) as usize * self.stride..][..self.stride]
    }

    /// The pixel in column `x` and row `y`, or the nearest one. To read many, use
    /// [`colors`](Self::colors) or a [`Texture`](crate::Texture).
    pub fn pixel(&self, x: u32, y: u32) -> Color {
        let x = x.min(self.width - 1) as usize;
        // Pixels that are stored together can only be converted together.
        let packed = self.format.packed_pixels();
        let bytes = &self.row(y)[x / packed * self.format.packed_bytes()..];
        let mut colors = [Color::BLACK; 2];
        Converter::new(self.format.clone(), PixelFormat::COLOR).run(
            bytes,
            bytemuck::cast_slice_mut(&mut colors),
            packed,
        );
        colors[x % packed]
    }

    /// Every pixel, row by row.
    pub fn colors(&self) -> impl Iterator<Item = Color> {
        let converter = Converter::new(self.format.clone(), PixelFormat::COLOR);
        self.bytes.chunks(self.stride).flat_map(move |row| {
            let mut colors = vec![Color::BLACK; self.width as usize];
            converter.run(
                row,
                bytemuck::cast_slice_mut(&mut colors),
                self.width as usize,
            );
            colors
        })
    }

    /// The same picture in another format, with no gaps between its rows.
    pub fn convert(&self, format: PixelFormat) -> Result<Self, ImageError> {
        if format == self.format && self.stride == format.bytes_per_row(self.width, 1)? {
            return Ok(self.clone());
        }
        let mut target = Self::new(self.width, self.height, format.clone())?;
        let converter = Converter::new(self.format.clone(), format);
        let target_stride = target.stride;
        let target_rows = target.bytes_mut().chunks_mut(target_stride);
        for (source, target) in self.bytes.chunks(self.stride).zip(target_rows) {
            converter.run(source, target, self.width as usize);
        }
        Ok(target)
    }

    /// The same numbers with another meaning, such as [`Profile::Linear`] for a map of roughness.
    #[must_use]
    pub fn with_profile(self, profile: Profile) -> Self {
        Self {
            format: self.format.with_profile(profile),
            ..self
        }
    }
}
