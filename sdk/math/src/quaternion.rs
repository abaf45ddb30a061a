//! [`QuatExt`]: logarithms, powers and Shoemake's squad curves for glam's quaternions.

use glam::{DQuat, DVec3, EulerRot, Quat, Vec3};

use crate::{MathError, broadcast::broadcast};

type Result<T> = std::result::Result<T, MathError>;

/// What glam's [`DQuat`] and [`Quat`] lack. None of these needs a unit quaternion, and each that can
/// fail does so for a zero one.
///
/// For other Euler orders than heading, pitch and bank, glam's `from_euler` and `to_euler` have all 24.
///
/// ```
/// use maquette_math::{QuatExt, glam::{DQuat, DVec3}};
///
/// let quarter_turn = DQuat::from_xyzw(0.0, 0.0, 3.0, 3.0);
/// assert!(quarter_turn.rotate_point(DVec3::X)?.abs_diff_eq(DVec3::Y, 1e-12));
/// assert!(quarter_turn.rotate_frame(DVec3::X)?.abs_diff_eq(-DVec3::Y, 1e-12));
/// assert!(quarter_turn.pow(2.0)?.rotate_point(DVec3::X)?.abs_diff_eq(-DVec3::X, 1e-12));
/// # Ok::<(), maquette_math::MathError>(())
/// ```
pub trait QuatExt: Sized + sealed::Sealed {
    /// `f64` or `f32`.
    type Scalar;
    /// `DVec3` or `Vec3`.
    type Vector;

    /// The same rotation with length one.
    #[doc(alias = "GetNormalized")]
    fn checked_normalize(self) -> Result<Self>;
    /// The quaternion that gives one when multiplied with this.
    #[doc(alias = "GetInverse")]
    fn checked_inverse(self) -> Result<Self>;
    /// The unit axis, and the angle from 0 to 2π. No rotation has the axis X.
    #[doc(alias = "GetAxisRotation")]
    fn checked_axis_angle(self) -> Result<(Self::Vector, Self::Scalar)>;
    /// The natural logarithm. That of a negative real number lies along X.
    fn log(self) -> Result<Self>;
    /// The exponential, which undoes [`log`](Self::log).
    #[must_use]
    fn exp(self) -> Self;
    /// The power: for a rotation, `exponent` times the angle about the same axis.
    fn pow(self, exponent: Self::Scalar) -> Result<Self>;

    /// The rotation at `t` on a smooth curve from this to `end`, shaped by two control rotations.
    fn squad(self, control: Self, end_control: Self, end: Self, t: Self::Scalar) -> Result<Self>;
    /// The control rotation for [`squad`](Self::squad) at this key, so that the curve passes
    /// smoothly from `before` to `after`.
    #[doc(alias = "GetInnerQuaternion")]
    fn inner(self, before: Self, after: Self) -> Result<Self>;
    /// The rotation at `t` between the middle two of four keys, on a smooth curve through all. It
    /// takes the short way between each two.
    fn spline(keys: [Self; 4], t: Self::Scalar) -> Result<Self>;

    /// Bank about Z, then pitch about X, then heading about Y, given as heading, pitch and bank.
    fn from_hpb(angles: Self::Vector) -> Self;
    /// Heading, pitch and bank, with the pitch within ±π/2.
    fn to_hpb(self) -> Result<Self::Vector>;

    /// The point, rotated.
    fn rotate_point(self, point: Self::Vector) -> Result<Self::Vector>;
    /// The coordinates that a fixed point has in the rotated frame.
    fn rotate_frame(self, point: Self::Vector) -> Result<Self::Vector>;
    /// [`rotate_point`](Self::rotate_point) for one rotation and many points, many and one, or pairs.
    fn rotate_points(rotations: &[Self], points: &[Self::Vector]) -> Result<Vec<Self::Vector>>;
    /// [`rotate_frame`](Self::rotate_frame) for one rotation and many points, many and one, or pairs.
    fn rotate_frames(rotations: &[Self], points: &[Self::Vector]) -> Result<Vec<Self::Vector>>;
}

mod sealed {
    pub trait Sealed {}
}

