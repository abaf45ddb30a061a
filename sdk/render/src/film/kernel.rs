//! [`Kernel`]: the pixel reconstruction filter, applied by filter importance sampling.

use maquette::{basic::Filter, glam::Vec2};

use crate::warp::on_circle;

/// How the samples of a pixel are spread around its middle, with the width in pixels. They are
/// spread in proportion to the filter's weight, so all count the same, and each belongs to one
/// pixel only.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Kernel {
    Box(f32),
    Tent(f32),
    Gaussian(f32),
}

impl Kernel {
    /// `None` for a filter that takes no mean. A width of zero is the usual one.
    pub(crate) fn new(filter: Filter, width: f32) -> Option<Self> {
        let or = |usual| if width > 0.0 { width } else { usual };
        match filter {
            Filter::Box => Some(Self::Box(or(1.0))),
            Filter::Tent => Some(Self::Tent(or(2.0))),
            Filter::Gaussian => Some(Self::Gaussian(or(2.4))),
            _ => None,
        }
    }

    /// The offset of a sample from the middle of its pixel.
    #[inline]
    pub(crate) fn offset(self, random: Vec2) -> Vec2 {
        match self {
            Self::Box(width) => (random - 0.5) * width,
            Self::Tent(width) => {
                let inverse_cdf = |x: f32| (1.0 - (1.0 - x.abs()).sqrt()).copysign(x);
                (random * 2.0 - 1.0).map(inverse_cdf) * width / 2.0
            }
            // The Box-Muller transform, cut at three standard deviations, within which 98.89% of it
            // lies.
            Self::Gaussian(width) => {
                let radius = (-2.0 * (1.0 - 0.9889 * random.y).ln()).sqrt();
                on_circle(random.x) * radius * width / 6.0
            }
        }
    }
}
