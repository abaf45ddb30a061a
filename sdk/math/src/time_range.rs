//! [`TimeRange`]: a stretch of time that never runs backwards.

use std::ops::RangeInclusive;

use crate::{BaseTime, FrameRate, TimeError};

/// A stretch of time. It includes both of its ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TimeRange {
    start: BaseTime,
    end: BaseTime,
}

impl TimeRange {
    /// From `start` to `end`, which must not be before it.
    pub fn new(start: BaseTime, end: BaseTime) -> Result<Self, TimeError> {
        if end < start {
            Err(TimeError::Backwards(start, end))
        } else {
            Ok(Self { start, end })
        }
    }

    /// The first time.
    pub fn start(self) -> BaseTime {
        self.start
    }

    /// The last time.
    pub fn end(self) -> BaseTime {
        self.end
    }

    /// The time of the range that is nearest to `time`.
    pub fn clamp(self, time: BaseTime) -> BaseTime {
        time.clamp(self.start, self.end)
    }

    /// The frames that its ends fall in, and those between.
    pub fn frames(self, rate: FrameRate) -> RangeInclusive<i64> {
        self.start.frame(rate)..=self.end.frame(rate)
    }
}

/// The first three seconds.
impl Default for TimeRange {
    fn default() -> Self {
        Self {
            start: BaseTime::ZERO,
            end: BaseTime::from_seconds(3),
        }
    }
}
