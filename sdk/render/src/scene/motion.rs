//! A matrix that changes over the motion range, in which time is from 0 to 1.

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
    turn: Quat,
    /// All of the matrix but the turn.
    stretch: Mat3,
    /// Where the pivot is.
    position: Vec3,
}

/// The keys before and after a time, and how far it is from one to the other.
#[inline]
pub(crate) fn between<T>(keys: &[T], time: f32) -> (&T, &T, f32) {
    let place = time * (keys.len() - 1) as f32;
    let before = (place as usize).min(keys.len() - 1);
    (
        &keys[before],
        keys.get(before + 1).unwrap_or(&keys[before]),
        place - before as f32,
    )
}

impl Motion {
    /// `None` if the keys are all alike. Without a pivot, each point moves in a straight line.
    pub(crate) fn new(keys: &[DAffine3], pivot: Option<DVec3>) -> Option<Self> {
        if keys.iter().all(|key| *key == keys[0])
            || !keys.iter().all(|key| key.as_affine3a().is_finite())
        {
            return None;
        }
        let key = |matrix: &DAffine3| {
            let turn = pivot.map_or(DQuat::IDENTITY, |_| {
                Transform::from_matrix(matrix).orientation()
            });
            let stretch = (DMat3::from_quat(turn.inverse()) * matrix.matrix3).as_mat3();
            Key {
                turn: turn.as_quat(),
                stretch,
                position: matrix.transform_point3(pivot.unwrap_or_default()).as_vec3(),
            }
        };
        Some(Self {
            pivot: pivot.unwrap_or_default().as_vec3(),
            keys: keys.iter().map(key).collect(),
        })
    }

    pub(crate) fn at(&self, time: f32) -> Affine3A {
        let (a, b, share) = between(&self.keys, time);
        let stretch = Mat3A::from(a.stretch + (b.stretch - a.stretch) * share);
        let matrix3 = Mat3A::from_quat(a.turn.slerp(b.turn, share).normalize()) * stretch;
        let translation =
            Vec3A::from(a.position.lerp(b.position, share)) - matrix3 * Vec3A::from(self.pivot);
        Affine3A {
            matrix3,
            translation,
        }
    }

    /// A box around `inner` at all times.
    pub(super) fn bounds(&self, inner: Aabb) -> Aabb {
        let angle = self
            .keys
            .windows(2)
            .map(|pair| pair[0].turn.angle_between(pair[1].turn))
            .fold(0.0, f32::max);
        let per_key = (angle / 0.2) as usize + 1;
        let steps = (self.keys.len() - 1) * per_key;
        let at_step =
            |step: usize| inner.transformed(&self.at(step as f32 / steps as f32).as_daffine3());
        let all = (0..=steps).map(at_step).fold(Aabb::EMPTY, Aabb::union);
        // Between two steps a point leaves the straight line by less than its radius times half their angle.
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