/// Implements [`QuatExt`] at one precision, in a module that keeps its helpers apart from the other's.
macro_rules! impl_quat_ext {
    ($quat:ident, $vector:ident, $scalar:ident, $module:ident) => {
        mod $module {
            use super::*;

            /// The direction and the length, without overflow or underflow on the way.
            fn unit_and_length(q: $quat) -> Result<($quat, $scalar)> {
                let largest = q.xyz().abs().max_element().max(q.w.abs());
                if largest == 0.0 || !q.is_finite() {
                    return Err(MathError::ZeroQuaternion);
                }
                let scaled = q / largest;
                Ok((scaled / scaled.length(), scaled.length() * largest))
            }

            fn from_parts(vector: $vector, w: $scalar) -> $quat {
                $quat::from_vec4(vector.extend(w))
            }

            /// Unlike glam's `slerp`, this never changes sides, which would tear a squad curve.
            fn slerp_unflipped(from: $quat, to: $quat, t: $scalar) -> Result<$quat> {
                Ok(from * (from.conjugate() * to).pow(t)?)
            }

            /// Whichever of `q` and `-q`, which are the same rotation, is the short way from `other`.
            fn in_hemisphere_of(q: $quat, other: $quat) -> $quat {
                if q.dot(other) < 0.0 { -q } else { q }
            }

            impl sealed::Sealed for $quat {}

            impl QuatExt for $quat {
                type Scalar = $scalar;
                type Vector = $vector;

                fn checked_normalize(self) -> Result<Self> {
                    let (unit, _) = unit_and_length(self)?;
                    Ok(unit)
                }

                fn checked_inverse(self) -> Result<Self> {
                    unit_and_length(self).map(|(unit, length)| unit.conjugate() / length)
                }

                fn checked_axis_angle(self) -> Result<($vector, $scalar)> {
                    let unit = self.checked_normalize()?;
                    Ok((
                        unit.xyz().normalize_or($vector::X),
                        2.0 * unit.xyz().length().atan2(unit.w),
                    ))
                }

                fn log(self) -> Result<Self> {
                    let (axis, angle) = self.checked_axis_angle()?;
                    let (_, length) = unit_and_length(self)?;
                    Ok(from_parts(axis * angle / 2.0, length.ln()))
                }

                fn exp(self) -> Self {
                    let (sin, cos) = self.xyz().length().sin_cos();
                    from_parts(self.xyz().normalize_or_zero() * sin, cos) * self.w.exp()
                }

                fn pow(self, exponent: $scalar) -> Result<Self> {
                    Ok((self.log()? * exponent).exp())
                }

                fn squad(
                    self,
                    control: Self,
                    end_control: Self,
                    end: Self,
                    t: $scalar,
                ) -> Result<Self> {
                    let outer =
                        slerp_unflipped(self.checked_normalize()?, end.checked_normalize()?, t)?;
                    let inner = slerp_unflipped(
                        control.checked_normalize()?,
                        end_control.checked_normalize()?,
                        t,
                    )?;
                    slerp_unflipped(outer, inner, 2.0 * t * (1.0 - t))
                }

                fn inner(self, before: Self, after: Self) -> Result<Self> {
                    let key = self.checked_normalize()?;
                    let towards = |other: Self| {
                        (key.conjugate() * in_hemisphere_of(other.checked_normalize()?, key)).log()
                    };
                    Ok(key * ((towards(before)? + towards(after)?) * -0.25).exp())
                }

                fn spline([before, start, end, after]: [Self; 4], t: $scalar) -> Result<Self> {
                    let end =
                        in_hemisphere_of(end.checked_normalize()?, start.checked_normalize()?);
                    start.squad(start.inner(before, end)?, end.inner(start, after)?, end, t)
                }

                fn from_hpb(angles: $vector) -> Self {
                    Self::from_euler(EulerRot::YXZ, angles.x, angles.y, angles.z)
                }

                fn to_hpb(self) -> Result<$vector> {
                    Ok(self.checked_normalize()?.to_euler(EulerRot::YXZ).into())
                }

                fn rotate_point(self, point: $vector) -> Result<$vector> {
                    Ok(self.checked_normalize()? * point)
                }

                fn rotate_frame(self, point: $vector) -> Result<$vector> {
                    self.conjugate().rotate_point(point)
                }

                fn rotate_points(rotations: &[Self], points: &[$vector]) -> Result<Vec<$vector>> {
                    let units = broadcast([rotations.len()], |i| rotations[i].checked_normalize())?;
                    broadcast([units.len(), points.len()], |i| {
                        Ok(units[i % units.len()] * points[i % points.len()])
                    })
                }

                fn rotate_frames(rotations: &[Self], points: &[$vector]) -> Result<Vec<$vector>> {
                    let inverses: Vec<Self> = rotations.iter().map(|q| q.conjugate()).collect();
                    Self::rotate_points(&inverses, points)
                }
            }
        }
    };
}

impl_quat_ext!(DQuat, DVec3, f64, double);
impl_quat_ext!(Quat, Vec3, f32, single);
