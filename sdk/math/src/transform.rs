//! [`Transform`]: an affine matrix as the position, rotation, scale and shear that people edit.

use glam::{DAffine3, DMat3, DQuat, DVec3, EulerRot};

/// A length or a shear that is no more than this share of its axis is rounding error.
const NOISE: f64 = 1e-14;

/// Where a node sits in its parent: scaled, sheared, rotated and moved, in that order.
///
/// Every affine matrix can be written this way, so reparenting loses nothing.
///
/// ```
/// use maquette_math::{Transform, glam::DVec3};
///
/// let turned = Transform::at([0.0, 1.0, 0.0]).with_rotation([0.0, 90f64.to_radians(), 0.0]);
/// let moved = turned.matrix().transform_point3(DVec3::Z);
/// assert!(moved.abs_diff_eq(DVec3::new(1.0, 1.0, 0.0), 1e-12));
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Transform {
    /// The position of the origin.
    pub position: DVec3,
    /// Radians about X (pitch), Y (heading) and Z (bank). Bank applies first, heading last.
    pub rotation: DVec3,
    /// The factor along each axis.
    pub scale: DVec3,
    /// How far Y leans along X, Z along X, and Z along Y. Nearly always zero.
    pub shear: DVec3,
}

impl Transform {
    /// The transform that changes nothing.
    pub const IDENTITY: Self = Self {
        position: DVec3::ZERO,
        rotation: DVec3::ZERO,
        scale: DVec3::ONE,
        shear: DVec3::ZERO,
    };

    /// A move to `position`.
    pub fn at(position: impl Into<DVec3>) -> Self {
        Self {
            position: position.into(),
            ..Self::IDENTITY
        }
    }

    /// The same with other rotation angles.
    #[must_use]
    pub fn with_rotation(self, radians: impl Into<DVec3>) -> Self {
        Self {
            rotation: radians.into(),
            ..self
        }
    }

    /// The same with the rotation angles of a unit quaternion.
    #[must_use]
    pub fn with_orientation(self, orientation: DQuat) -> Self {
        let (heading, pitch, bank) = orientation.to_euler(EulerRot::YXZ);
        // Adding zero turns -0.0 into 0.0, which reads better in a file.
        self.with_rotation(DVec3::new(pitch, heading, bank) + 0.0)
    }

    /// The same with another scale.
    #[must_use]
    pub fn with_scale(self, scale: impl Into<DVec3>) -> Self {
        Self {
            scale: scale.into(),
            ..self
        }
    }

    /// The same, turned so that −Z points at `target` and X stays level.
    #[must_use]
    pub fn looking_at(self, target: impl Into<DVec3>) -> Self {
        let back = self.position - target.into();
        self.with_rotation([
            (-back.y).atan2(back.x.hypot(back.z)),
            back.x.atan2(back.z),
            0.0,
        ])
    }

    /// The rotation as a quaternion.
    pub fn orientation(&self) -> DQuat {
        DQuat::from_euler(
            EulerRot::YXZ,
            self.rotation.y,
            self.rotation.x,
            self.rotation.z,
        )
    }

    /// The matrix that takes the node's space to its parent's.
    pub fn matrix(&self) -> DAffine3 {
        let Self {
            position,
            rotation,
            scale,
            shear,
        } = *self;
        let DMat3 {
            x_axis: x,
            y_axis: y,
            z_axis: z,
        } = if rotation == DVec3::ZERO {
            DMat3::IDENTITY
        } else {
            DMat3::from_euler(EulerRot::YXZ, rotation.y, rotation.x, rotation.z)
        };
        DAffine3::from_cols(
            x * scale.x,
            (y + x * shear.x) * scale.y,
            (z + x * shear.y + y * shear.z) * scale.z,
            position,
        )
    }

    /// The transform whose [`matrix`](Self::matrix) is `matrix`.
    ///
    /// A mirror becomes a negative X scale. An axis that is a mix of the ones before it, so that
    /// the matrix flattens space, gets a scale of zero.
    #[doc(alias = "decompose")]
    pub fn from_matrix(matrix: &DAffine3) -> Self {
        // This is a QR decomposition: the rotation is Q, and the scale and the shear make up R.
        let columns = matrix.matrix3;
        let axes = orthonormalized(&columns);
        let scale = DVec3::new(
            columns.x_axis.dot(axes.x_axis),
            columns.y_axis.dot(axes.y_axis),
            columns.z_axis.dot(axes.z_axis),
        );
        let leans = DVec3::new(
            columns.y_axis.dot(axes.x_axis) / scale.y,
            columns.z_axis.dot(axes.x_axis) / scale.z,
            columns.z_axis.dot(axes.y_axis) / scale.z,
        );
        let shear = leans.map(|lean| {
            if lean.is_finite() && lean.abs() > NOISE {
                lean
            } else {
                0.0
            }
        });
        let unturned = Self {
            position: matrix.translation,
            rotation: DVec3::ZERO,
            scale,
            shear,
        };
        unturned.with_orientation(DQuat::from_mat3(&axes).normalize())
    }

    /// Whether no component is infinite or NaN.
    pub fn is_finite(&self) -> bool {
        [self.position, self.rotation, self.scale, self.shear]
            .iter()
            .all(|v| v.is_finite())
    }
}

impl Default for Transform {
    fn default() -> Self {
        Self::IDENTITY
    }
}

/// The rotation that Gram-Schmidt makes of a matrix, with X reversed if the matrix mirrors. An axis that
/// the matrix flattens is made up from the others.
fn orthonormalized(matrix: &DMat3) -> DMat3 {
    let DMat3 {
        x_axis,
        y_axis,
        z_axis,
    } = *matrix;
    let mirror = if matrix.determinant() < 0.0 {
        -1.0
    } else {
        1.0
    };
    let any_across = |v: DVec3| v.try_normalize().map(|v| v.any_orthonormal_vector());
    let x = (x_axis * mirror)
        .try_normalize()
        .or_else(|| y_axis.cross(z_axis).try_normalize())
        .or_else(|| any_across(y_axis + z_axis))
        .unwrap_or(DVec3::X);
    let upright = y_axis.reject_from_normalized(x);
    let y = if upright.length() > NOISE * y_axis.length()
        && let Some(y) = upright.try_normalize()
    {
        y
    } else {
        z_axis
            .cross(x)
            .try_normalize()
            .unwrap_or_else(|| x.any_orthonormal_vector())
    };
    DMat3::from_cols(x, y, x.cross(y))
}
