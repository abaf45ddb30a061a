//! Colour profiles: a [`Profile`] says how the numbers in a pixel stand for linear light.

use std::{fmt, sync::Arc};

use crate::{Color, ImageError, srgb};

/// What the numbers in a pixel mean as light. It never applies to alpha.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[doc(alias = "ColorProfile")]
pub enum Profile {
    /// In proportion to light, with the primaries of sRGB. It also suits data that is not colour.
    Linear,
    /// As most displays and 8-bit files have it.
    Srgb,
    /// As an ICC profile says; see [`from_icc`](Self::from_icc).
    Icc(Icc),
}

/// An ICC profile for RGB or grey, ready for use. It is cheap to clone.
#[derive(Clone)]
pub struct Icc {
    bytes: Arc<[u8]>,
    transforms: Transforms,
}

/// Changes colours with straight alpha, in place.
pub(crate) type Transform = Arc<dyn Fn(&mut [Color]) + Send + Sync>;

/// The way from a profile's numbers to linear light, and the way back.
#[derive(Clone)]
pub(crate) struct Transforms {
    pub to_linear: Transform,
    pub from_linear: Transform,
}

impl Icc {
    /// The profile's file.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }
}

impl PartialEq for Icc {
    fn eq(&self, other: &Self) -> bool {
        self.bytes == other.bytes
    }
}

impl fmt::Debug for Icc {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{} bytes", self.bytes.len())
    }
}

impl Profile {
    /// Reads an ICC profile for RGB or grey. One that only describes sRGB gives
    /// [`Srgb`](Self::Srgb). Without the `icc` feature it is an error.
    pub fn from_icc(bytes: &[u8]) -> Result<Self, ImageError> {
        #[cfg(feature = "icc")]
        let transforms = crate::icc::read(bytes);
        #[cfg(not(feature = "icc"))]
        let transforms = Err("the `icc` feature is off".to_owned());
        let transforms = transforms.map_err(ImageError::Profile)?;
        let profile = Self::Icc(Icc {
            bytes: bytes.into(),
            transforms,
        });
        Ok(if profile.decodes_like_srgb() {
            Self::Srgb
        } else {
            profile
        })
    }

    /// Whether it gives what sRGB gives on a grid of 6×6×6 colours.
    fn decodes_like_srgb(&self) -> bool {
        const LEVELS: [f32; 6] = [0.0, 0.03, 0.1, 0.3, 0.6, 1.0];
        let probes: Vec<Color> = (0..6 * 6 * 6)
            .map(|i| Color::rgb(LEVELS[i % 6], LEVELS[i / 6 % 6], LEVELS[i / 36]))
            .collect();
        let mut decoded = probes.clone();
        self.decode(&mut decoded);
        probes.iter().zip(&decoded).all(|(probe, decoded)| {
            let expected = probe.map_rgb(srgb::decode).to_vec3();
            // Rounding in a profile's matrix is large beside a channel that is near zero, so the
            // tolerance follows the brightest channel.
            expected.abs_diff_eq(decoded.to_vec3(), 1e-4 + 0.004 * expected.max_element())
        })
    }

    /// Turns stored numbers into linear light.
    pub(crate) fn decode(&self, colors: &mut [Color]) {
        match self {
            Self::Linear => {}
            Self::Srgb => {
                for color in colors {
                    *color = color.map_rgb(srgb::decode);
                }
            }
            Self::Icc(icc) => (icc.transforms.to_linear)(colors),
        }
    }

    /// Turns linear light into the numbers to store.
    pub(crate) fn encode(&self, colors: &mut [Color]) {
        match self {
            Self::Linear => {}
            Self::Srgb => {
                for color in colors {
                    *color = color.map_rgb(srgb::encode);
                }
            }
            Self::Icc(icc) => (icc.transforms.from_linear)(colors),
        }
    }
}
