//! [`BaseTime`]: time as an exact fraction of seconds.
//!
//! Arithmetic is done in `i128`, which holds any product of two `i64`, and the result is then reduced.
//! One that still does not fit is an error, never a rounded value.

use std::{cmp::Ordering, fmt, str::FromStr};

use crate::FrameRate;

/// Why a time or a frame rate could not be made.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum TimeError {
    /// A fraction had zero below the line.
    #[error("a time cannot be divided by zero")]
    DivisionByZero,
    /// The exact result does not fit in a fraction of two 64-bit integers.
    #[error("the exact time does not fit in a fraction of 64-bit integers")]
    Overflow,
    /// A frame rate was zero, negative or too large.
    #[error("a frame rate must be a positive fraction of 32-bit integers")]
    FrameRate,
    /// Text was not a number.
    #[error("`{0}` is not a whole number, a decimal or a fraction such as 29/30")]
    Syntax(String),
    /// A range ended before it started.
    #[error("a range from {0} s cannot end at {1} s")]
    Backwards(BaseTime, BaseTime),
    /// Drop-frame labels were asked for at a rate that has none.
    #[error("drop-frame timecode is for multiples of 30000/1001 frames a second, not for {0}")]
    DropFrame(FrameRate),
    /// Text was not the label of a frame.
    #[error("`{0}` is not a timecode: {1}")]
    Timecode(String, &'static str),
}

/// A point in time or a duration: seconds as an exact, reduced fraction.
///
/// It does not depend on a frame rate, and it never rounds.
///
/// ```
/// use maquette_math::{BaseTime, FrameRate};
///
/// let time = BaseTime::from_frame(15, FrameRate::FPS_30)?;
/// assert_eq!(time, BaseTime::new(1, 2)?);
/// assert_eq!(time.frame(FrameRate::FPS_24), 12);
/// # Ok::<(), maquette_math::TimeError>(())
/// ```
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct BaseTime {
    numerator: i64,
    denominator: i64,
}

impl BaseTime {
    /// Time zero.
    pub const ZERO: Self = Self::from_seconds(0);

    /// `numerator / denominator` seconds.
    pub fn new(numerator: i64, denominator: i64) -> Result<Self, TimeError> {
        Self::reduced(numerator.into(), denominator.into())
    }

    /// A whole number of seconds.
    pub const fn from_seconds(seconds: i64) -> Self {
        Self {
            numerator: seconds,
            denominator: 1,
        }
    }

    /// The time at which `frame` starts.
    pub fn from_frame(frame: i64, rate: FrameRate) -> Result<Self, TimeError> {
        Self::reduced(
            i128::from(frame) * i128::from(rate.denominator()),
            rate.numerator().into(),
        )
    }

    /// The frame that this time falls in. It rounds down, also below zero, and saturates.
    #[doc(alias = "GetFrame")]
    pub fn frame(self, rate: FrameRate) -> i64 {
        let frames = self.in_frames(rate);
        let frame = frames.numerator.div_euclid(frames.denominator);
        frame.clamp(i64::MIN.into(), i64::MAX.into()) as i64
    }

    /// The time in seconds, rounded to a float.
    pub fn seconds(self) -> f64 {
        self.numerator as f64 / self.denominator as f64
    }

    /// The numerator of the reduced fraction. It carries the sign.
    pub const fn numerator(self) -> i64 {
        self.numerator
    }

    /// The denominator of the reduced fraction, always positive.
    pub const fn denominator(self) -> i64 {
        self.denominator
    }

    /// The exact sum.
    pub fn checked_add(self, other: Self) -> Result<Self, TimeError> {
        let both = CommonDenominator::of(self, other);
        Self::reduced(both.left + both.right, both.denominator)
    }

    /// The exact difference.
    pub fn checked_sub(self, other: Self) -> Result<Self, TimeError> {
        let both = CommonDenominator::of(self, other);
        Self::reduced(both.left - both.right, both.denominator)
    }

    /// The time multiplied by `numerator / denominator`, exactly.
    pub fn checked_scale(self, numerator: i64, denominator: i64) -> Result<Self, TimeError> {
        Self::reduced(
            product(self.numerator, numerator),
            product(self.denominator, denominator),
        )
    }

