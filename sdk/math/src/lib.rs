//! Exact time, rotations, transforms, reference frames, views and bounds, on top of [`glam`].
//!
//! Space is right-handed with Y up, lengths are metres and angles are radians.
#![forbid(unsafe_code)]

mod aabb;
mod broadcast;
mod error;
mod frame;
mod frame_rate;
mod handedness;
mod quaternion;
mod time;
mod time_range;
mod timecode;
mod transform;
mod view;

pub use aabb::Aabb;
pub use error::MathError;
pub use frame::{Axis, FrameRule};
pub use frame_rate::FrameRate;
pub use glam;
pub use handedness::{Handedness, rotation_from_left_handed_hpb};
pub use quaternion::QuatExt;
pub use time::{BaseTime, TimeError};
pub use time_range::TimeRange;
pub use timecode::Timecode;
pub use transform::Transform;
pub use view::{Clipping, Projection, Ray, Rect, Stereo, View, ViewColorSpace, ViewOptions};
