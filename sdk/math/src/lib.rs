//! Exact time, transforms and bounds, on top of [`glam`].
//!
//! Space is right-handed with Y up, lengths are metres and angles are radians.
#![forbid(unsafe_code)]

mod aabb;
mod frame_rate;
mod time;
mod time_range;
mod timecode;
mod transform;

pub use aabb::Aabb;
pub use frame_rate::FrameRate;
pub use glam;
pub use time::{BaseTime, TimeError};
pub use time_range::TimeRange;
pub use timecode::Timecode;
pub use transform::Transform;
