//! [`FrameRate`]: frames per second as an exact fraction, so that NTSC rates never drift.

use std::{fmt, str::FromStr};

use crate::{BaseTime, TimeError};

/// Frames per second, as an exact positive fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FrameRate {
    numerator: u32,
    denominator: u32,
}

impl FrameRate {
    /// Film.
    pub const FPS_24: Self = Self {
        numerator: 24,
        denominator: 1,
    };
    /// PAL video.
    pub const FPS_25: Self = Self {
        numerator: 25,
        denominator: 1,
    };
    /// The default.
    pub const FPS_30: Self = Self {
        numerator: 30,
        denominator: 1,
    };
    /// NTSC video: 30000/1001, often written 29.97.
    pub const NTSC: Self = Self {
        numerator: 30000,
        denominator: 1001,
    };

    /// `frames` frames in every `seconds` seconds.
    pub fn new(frames: u32, seconds: u32) -> Result<Self, TimeError> {
        let fraction =
            BaseTime::new(frames.into(), seconds.into()).map_err(|_| TimeError::FrameRate)?;
        Self::from_fraction(fraction)
    }

    /// The numerator of the reduced fraction.
    pub const fn numerator(self) -> u32 {
        self.numerator
    }

    /// The denominator of the reduced fraction.
    pub const fn denominator(self) -> u32 {
        self.denominator
    }

    /// Frames per second, rounded to a float.
    pub fn fps(self) -> f64 {
        f64::from(self.numerator) / f64::from(self.denominator)
    }

    fn from_fraction(fraction: BaseTime) -> Result<Self, TimeError> {
        let narrow = |number: i64| u32::try_from(number).map_err(|_| TimeError::FrameRate);
        let numerator = narrow(fraction.numerator())?;
        let denominator = narrow(fraction.denominator())?;
        if numerator == 0 {
            return Err(TimeError::FrameRate);
        }
        Ok(Self {
            numerator,
            denominator,
        })
    }
}

impl Default for FrameRate {
    fn default() -> Self {
        Self::FPS_30
    }
}

/// Writes `24` or `30000/1001`.
impl fmt::Display for FrameRate {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self.denominator {
            1 => write!(f, "{}", self.numerator),
            denominator => write!(f, "{}/{denominator}", self.numerator),
        }
    }
}

/// Reads `24`, `30000/1001` or `12.5`, exactly: `29.97` is 2997/100, not [`FrameRate::NTSC`].
impl FromStr for FrameRate {
    type Err = TimeError;

    fn from_str(text: &str) -> Result<Self, TimeError> {
        Self::from_fraction(text.parse()?)
    }
}