    /// What is left after whole `period`s: at least zero, and less than one period.
    pub fn checked_rem(self, period: Self) -> Result<Self, TimeError> {
        let both = CommonDenominator::of(self, period);
        let rest = both
            .left
            .checked_rem_euclid(both.right)
            .ok_or(TimeError::DivisionByZero)?;
        Self::reduced(rest, both.denominator)
    }

    /// The start of the nearest frame. Halfway goes to the later one.
    #[doc(alias = "Quantize")]
    pub fn quantized(self, rate: FrameRate) -> Result<Self, TimeError> {
        let Frames {
            numerator,
            denominator,
        } = self.in_frames(rate);
        // This adds half a frame and rounds down.
        let frame = (2 * numerator + denominator).div_euclid(2 * denominator);
        Self::from_frame(frame.try_into().map_err(|_| TimeError::Overflow)?, rate)
    }

    /// The start of the frame that is nearest to `seconds`, such as a place on a timeline.
    pub fn nearest_frame(seconds: f64, rate: FrameRate) -> Result<Self, TimeError> {
        let frame = (seconds * rate.fps() + 0.5).floor();
        if frame.abs() < i64::MAX as f64 {
            Self::from_frame(frame as i64, rate)
        } else {
            Err(TimeError::Overflow)
        }
    }

    fn in_frames(self, rate: FrameRate) -> Frames {
        Frames {
            numerator: product(self.numerator, rate.numerator().into()),
            denominator: product(self.denominator, rate.denominator().into()),
        }
    }

    fn reduced(numerator: i128, denominator: i128) -> Result<Self, TimeError> {
        if denominator == 0 {
            return Err(TimeError::DivisionByZero);
        }
        let divisor = gcd(numerator.abs(), denominator.abs()) * denominator.signum();
        let narrow = |n: i128| i64::try_from(n / divisor).map_err(|_| TimeError::Overflow);
        Ok(Self {
            numerator: narrow(numerator)?,
            denominator: narrow(denominator)?,
        })
    }
}

/// A number of frames, as a fraction that is not reduced.
struct Frames {
    numerator: i128,
    denominator: i128,
}

/// The numerators of two times over one positive denominator.
struct CommonDenominator {
    left: i128,
    right: i128,
    denominator: i128,
}

impl CommonDenominator {
    fn of(left: BaseTime, right: BaseTime) -> Self {
        Self {
            left: product(left.numerator, right.denominator),
            right: product(right.numerator, left.denominator),
            denominator: product(left.denominator, right.denominator),
        }
    }
}

fn product(a: i64, b: i64) -> i128 {
    i128::from(a) * i128::from(b)
}

/// The greatest common divisor, by Euclid's algorithm.
fn gcd(mut a: i128, mut b: i128) -> i128 {
    while b != 0 {
        let rest = a % b;
        a = b;
        b = rest;
    }
    a
}

impl Default for BaseTime {
    fn default() -> Self {
        Self::ZERO
    }
}

impl Ord for BaseTime {
    fn cmp(&self, other: &Self) -> Ordering {
        let both = CommonDenominator::of(*self, *other);
        both.left.cmp(&both.right)
    }
}

impl PartialOrd for BaseTime {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// Writes seconds as `2` or `-29/30`.
impl fmt::Display for BaseTime {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self.denominator {
            1 => write!(f, "{}", self.numerator),
            denominator => write!(f, "{}/{denominator}", self.numerator),
        }
    }
}

impl fmt::Debug for BaseTime {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "BaseTime({self})")
    }
}

/// Reads seconds written as `2`, `-29/30` or `1.25`, exactly.
impl FromStr for BaseTime {
    type Err = TimeError;

    fn from_str(text: &str) -> Result<Self, TimeError> {
        let syntax = || TimeError::Syntax(text.to_owned());
        let integer = |digits: &str| digits.trim().parse::<i64>().map_err(|_| syntax());
        if let Some((numerator, denominator)) = text.split_once('/') {
            return Self::new(integer(numerator)?, integer(denominator)?);
        }
        let (whole, decimals) = text.trim().split_once('.').unwrap_or((text, ""));
        if !decimals.bytes().all(|byte| byte.is_ascii_digit()) {
            return Err(syntax());
        }
        let scale = 10i64
            .checked_pow(decimals.len() as u32)
            .ok_or(TimeError::Overflow)?;
        Self::new(integer(&format!("{whole}{decimals}"))?, scale)
    }
}
