use crate::{Channels, Color, ImageError, PixelFormat, Profile, require};

/// How many pixels pass through the steps together. It is even, for packed pairs.
const CHUNK: usize = 256;

/// Turns pixels of one format into another. Build it once, and use it from any number of threads.
///
/// A format without alpha gets the colour as it was stored: straight, or over black if premultiplied.
/// Grey gets the luminance. Integers are rounded and clamped.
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
    /// Whether unpacking, and packing, apply the sRGB curve by table.
    decodes: bool,
    encodes: bool,
    steps: Vec<Step>,
}

#[derive(Clone, Debug)]
enum Step {
    Straighten,
    Decode(Profile),
    Desaturate,
    Encode(Profile),
    Premultiply,
}

impl Converter {
    /// Plans the fewest steps from one format to the other.
    pub fn new(from: PixelFormat, to: PixelFormat) -> Self {
        let is_gray = |format: &PixelFormat| {
            matches!(format.channels(), Channels::Gray | Channels::GrayAlpha)
        };
        let desaturates = is_gray(&to) && !is_gray(&from);
        let recolors = desaturates || from.profile() != to.profile();
        let curves = |format: &PixelFormat| recolors && *format.profile() != Profile::Linear;
        let weighs = from.has_alpha()
            && to.has_alpha()
            && to.channels() != Channels::Alpha
            && (curves(&from) || curves(&to) || from.is_premultiplied() != to.is_premultiplied());
        let (straightens, premultiplies) = (
            weighs && from.is_premultiplied(),
            weighs && to.is_premultiplied(),
        );
        let decodes = curves(&from) && from.has_srgb_bytes() && !straightens;
        let encodes = curves(&to) && to.has_srgb_bytes() && !premultiplies;
        let steps = [
            straightens.then_some(Step::Straighten),
            (curves(&from) && !decodes).then(|| Step::Decode(from.profile().clone())),
            desaturates.then_some(Step::Desaturate),
            (curves(&to) && !encodes).then(|| Step::Encode(to.profile().clone())),
            premultiplies.then_some(Step::Premultiply),
        ];
        Self {
            from,
            to,
            decodes,
            encodes,
            steps: steps.into_iter().flatten().collect(),
        }
    }

    /// Converts the first `count` pixels of `source` into the start of `target`. Fails if either is too short.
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

    pub(crate) fn run(&self, source: &[u8], target: &mut [u8], count: usize) {
        let mut chunk = [Color::TRANSPARENT; CHUNK];
        for start in (0..count).step_by(CHUNK) {
            let end = count.min(start + CHUNK);
            let range = |format: &PixelFormat| {
                let (pixels, bytes) = (format.packed_pixels(), format.packed_bytes());
                start / pixels * bytes..end.div_ceil(pixels) * bytes
            };
            let colors = &mut chunk[..end - start];
            self.from
                .unpack(&source[range(&self.from)], colors, self.decodes);
            for step in &self.steps {
                match step {
                    Step::Straighten => colors
                        .iter_mut()
                        .for_each(|color| *color = color.straightened()),
                    Step::Decode(profile) => profile.decode(colors),
                    Step::Desaturate => colors.iter_mut().for_each(|color| {
                        *color = Color {
                            a: color.a,
                            ..Color::gray(color.luminance())
                        }
                    }),
                    Step::Encode(profile) => profile.encode(colors),
                    Step::Premultiply => colors
                        .iter_mut()
                        .for_each(|color| *color = color.premultiplied()),
                }
            }
            self.to
                .pack(colors, &mut target[range(&self.to)], self.encodes);
        }
    }
}
