//! Arbitrary output variables: the [`Aov`]s of a render, with their filters and their EXR options.

use crate::Param;

/// A further picture that a render makes beside the beauty: an arbitrary output variable.
#[derive(Clone, Debug, PartialEq, Param)]
#[non_exhaustive]
pub struct Aov {
    /// A built-in one such as `diffuse` or `Z`, one that a shader writes, or a name for the expression.
    /// Light takes a light group after it: `diffuse_key`, or `diffuse_*` for each.
    pub name: String,
    /// A light path expression, such as `C<RD>L`.
    pub expression: String,
    /// Its name in the file, if that is another.
    pub layer: String,
    /// Its channels.
    #[param(label = "Type")]
    pub kind: AovType,
    /// How the samples of a pixel become its value.
    pub filter: Filter,
    /// The filter's width in pixels; zero for the usual one.
    #[param(min = 0.0, max = 32.0)]
    pub filter_width: f32,
    /// The size of its numbers in an EXR file.
    pub precision: Precision,
    /// How an EXR file packs it.
    pub compression: Compression,
    /// Writes it to a file of its own.
    pub separate_file: bool,
}

impl Aov {
    /// The AOV of that name, as it usually is.
    pub fn new(name: &str) -> Self {
        Self {
            name: name.into(),
            ..Self::default()
        }
    }

    /// The light of the paths that `expression` matches.
    pub fn of_paths(name: &str, expression: &str) -> Self {
        Self {
            expression: expression.into(),
            ..Self::new(name)
        }
    }
}

/// The channels of an [`Aov`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Param)]
#[non_exhaustive]
pub enum AovType {
    /// What suits it.
    #[default]
    Auto,
    /// One number; the brightness of a colour.
    Float,
    /// One whole number.
    Integer,
    /// Red, green and blue.
    #[param(label = "RGB")]
    Rgb,
    /// Those, and the beauty's alpha.
    #[param(label = "RGBA")]
    Rgba,
    /// X, Y and Z.
    Vector,
}

/// How the samples of a pixel become its value.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Param)]
#[non_exhaustive]
pub enum Filter {
    /// Gaussian for the beauty, the beauty's for light, and centre for data such as depth.
    #[default]
    Auto,
    /// Their mean over a square, usually 1 pixel wide.
    Box,
    /// Their mean under a tent, usually 2 pixels wide.
    Tent,
    /// Their mean under a bell, usually 2.4 pixels wide, which is six standard deviations.
    Gaussian,
    /// The one nearest to the middle of the pixel.
    #[param(label = "Centre")]
    Center,
    /// The least in each channel.
    Min,
    /// The greatest in each channel.
    Max,
    /// Their variance.
    Variance,
}

/// The size of the numbers in an EXR file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Param)]
#[non_exhaustive]
pub enum Precision {
    /// The beauty's for light, and otherwise full.
    #[default]
    Auto,
    /// 16 bits. What is beyond 65,504 is clamped.
    Half,
    /// 32 bits.
    Full,
}

/// How an EXR file packs its pixels.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Param)]
#[non_exhaustive]
pub enum Compression {
    /// ZIP for the beauty, and the beauty's for the rest.
    #[default]
    Auto,
    /// Not at all.
    None,
    /// By runs, which suits masks.
    #[param(label = "RLE")]
    Rle,
    /// Deflate, one row at a time, which compositors read fastest.
    #[param(label = "ZIPS")]
    Zips,
    /// Deflate, 16 rows at a time.
    #[param(label = "ZIP")]
    Zip,
    /// Wavelets, which suit grain.
    #[param(label = "PIZ")]
    Piz,
    /// Deflate, after rounding full precision to 24 bits.
    #[param(label = "PXR24")]
    Pxr24,
    /// Lossy blocks, for half precision.
    #[param(label = "B44")]
    B44,
}
