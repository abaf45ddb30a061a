//! [`Converter`]: unpacks pixels to floats, takes them through the steps that the two formats call
//! for, and packs them again.

use crate::{Channels, Color, ImageError, PixelFormat, Profile, require};

/// How many pixels pass through the steps together. It is even, for packed pairs.
const CHUNK: usize = 256;

/// Turns pixels of one format into another. Build it once, and use it from any number of threads.
///
/// A format without alpha gets the colour as it was stored: straight, or over black if
/// premultiplied. Grey gets the luminance. Integers are rounded and clamped.
///
/// ```
/// use maquette_image::{Converter, PixelFormat};
///
/// let bgra = PixelFormat::RGBA8.with_offsets(&[2, 1, 0, 3], 4)?;
/// let mut pixel = [0; 4];
/// Converter::new(PixelFormat::RGBA8, bgra).convert(&[1, 2, 3, 4], &mut pixel, 1)?;
/// assert_eq!(pixel, [3, 2, 1, 4]);
/// # Ok::<(), maquette_image::ImageError>(())
/// ```
#[derive(Clone, Debug)]
#[doc(alias = "GetConvertPixelFunc")]
pub struct Converter {
    from: PixelFormat,
    to: PixelFormat,
    /// Whether unpacking decodes sRGB by table, which saves a step.
    decodes: bool,
    /// Whether packing encodes sRGB by table.
    encodes: bool,
    steps: Vec<Step>,
}

/// A change to unpacked colours. A conversion takes those that it needs in this order.
#[derive(Clone, Debug)]
enum Step {
    Straighten,
    Decode(Profile),
    Desaturate,
    Encode(Profile),
    Premultiply,
}

impl Step {
    #[inline]
    fn apply(&self, colors: &mut [Color]) {
        match self {
            Self::Straighten => {
                for color in colors {
                    *color = color.straightened();
                }
            }
            Self::Decode(profile) => profile.decode(colors),
            Self::Desaturate => {
                for color in colors {
                    *color = Color {
                        a: color.a,
                        ..Color::gray(color.luminance())
                    };
                }
            }
            Self::Encode(profile) => profile.encode(colors),
            Self::Premultiply => {
                for color in colors {
                    *color = color.premultiplied();
                }
            }
        }
    }
}

fn is_gray(format: &PixelFormat) -> bool {
    matches!(format.channels(), Channels::Gray | Channels::GrayAlpha)
}

/// The bytes that hold a range of pixels.
fn byte_range(format: &PixelFormat, start: usize, end: usize) -> std::ops::Range<usize> {
    let pixels = format.packed_pixels();
    let bytes = format.packed_bytes();
    start / pixels * bytes..end.div_ceil(pixels) * bytes
}

impl Converter {
    /// Plans the fewest steps from one format to the other.
    pub fn new(from: PixelFormat, to: PixelFormat) -> Self {
        let desaturates = is_gray(&to) && !is_gray(&from);
        let needs_linear = desaturates || from.profile() != to.profile();
        let needs_decoding = needs_linear && *from.profile() != Profile::Linear;
        let needs_encoding = needs_linear && *to.profile() != Profile::Linear;
        // The curve of a profile applies to straight colours only.
        let keeps_alpha = from.has_alpha() && to.has_alpha() && to.channels() != Channels::Alpha;
        let needs_straight = keeps_alpha
            && (needs_decoding
                || needs_encoding
                || from.is_premultiplied() != to.is_premultiplied());
        let straightens = needs_straight && from.is_premultiplied();
        let premultiplies = needs_straight && to.is_premultiplied();
        let decodes = needs_decoding && from.has_srgb_bytes() && !straightens;
        let encodes = needs_encoding && to.has_srgb_bytes() && !premultiplies;

        let mut steps = Vec::new();
        if straightens {
            steps.push(Step::Straighten);
        }
        if needs_decoding && !decodes {
            steps.push(Step::Decode(from.profile().clone()));
        }
        if desaturates {
            steps.push(Step::Desaturate);
        }
        if needs_encoding && !encodes {
            steps.push(Step::Encode(to.profile().clone()));
        }
        if premultiplies {
            steps.push(Step::Premultiply);
        }
        Self {
            from,
            to,
            decodes,
            encodes,
            steps,
        }
    }

    /// Converts the first `count` pixels of `source` into the start of `target`. Fails if either is
    /// too short.
    pub fn convert(
        &self,
        source: &[u8],
        target: &mut [u8],
        count: usize,
    ) -> Result<(), ImageError> {
        for (format, bytes) in [(&self.from, source.len()), (&self.to, target.len())] {
            let fits = bytes / format.packed_bytes() >= count.div_ceil(format.packed_pixels());
            require(
                fits,
                format_args!("{bytes} bytes do not hold {count} pixels of {format}"),
            )?;
        }
        self.run(source, target, count);
        Ok(())
    }

    /// [`convert`](Self::convert) for slices that are known to be long enough.
    pub(crate) fn run(&self, source: &[u8], target: &mut [u8], count: usize) {
        let mut chunk = [Color::TRANSPARENT; CHUNK];
        for start in (0..count).step_by(CHUNK) {
            let end = count.min(start + CHUNK);
            let colors = &mut chunk[..end - start];
            let source = &source[byte_range(&self.from, start, end)];
            self.from.unpack(source, colors, self.decodes);
            for step in &self.steps {
                step.apply(colors);
            }
            let target = &mut target[byte_range(&self.to, start, end)];
            self.to.pack(colors, target, self.encodes);
        }
    }
}
