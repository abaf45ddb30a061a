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
    to_linear: Change,
    from_linear: Change,
}

/// A change of straight colours, in place.
pub(crate) type Change = Arc<dyn Fn(&mut [Color]) + Send + Sync>;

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
    /// Reads an ICC profile for RGB or grey. One that only describes sRGB gives [`Srgb`](Self::Srgb).
    /// Without the `icc` feature it is an error.
    pub fn from_icc(bytes: &[u8]) -> Result<Self, ImageError> {
        #[cfg(feature = "icc")]
        let changes = crate::icc::read(bytes);
        #[cfg(not(feature = "icc"))]
        let changes = Err("the `icc` feature is off".to_owned());
        let (to_linear, from_linear) = changes.map_err(ImageError::Profile)?;
        let profile = Self::Icc(Icc {
            bytes: bytes.into(),
            to_linear,
            from_linear,
        });
        let levels = [0.0, 0.03, 0.1, 0.3, 0.6, 1.0];
        let probes = Vec::from_iter(
            (0..216).map(|i| Color::from([i % 6, i / 6 % 6, i / 36].map(|i| levels[i]))),
        );
        let mut seen = probes.clone();
        profile.decode(&mut seen);
        // Rounding in a profile's matrix is large beside black, so saturated colours are judged as light.
        let is_near = |(probe, seen): (&Color, &Color)| {
            let expected = probe.map_rgb(srgb::decode).to_vec3();
            expected.abs_diff_eq(seen.to_vec3(), 1e-4 + 0.004 * expected.max_element())
        };
        Ok(if probes.iter().zip(&seen).all(is_near) {
            Self::Srgb
        } else {
            profile
        })
    }

    pub(crate) fn decode(&self, colors: &mut [Color]) {
        match self {
            Self::Linear => {}
            Self::Srgb => colors
                .iter_mut()
                .for_each(|color| *color = color.map_rgb(srgb::decode)),
            Self::Icc(icc) => (icc.to_linear)(colors),
        }
    }

    pub(crate) fn encode(&self, colors: &mut [Color]) {
        match self {
            Self::Linear => {}
            Self::Srgb => colors
                .iter_mut()
                .for_each(|color| *color = color.map_rgb(srgb::encode)),
            Self::Icc(icc) => (icc.from_linear)(colors),
        }
    }
}
