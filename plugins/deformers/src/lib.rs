//! Deformers: objects that move the points of their parent.

#![forbid(unsafe_code)]

mod bend;
mod displace;
mod smooth;
mod taper;
mod twist;

pub use bend::Bend;
pub use displace::Displace;
pub use smooth::Smooth;
pub use taper::Taper;
pub use twist::Twist;

maquette::export!(id: "org.maquette.deformers", deformers: [Bend, Displace, Smooth, Taper, Twist]);

/// How far a point is along `length` of the Y axis, centred on the origin: from 0 to 1.
fn progress(point: maquette::glam::Vec3, length: f32) -> f32 {
    (point.y / length + 0.5).clamp(0.0, 1.0)
}
