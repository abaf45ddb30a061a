//! SMPTE [`Timecode`], with and without drop-frame labels.

use crate::{FrameRate, TimeError};

/// A way to label frames as `HH:MM:SS:FF`. It changes no frame and no time.
///
/// ```
/// use maquette_math::{FrameRate, Timecode};
///
/// assert_eq!(Timecode::new(FrameRate::NTSC).format(1800), "00:01:00:00");
/// assert_eq!(Timecode::drop_frame(FrameRate::NTSC)?.format(1800), "00:01:00;02");
/// assert_eq!(Timecode::new(FrameRate::FPS_25).parse("-00:00:01:00")?, -25);
/// # Ok::<(), maquette_math::TimeError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Timecode {
    /// The labels in a second: the rate, rounded up.
    per_second: i128,
    /// The labels that nine minutes in ten start without.
    dropped: i128,
}

impl Timecode {
    /// Every label is used, so at a rate such as 30000/1001 it falls behind the clock.
    pub fn new(rate: FrameRate) -> Self {
        Self {
            per_second: rate.numerator().div_ceil(rate.denominator()).into(),
            dropped: 0,
        }
    }

    /// Skips labels to keep up with the clock. It exists only for multiples of 30000/1001.
    pub fn drop_frame(rate: FrameRate) -> Result<Self, TimeError> {
        let Self { per_second, .. } = Self::new(rate);
        let is_ntsc = i128::from(rate.numerator()) * 1001
            == per_second * 1000 * i128::from(rate.denominator());
        if !is_ntsc || per_second % 30 != 0 {
            return Err(TimeError::DropFrame(rate));
        }
        Ok(Self {
            per_second,
            dropped: per_second / 15,
        })
    }

    /// The label of a frame. One below zero has a single sign, in front. Hours do not wrap.
    pub fn format(self, frame: i64) -> String {
        let Self {
            per_second,
            dropped,
        } = self;
        let count = i128::from(frame).abs();
        let frames_per_short_minute = 60 * per_second - dropped;
        let frames_per_ten_minutes = 10 * frames_per_short_minute + dropped;
        // The first minute of every ten drops no labels, and the other nine do.
        let tens = count / frames_per_ten_minutes;
        let rest = count % frames_per_ten_minutes;
        let short_minutes = 9 * tens + (rest - dropped).max(0) / frames_per_short_minute;
        let label = count + dropped * short_minutes;

        let total_seconds = label / per_second;
        let hours = total_seconds / 3600;
        let minutes = total_seconds / 60 % 60;
        let seconds = total_seconds % 60;
        let frames = label % per_second;
        let sign = if frame < 0 { "-" } else { "" };
        let mark = if dropped > 0 { ';' } else { ':' };
        format!("{sign}{hours:02}:{minutes:02}:{seconds:02}{mark}{frames:02}")
    }

    /// The frame that has a label.
    pub fn parse(self, text: &str) -> Result<i64, TimeError> {
        let refuse = |why| Err(TimeError::Timecode(text.into(), why));
        let (sign, digits) = match text.trim().strip_prefix('-') {
            Some(rest) => (-1, rest),
            None => (1, text.trim()),
        };
        let fields = digits
            .split([':', ';'])
            .map(|field| field.parse::<u64>().map(i128::from));
        let Ok(&[hours, minutes, seconds, frames]) =
            fields.collect::<Result<Vec<_>, _>>().as_deref()
        else {
            return refuse("expected HH:MM:SS:FF");
        };
        if digits.contains(';') && self.dropped == 0 {
            return refuse("the `;` marks drop-frame, which is not in use");
        }
        if minutes >= 60 || seconds >= 60 || frames >= self.per_second {
            return refuse("a field is too large");
        }
        if minutes % 10 != 0 && seconds == 0 && frames < self.dropped {
            return refuse("drop-frame skips it");
        }
        let minutes = 60 * hours + minutes;
        let frame = (60 * minutes + seconds) * self.per_second + frames
            - self.dropped * (minutes - minutes / 10);
        (sign * frame).try_into().map_err(|_| TimeError::Overflow)
    }
}
