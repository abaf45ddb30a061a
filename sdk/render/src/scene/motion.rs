//! [`Motion`]: a matrix that changes over the motion range, in which time is from 0 to 1.
//!
//! As in PBRT's `AnimatedTransform`, each key is taken apart into a translation, a rotation and a
//! stretch. The rotation is interpolated by slerp and the others linearly.

use maquette::{
    glam::{Affine3A, DAffine3, DMat3, DQuat, DVec3, Mat3, Mat3A, Quat, Vec3, Vec3A},
    math::{Aabb, Transform},
};

pub(crate) struct Motion {
    /// What it turns about, in its own space.
    pivot: Vec3,
    keys: Box<[Key]>,
}

struct Key {
    rotation: Quat,
    /// The scale and the shear, which come before the rotation.
    stretch: Mat3,
    /// Where the pivot is.
    position: Vec3,
}

impl Key {
    fn new(matrix: &DAffine3, pivot: Option<DVec3>) -> Self {
        let rotation = match pivot {
            Some(_) => Transform::from_matrix(matrix).orientation(),
            None => DQuat::IDENTITY,
        };
        Self {
            rotation: rotation.as_quat(),
            stretch: (DMat3::from_quat(rotation.inverse()) * matrix.matrix3).as_mat3(),
            position: matrix.transform_point3(pivot.unwrap_or_default()).as_vec3(),
        }
    }
}

/// The two of some evenly spaced keys that a time lies between.
pub(super) struct Between<'a, T> {
    pub before: &'a T,
    pub after: &'a T,
    /// How far the time is from one to the other.
    pub fraction: f32,
}

impl<'a, T> Between<'a, T> {
    #[inline]
    pub(super) fn new(keys: &'a [T], time: f32) -> Self {
        let place = time * (keys.len() - 1) as f32;
        let index = (place as usize).min(keys.len() - 1);
        Self {
            before: &keys[index],
            after: keys.get(index + 1).unwrap_or(&keys[index]),
            fraction: place - index as f32,
        }
    }
}

impl Motion {
    /// `None` if the keys are all alike. Without a pivot, each point moves in a straight line.
    pub(crate) fn new(keys: &[DAffine3], pivot: Option<DVec3>) -> Option<Self> {
        if keys.iter().all(|key| *key == keys[0])
            || !keys.iter().all(|key| key.as_affine3a().is_finite())
        {
            return None;
        }
        Some(Self {
            pivot: pivot.unwrap_or_default().as_vec3(),
            keys: keys.iter().map(|key| Key::new(key, pivot)).collect(),
        })
    }

    pub(crate) fn at(&self, time: f32) -> Affine3A {
        let Between {
            before,
            after,
            fraction,
        } = Between::new(&self.keys, time);
        let stretch = Mat3A::from(before.stretch + (after.stretch - before.stretch) * fraction);
        let rotation = before.rotation.slerp(after.rotation, fraction).normalize();
        let matrix3 = Mat3A::from_quat(rotation) * stretch;
        let position = Vec3A::from(before.position.lerp(after.position, fraction));
        let translation = position - matrix3 * Vec3A::from(self.pivot);
        Affine3A {
            matrix3,
            translation,
        }
    }

    /// A box around `inner` at all times.
    pub(super) fn bounds(&self, inner: Aabb) -> Aabb {
        /// The most that it turns from one sampled box to the next, in radians.
        const MAX_STEP_ANGLE: f32 = 0.2;
        let angle = self
            .keys
            .windows(2)
            .map(|pair| pair[0].rotation.angle_between(pair[1].rotation))
            .fold(0.0, f32::max);
        let per_key = (angle / MAX_STEP_ANGLE) as usize + 1;
        let steps = (self.keys.len() - 1) * per_key;
        let at_step =
            |step: usize| inner.transformed(&self.at(step as f32 / steps as f32).as_daffine3());
        let all = (0..=steps).map(at_step).fold(Aabb::EMPTY, Aabb::union);
        // Between two steps a point leaves the straight line by less than its radius times half
        // their angle.
        let arm = (inner.min - self.pivot.as_dvec3())
            .abs()
            .max((inner.max - self.pivot.as_dvec3()).abs())
            .as_vec3();
        let radius = self
            .keys
            .iter()
            .map(|key| (key.stretch.abs() * arm).length())
            .fold(0.0, f32::max);
        let margin = f64::from(radius * (angle / per_key as f32 / 2.0 + 1e-3));
        Aabb {
            min: all.min - margin,
            max: all.max + margin,
        }
    }
}
