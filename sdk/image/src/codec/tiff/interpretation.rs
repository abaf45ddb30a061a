//! [`Interpretation`]: how the samples of a TIFF pixel make a colour.

use glam::Vec3;
use tiff::{decoder::ifd::Value, tags::Tag};

use super::{Decoder, JPEG, Samples, number, numbers, reading_failed};
use crate::{Image, ImageError, PixelFormat, codec::failed};

/// The field PhotometricInterpretation, with the other fields that it needs.
pub(super) enum Interpretation {
    WhiteIsZero,
    BlackIsZero,
    Rgb,
    Palette(Vec<Vec3>),
    Cmyk,
    YCbCr(YCbCr),
}

impl Interpretation {
    pub(super) fn of_file(decoder: &mut Decoder) -> Result<Self, ImageError> {
        match number(decoder, Tag::PhotometricInterpretation)? {
            Some(0) => Ok(Self::WhiteIsZero),
            Some(1) => Ok(Self::BlackIsZero),
            Some(2) => Ok(Self::Rgb),
            Some(3) => Ok(Self::Palette(palette(decoder)?)),
            Some(5) => Ok(Self::Cmyk),
            Some(6) => Ok(Self::YCbCr(YCbCr::of_file(decoder)?)),
            _ => Err(failed(
                "TIFF pictures in Lab, and transparency masks, cannot be read; save it as RGB",
            )),
        }
    }

    /// How many samples make a colour.
    pub(super) fn color_samples(&self) -> usize {
        match self {
            Self::WhiteIsZero | Self::BlackIsZero | Self::Palette(_) => 1,
            Self::Rgb | Self::YCbCr(_) => 3,
            Self::Cmyk => 4,
        }
    }

    pub(super) fn is_gray(&self) -> bool {
        matches!(self, Self::WhiteIsZero | Self::BlackIsZero)
    }

    /// The image of the samples. `format` has their depth, and alpha if they have it.
    pub(super) fn image(
        &self,
        samples: Samples,
        width: u32,
        height: u32,
        format: PixelFormat,
    ) -> Result<Image, ImageError> {
        let depth = samples.depth;
        if matches!(self, Self::BlackIsZero | Self::Rgb) && samples.one == depth.one() {
            let stride = format.bytes_per_row(width, 1)?;
            return Image::from_bytes(width, height, format, stride, samples.bytes);
        }
        let mut image = Image::new(width, height, format.clone())?;
        let targets = image.bytes_mut().chunks_mut(format.packed_bytes());
        let sources = samples.bytes.chunks(samples.count * depth.bytes());
        let mut levels = vec![0.0; samples.count];
        for (source, target) in sources.zip(targets) {
            for (level, sample) in levels.iter_mut().zip(source.chunks(depth.bytes())) {
                *level = depth.load(sample) / samples.one;
            }
            let (color, alpha) = levels.split_at(self.color_samples());
            let rgb = self.rgb(color, samples.one).to_array();
            let color = if self.is_gray() { &rgb[..1] } else { &rgb };
            for (level, &offset) in color.iter().chain(alpha).zip(format.offsets()) {
                depth.store(level * depth.one(), &mut target[offset..]);
            }
        }
        Ok(image)
    }

    /// The colour of samples that have been divided by `one`.
    fn rgb(&self, levels: &[f32], one: f32) -> Vec3 {
        match self {
            Self::WhiteIsZero => Vec3::splat(1.0 - levels[0]),
            Self::BlackIsZero => Vec3::splat(levels[0]),
            Self::Rgb => Vec3::from_slice(levels),
            Self::Palette(colors) => {
                let index = (levels[0] * one).round() as usize;
                colors.get(index).copied().unwrap_or_default()
            }
            Self::Cmyk => (1.0 - Vec3::from_slice(levels)) * (1.0 - levels[3]),
            Self::YCbCr(coding) => coding.rgb(Vec3::from_slice(levels) * one),
        }
    }
}

/// The colours of the field ColorMap, which has all the reds, then the greens, and then the blues.
fn palette(decoder: &mut Decoder) -> Result<Vec<Vec3>, ImageError> {
    let bits = number(decoder, Tag::BitsPerSample)?.unwrap_or(1);
    let map = numbers(decoder, Tag::ColorMap)?;
    let count = map.len() / 3;
    if bits > 16 || count < 1 << bits {
        return Err(failed(format!(
            "the file is damaged: its palette has {count} colours for indices of {bits} bits"
        )));
    }
    // The levels should have 16 bits, but some programs write 8. Of 16, only the top byte is sure:
    // white is 0xFF00 in some files and 0xFFFF in others.
    let shift = if map.iter().all(|&level| level < 256) {
        0
    } else {
        8
    };
    let level = |place: usize| f32::from(map[place] >> shift) / 255.0;
    let color = |index| Vec3::new(level(index), level(count + index), level(2 * count + index));
    Ok((0..count).map(color).collect())
}

/// Luma and chroma of 8 bits, as section 21 of TIFF 6.0 defines them.
pub(super) struct YCbCr {
    /// The shares of red, green and blue in luma.
    weights: Vec3,
    /// The codes for no luma and for no chroma.
    black: Vec3,
    /// The codes for the most of each.
    white: Vec3,
}

impl YCbCr {
    fn of_file(decoder: &mut Decoder) -> Result<Self, ImageError> {
        const COEFFICIENTS: Tag = Tag::Unknown(529);
        const REFERENCE_BLACK_WHITE: Tag = Tag::Unknown(532);
        let has_all_chroma = number(decoder, Tag::Compression)? == Some(JPEG)
            || numbers(decoder, Tag::ChromaSubsampling)? == [1, 1];
        if !has_all_chroma || number(decoder, Tag::BitsPerSample)? != Some(8) {
            return Err(failed(
                "YCbCr in a TIFF file must have 8 bits, and only JPEG may subsample it; save the \
                 picture as RGB",
            ));
        }
        let weights = fractions(decoder, COEFFICIENTS)?.unwrap_or([0.299, 0.587, 0.114]);
        let codes = fractions(decoder, REFERENCE_BLACK_WHITE)?
            .unwrap_or([0.0, 255.0, 128.0, 255.0, 128.0, 255.0]);
        Ok(Self {
            weights: weights.into(),
            black: Vec3::new(codes[0], codes[2], codes[4]),
            white: Vec3::new(codes[1], codes[3], codes[5]),
        })
    }

    fn rgb(&self, codes: Vec3) -> Vec3 {
        const CODING_RANGE: Vec3 = Vec3::new(255.0, 127.0, 127.0);
        let levels = (codes - self.black) / (self.white - self.black) * CODING_RANGE / 255.0;
        let [luma, cb, cr] = levels.to_array();
        let red = luma + cr * (2.0 - 2.0 * self.weights.x);
        let blue = luma + cb * (2.0 - 2.0 * self.weights.z);
        let green = (luma - red * self.weights.x - blue * self.weights.z) / self.weights.y;
        Vec3::new(red, green, blue)
    }
}

/// The numbers in a field of `N` fractions, if the file has it.
fn fractions<const N: usize>(
    decoder: &mut Decoder,
    tag: Tag,
) -> Result<Option<[f32; N]>, ImageError> {
    let Some(Value::List(values)) = decoder.find_tag(tag).map_err(reading_failed)? else {
        return Ok(None);
    };
    let quotient = |value: &Value| match *value {
        Value::Rational(numerator, denominator) => Some(numerator as f32 / denominator as f32),
        _ => None,
    };
    let numbers: Vec<f32> = values.iter().filter_map(quotient).collect();
    Ok(numbers.try_into().ok())
}
