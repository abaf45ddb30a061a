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

macro_rules! flip {
    ($($type:ty: |$this:ident| $flipped:expr;)*) => {$(
        impl Handedness for $type {
            fn flip_handedness(self) -> Self {
                let $this = self;
                $flipped
            }
        }
    )*};
}

flip! {
    DVec3: |v| v.with_z(-v.z);
    Vec3: |v| v.with_z(-v.z);
    DQuat: |q| DQuat::from_xyzw(-q.x, -q.y, q.z, q.w);
    Quat: |q| Quat::from_xyzw(-q.x, -q.y, q.z, q.w);
    DMat3: |m| DMat3::from_cols(m.x_axis.flip_handedness(), m.y_axis.flip_handedness(), -m.z_axis.flip_handedness());
    DAffine3: |m| DAffine3::from_mat3_translation(m.matrix3.flip_handedness(), m.translation.flip_handedness());
}

/// The rotation, in this space, that has these heading, pitch and bank in a left-handed one where a
/// positive heading turns X towards Z, pitch turns Z towards Y, and bank turns Y towards X.
#[doc(alias = "HPBToMatrix")]
pub fn rotation_from_left_handed_hpb(angles: DVec3) -> DQuat {
    DQuat::from_hpb(-angles).flip_handedness()
}
