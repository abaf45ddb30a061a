//! Weights that fall off with the distance from a point, a line or a plane, for a vertex map.

use maquette::prelude::*;

use crate::space::into_space_of;

/// What a falloff measures from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Param)]
#[non_exhaustive]
pub enum FalloffShape {
    /// The centre.
    #[default]
    Sphere,
    /// The line along Y through the centre.
    Cylinder,
    /// The level plane through the centre. Distances below it are negative.
    Plane,
}

/// Weights by distance.
#[derive(Clone, Copy, Debug, Param)]
#[non_exhaustive]
pub struct Falloff {
    /// What it measures from.
    pub shape: FalloffShape,
    /// The object in whose space it measures; without one, that of the tag.
    #[param(accepts = Objects)]
    pub space: Link,
    /// The centre, in that space.
    #[param(unit = Length)]
    pub center: DVec3,
    /// The distance at which the weight is one.
    #[param(unit = Length)]
    pub full: f64,
    /// The distance at which it is zero.
    #[param(default = 1.0, unit = Length)]
    pub none: f64,
    /// Eases in and out between them.
    #[param(default = true)]
    pub smooth: bool,
}

impl Falloff {
    /// A function that gives the weight of a point of the tag's object.
    pub(crate) fn weigher(self, cx: &Context) -> Result<impl Fn(&Vec3) -> f32> {
        let matrix = into_space_of(self.space, cx)?;
        Ok(move |point: &Vec3| self.weight_at(matrix.transform_point3(point.as_dvec3())) as f32)
    }

    /// The weight at a point in the falloff's own space.
    #[inline]
    fn weight_at(&self, point: DVec3) -> f64 {
        let offset = point - self.center;
        let distance = match self.shape {
            FalloffShape::Sphere => offset.length(),
            FalloffShape::Cylinder => offset.x.hypot(offset.z),
            FalloffShape::Plane => offset.y,
        };
        let width = self.none - self.full;
        let t = if width == 0.0 {
            f64::from(distance <= self.full)
        } else {
            ((self.none - distance) / width).clamp(0.0, 1.0)
        };
        if self.smooth {
            // This is smoothstep.
            t * t * (3.0 - 2.0 * t)
        } else {
            t
        }
    }
}
