//! [`Aabb`], the axis-aligned bounding box.

use glam::{BVec3, DAffine3, DVec3};

/// A ray counts as inside a box for this share of its way longer, so that rounding does not lose one
/// that grazes an edge.
const GRAZING_TOLERANCE: f64 = 1e-12;

/// An axis-aligned box, which may be empty.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Aabb {
    /// The lowest corner.
    pub min: DVec3,
    /// The highest corner.
    pub max: DVec3,
}

impl Aabb {
    /// The box that holds nothing. Its union with any box is that box.
    pub const EMPTY: Self = Self {
        min: DVec3::INFINITY,
        max: DVec3::NEG_INFINITY,
    };

    /// The smallest box around `points`.
    pub fn around(points: impl IntoIterator<Item = DVec3>) -> Self {
        points
            .into_iter()
            .fold(Self::EMPTY, |all, p| all.union(Self { min: p, max: p }))
    }

    /// Whether the box holds no point.
    pub fn is_empty(&self) -> bool {
        self.min.cmpgt(self.max).any()
    }

    /// The smallest box around both.
    #[must_use]
    pub fn union(self, other: Self) -> Self {
        Self {
            min: self.min.min(other.min),
            max: self.max.max(other.max),
        }
    }

    /// The middle of the box; the origin if it is empty.
    pub fn center(&self) -> DVec3 {
        if self.is_empty() {
            DVec3::ZERO
        } else {
            self.min.midpoint(self.max)
        }
    }

    /// The length of each side; zero if the box is empty.
    pub fn size(&self) -> DVec3 {
        (self.max - self.min).max(DVec3::ZERO)
    }

    /// How far a ray goes before it is in the box, in lengths of `direction`; `None` if never.
    pub fn ray_distance(&self, origin: DVec3, direction: DVec3) -> Option<f64> {
        // The slab method: the ray is in the box while it is between the two sides of every axis.
        let mut enter = 0f64;
        let mut leave = f64::INFINITY;
        for axis in 0..3 {
            let low = self.min[axis] - origin[axis];
            let high = self.max[axis] - origin[axis];
            if direction[axis] != 0.0 {
                let at_low = low / direction[axis];
                let at_high = high / direction[axis];
                enter = enter.max(at_low.min(at_high));
                leave = leave.min(at_low.max(at_high));
            } else if low > 0.0 || high < 0.0 {
                return None;
            }
        }
        (!self.is_empty() && enter <= leave * (1.0 + GRAZING_TOLERANCE)).then_some(enter)
    }

    /// The eight corners.
    pub fn corners(&self) -> [DVec3; 8] {
        std::array::from_fn(|i| {
            DVec3::select(
                BVec3::new(i & 1 != 0, i & 2 != 0, i & 4 != 0),
                self.max,
                self.min,
            )
        })
    }

    /// The smallest box around this one after `matrix` has moved it.
    #[must_use]
    pub fn transformed(self, matrix: &DAffine3) -> Self {
        if self.is_empty() {
            return self;
        }
        Self::around(self.corners().map(|corner| matrix.transform_point3(corner)))
    }
}

impl Default for Aabb {
    fn default() -> Self {
        Self::EMPTY
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_square_turned_by_45_degrees_reaches_its_diagonal() {
        let cube = Aabb::around([DVec3::NEG_ONE, DVec3::ONE]);
        let turned = cube.transformed(&DAffine3::from_rotation_y(45f64.to_radians()));
        let expected = DVec3::new(2f64.sqrt(), 1.0, 2f64.sqrt());
        assert!(turned.max.abs_diff_eq(expected, 1e-12), "{turned:?}");
    }

    #[test]
    fn the_empty_box_stays_empty() {
        let turned = Aabb::EMPTY.transformed(&DAffine3::from_rotation_x(1.0));
        assert!(turned.is_empty(), "{turned:?}");
        assert_eq!(Aabb::around([]).size(), DVec3::ZERO);
    }
}
