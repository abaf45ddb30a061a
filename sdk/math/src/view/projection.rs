//! The kinds of [`Projection`] and of [`Stereo`]. They know neither the camera's place nor the pixels.

use std::f64::consts::{FRAC_1_SQRT_2, PI};

use glam::{DMat2, DVec2};

use crate::{MathError, error::require};

/// How a [`View`](crate::View) flattens what is in front of it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Projection {
    /// Things shrink with distance.
    Perspective {
        /// The angle from the bottom of the safe frame to its top.
        field_of_view: f64,
    },
    /// Straight along −Z.
    Parallel {
        /// The length from the bottom of the safe frame to its top.
        height: f64,
    },
    /// In parallel, with each of the camera's axes drawn in a direction and at a scale of its own.
    Axonometric {
        /// The length from the bottom of the safe frame to its top.
        height: f64,
        /// Where one unit along X, Y and Z ends up, to the right and upwards.
        axes: [DVec2; 3],
    },
}

/// Axes that are drawn with no more area between them than this count as parallel.
const LEAST_AXES_AREA: f64 = 1e-9;

/// What every kind of projection comes down to.
pub(super) struct Lens {
    /// The height of the safe frame at a depth of one.
    pub height: f64,
    /// How X and Y are drawn.
    pub axes: DMat2,
    /// How far a unit of depth moves a point.
    pub depth_axis: DVec2,
}

impl Projection {
    /// X and Z fall at 30°, and all three axes keep their length.
    pub fn isometric(height: f64) -> Self {
        Self::Axonometric {
            height,
            axes: [
                DVec2::from_angle(-PI / 6.0),
                DVec2::Y,
                -DVec2::from_angle(PI / 6.0),
            ],
        }
    }

    /// X falls at 7°, and Z at 42° with half its length.
    pub fn dimetric(height: f64) -> Self {
        let [x, z] = [-7f64, 42.0].map(|degrees| DVec2::from_angle(degrees.to_radians()));
        Self::Axonometric {
            height,
            axes: [x, DVec2::Y, z * -0.5],
        }
    }

    /// The front keeps its shape, and depth runs at 45° with half its length.
    pub fn cabinet(height: f64) -> Self {
        Self::Axonometric {
            height,
            axes: [DVec2::X, DVec2::Y, DVec2::splat(-FRAC_1_SQRT_2 / 2.0)],
        }
    }

    /// The ground plan keeps its shape, turned by 45°, and heights rise straight from it.
    pub fn military(height: f64) -> Self {
        Self::Axonometric {
            height,
            axes: [
                DVec2::new(1.0, -1.0) * FRAC_1_SQRT_2,
                DVec2::Y,
                DVec2::splat(-FRAC_1_SQRT_2),
            ],
        }
    }

    /// Its numbers, if they make sense.
    pub(super) fn lens(self) -> Result<Lens, MathError> {
        let (height, [x, y, z]) = match self {
            Self::Perspective { field_of_view } => {
                require(
                    field_of_view > 0.0 && field_of_view < PI,
                    "a field of view must be between 0° and 180°",
                )?;
                (
                    2.0 * (field_of_view / 2.0).tan(),
                    [DVec2::X, DVec2::Y, DVec2::ZERO],
                )
            }
            Self::Parallel { height } => (height, [DVec2::X, DVec2::Y, DVec2::ZERO]),
            Self::Axonometric { height, axes } => (height, axes),
        };
        require(
            height > 0.0 && height.is_normal(),
            "the height of a view must be above zero",
        )?;
        require(
            x.perp_dot(y) > LEAST_AXES_AREA && (x + y + z).is_finite(),
            "a view's Y must be drawn counter-clockwise from its X",
        )?;
        Ok(Lens {
            height,
            axes: DMat2::from_cols(x, y),
            depth_axis: -z,
        })
    }
}

/// Two eyes side by side.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Stereo {
    /// Both look straight ahead, so only the horizon is in the plane of the screen.
    Parallel {
        /// From one eye to the other.
        separation: f64,
    },
    /// Both look straight ahead, with their pictures shifted to agree at one depth.
    OffAxis {
        /// From one eye to the other.
        separation: f64,
        /// The depth of the screen.
        convergence: f64,
    },
    /// Both turn to look at one point.
    ToeIn {
        /// From one eye to the other.
        separation: f64,
        /// The depth of that point.
        convergence: f64,
    },
}

impl Stereo {
    pub(super) fn separation(self) -> f64 {
        match self {
            Self::Parallel { separation }
            | Self::OffAxis { separation, .. }
            | Self::ToeIn { separation, .. } => separation,
        }
    }

    /// One over the depth at which the eyes agree.
    pub(super) fn inverse_convergence(self) -> f64 {
        match self {
            Self::Parallel { .. } => 0.0,
            Self::OffAxis { convergence, .. } | Self::ToeIn { convergence, .. } => {
                1.0 / convergence
            }
        }
    }
}
