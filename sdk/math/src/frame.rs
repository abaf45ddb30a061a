//! Reference frames from measured points, by a [`FrameRule`].

use glam::{DAffine3, DMat3, DVec3};

use crate::{MathError, broadcast::broadcast, error::require};

/// A direction along one of the three axes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Axis {
    X,
    Y,
    Z,
    NegX,
    NegY,
    NegZ,
}

impl Axis {
    fn index(self) -> usize {
        self as usize % 3
    }

    fn sign(self) -> f64 {
        if (self as usize) < 3 { 1.0 } else { -1.0 }
    }
}

/// How three to six points, such as markers on a limb, define a right-handed reference frame.
///
/// Three directions run between the points. The first two span a plane, and one axis is their cross
/// product. Another axis is the third direction, laid into that plane.
///
/// | Points | Plane | Third direction |
/// | --- | --- | --- |
/// | A B C | AB, BC | AB |
/// | A B C D | AB, CD | AB |
/// | A B C D E | AB, BC | DE |
/// | A B C D E F | AB, CD | EF |
///
/// ```
/// use maquette_math::{Axis, FrameRule, glam::DVec3};
///
/// let floor = [DVec3::ZERO, DVec3::Z * 2.0, DVec3::X];
/// let frame = FrameRule::new(Axis::Y, Axis::Z)?.frame(&floor)?;
/// assert_eq!((frame.x_axis, frame.y_axis, frame.z_axis), (DVec3::X, DVec3::Y, DVec3::Z));
/// # Ok::<(), maquette_math::MathError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FrameRule {
    normal: Axis,
    along: Axis,
    directions: Option<[[usize; 2]; 3]>,
}

/// Directions are parallel if the sine of their angle is below this.
const PARALLEL: f64 = 1e-10;

impl FrameRule {
    /// The rule that makes `normal` the plane's normal and lays `along` along the third direction.
    pub fn new(normal: Axis, along: Axis) -> Result<Self, MathError> {
        require(
            normal.index() != along.index(),
            "a frame needs two different axes",
        )?;
        Ok(Self {
            normal,
            along,
            directions: None,
        })
    }

    /// The same with other directions, each from one point to another, counted from zero.
    #[must_use]
    pub fn directions(self, directions: [[usize; 2]; 3]) -> Self {
        Self {
            directions: Some(directions),
            ..self
        }
    }

    /// The matrix from the frame to the space of `points`. Its origin is the first point.
    pub fn frame(&self, points: &[DVec3]) -> Result<DAffine3, MathError> {
        let usual = match points.len() {
            3 => [[0, 1], [1, 2], [0, 1]],
            4 => [[0, 1], [2, 3], [0, 1]],
            5 => [[0, 1], [1, 2], [3, 4]],
            6 => [[0, 1], [2, 3], [4, 5]],
            _ => return Err(MathError::Argument("a frame needs three to six points")),
        };
        let ends = self.directions.unwrap_or(usual);
        require(
            ends.as_flattened().iter().all(|&end| end < points.len()),
            "a direction names a point that is not there",
        )?;
        let [first, second, third] =
            ends.map(|[from, to]| (points[to] - points[from]).normalize_or_zero());
        if third == DVec3::ZERO {
            return Err(MathError::Collinear);
        }
        let normal = unit_cross(first, second).ok_or(MathError::Collinear)?;
        let Some(sideways) = unit_cross(normal, third) else {
            return Err(MathError::Argument(
                "the third direction is square to the plane",
            ));
        };
        let along = sideways.cross(normal);

        let mut axes = [DVec3::ZERO; 3];
        axes[self.normal.index()] = normal * self.normal.sign();
        axes[self.along.index()] = along * self.along.sign();
        let last = 3 - self.normal.index() - self.along.index();
        axes[last] = axes[(last + 1) % 3].cross(axes[(last + 2) % 3]);
        Ok(DAffine3::from_mat3_translation(
            DMat3::from_cols(axes[0], axes[1], axes[2]),
            points[0],
        ))
    }

    /// A frame for each moment, from the positions of each point over time. A point that does not
    /// move may have just one.
    pub fn frames(&self, tracks: &[&[DVec3]]) -> Result<Vec<DAffine3>, MathError> {
        let mut points = Vec::new();
        broadcast(tracks.iter().map(|track| track.len()), |moment| {
            points.clear();
            points.extend(tracks.iter().map(|track| track[moment % track.len()]));
            self.frame(&points)
        })
    }
}

/// The unit vector at right angles to two others; `None` if they are parallel.
fn unit_cross(a: DVec3, b: DVec3) -> Option<DVec3> {
    let cross = a.cross(b);
    (cross.length() > PARALLEL).then(|| cross.normalize())
}
