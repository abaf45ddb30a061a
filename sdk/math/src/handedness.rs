//! Converting to and from left-handed spaces, by mirroring Z. Nothing else here is left-handed.

use glam::{DAffine3, DMat3, DQuat, DVec3, Quat, Vec3};

use crate::QuatExt;

/// Converts between this right-handed space and a left-handed one with the same X and Y, such as
/// Cinema 4D's. It is its own inverse. For a mesh, mirror Z with `PolyMesh::transformed`, which also
/// reverses the faces.
///
/// ```
/// use maquette_math::{Handedness, glam::DVec3};
///
/// assert_eq!(DVec3::new(1.0, 2.0, 3.0).flip_handedness(), DVec3::new(1.0, 2.0, -3.0));
/// ```
pub trait Handedness {
    /// The same point, rotation or matrix in the other space.
    #[must_use]
    fn flip_handedness(self) -> Self;
}

impl Handedness for DVec3 {
    fn flip_handedness(self) -> Self {
        self.with_z(-self.z)
    }
}

impl Handedness for Vec3 {
    fn flip_handedness(self) -> Self {
        self.with_z(-self.z)
    }
}

// A mirror also reverses the sense of a rotation, so X and Y of its axis change sign, and not Z.
impl Handedness for DQuat {
    fn flip_handedness(self) -> Self {
        Self::from_xyzw(-self.x, -self.y, self.z, self.w)
    }
}

impl Handedness for Quat {
    fn flip_handedness(self) -> Self {
        Self::from_xyzw(-self.x, -self.y, self.z, self.w)
    }
}

impl Handedness for DMat3 {
    fn flip_handedness(self) -> Self {
        Self::from_cols(
            self.x_axis.flip_handedness(),
            self.y_axis.flip_handedness(),
            -self.z_axis.flip_handedness(),
        )
    }
}

impl Handedness for DAffine3 {
    fn flip_handedness(self) -> Self {
        Self::from_mat3_translation(
            self.matrix3.flip_handedness(),
            self.translation.flip_handedness(),
        )
    }
}

/// The rotation, in this space, that has these heading, pitch and bank in a left-handed one where a
/// positive heading turns X towards Z, pitch turns Z towards Y, and bank turns Y towards X.
#[doc(alias = "HPBToMatrix")]
pub fn rotation_from_left_handed_hpb(angles: DVec3) -> DQuat {
    DQuat::from_hpb(-angles).flip_handedness()
}
