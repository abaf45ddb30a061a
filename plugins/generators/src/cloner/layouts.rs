//! The regular layouts of a cloner, and the random variation on top of any layout.
//!
//! Each layout gives the matrix of one clone from its index alone, so clones can be placed in any
//! order.

use std::f64::consts::TAU;

use maquette::{noise::Random, prelude::*};

/// Clones in a row, from the origin on.
#[derive(Clone, Copy, Debug, Param)]
#[non_exhaustive]
pub struct Linear {
    /// From each clone to the next.
    #[param(default = [1.5, 0.0, 0.0], unit = Length)]
    pub offset: DVec3,
    /// How much further each is turned than the one before.
    #[param(unit = Angle)]
    pub rotation: DVec3,
    /// How much larger each is than the one before, as a share of the first.
    #[param(unit = Percent)]
    pub growth: f64,
}

impl Linear {
    pub(super) fn place(&self, index: usize) -> DAffine3 {
        let steps = index as f64;
        let size = DVec3::splat((1.0 + self.growth * steps).max(0.0));
        Transform::at(self.offset * steps)
            .with_rotation(self.rotation * steps)
            .with_scale(size)
            .matrix()
    }
}

/// Clones around Y, from +Z on.
#[derive(Clone, Copy, Debug, Param)]
#[non_exhaustive]
pub struct Radial {
    /// Their distance from the axis.
    #[param(default = 1.5, min = 0.0, unit = Length)]
    pub radius: f64,
    /// How far around they go. Less than a full turn has a clone at both ends.
    #[param(default = TAU, min = -TAU, max = TAU, unit = Angle)]
    pub angle: f64,
    /// Turns the Z of each outwards.
    #[param(default = true)]
    pub align: bool,
}

impl Radial {
    pub(super) fn place(&self, index: usize, count: u32) -> DAffine3 {
        let is_full_turn = self.angle.abs() > TAU - 1e-5;
        let gaps = if is_full_turn {
            count
        } else {
            (count - 1).max(1)
        };
        let turn = DAffine3::from_rotation_y(self.angle * index as f64 / f64::from(gaps));
        let translation = turn.z_axis * self.radius;
        if self.align {
            DAffine3 {
                translation,
                ..turn
            }
        } else {
            DAffine3::from_translation(translation)
        }
    }
}

/// Clones in a block, centred on the origin.
#[derive(Clone, Copy, Debug, Param)]
#[non_exhaustive]
pub struct Grid {
    /// The number along X.
    #[param(default = 3)]
    pub x: u32,
    /// The number along Y.
    #[param(default = 1)]
    pub y: u32,
    /// The number along Z.
    #[param(default = 3)]
    pub z: u32,
    /// From each clone to the next, along each axis.
    #[param(default = [1.5, 1.5, 1.5], unit = Length)]
    pub spacing: DVec3,
}

impl Grid {
    pub(super) fn count(&self) -> u64 {
        (u64::from(self.x) * u64::from(self.y)).saturating_mul(self.z.into())
    }

    pub(super) fn place(&self, index: usize) -> DAffine3 {
        // The index runs along X first, then Y, then Z.
        let columns = self.x as usize;
        let rows = self.y as usize;
        let cell = DVec3::new(
            (index % columns) as f64,
            (index / columns % rows) as f64,
            (index / columns / rows) as f64,
        );
        let counts = DVec3::new(self.x.into(), self.y.into(), self.z.into());
        let middle = (counts - 1.0) / 2.0;
        DAffine3::from_translation((cell - middle) * self.spacing)
    }
}

/// Clones in given places, such as those of an imported file.
#[derive(Clone, Debug, Param)]
#[non_exhaustive]
pub struct List {
    /// The position of each clone.
    pub positions: Buffer<Vec3>,
    /// The rotation of each, as a quaternion. Those past the end are not turned.
    pub rotations: Buffer<Vec4>,
    /// The scale of each. Those past the end keep their size.
    pub scales: Buffer<Vec3>,
}

impl List {
    pub(super) fn place(&self, index: usize) -> DAffine3 {
        let rotation = self
            .rotations
            .get(index)
            .and_then(|quaternion| quaternion.as_dvec4().try_normalize())
            .map_or(DQuat::IDENTITY, DQuat::from_vec4);
        let scale = self
            .scales
            .get(index)
            .map_or(DVec3::ONE, |scale| scale.as_dvec3());
        let position = self.positions[index].as_dvec3();
        DAffine3::from_scale_rotation_translation(scale, rotation, position)
    }
}

/// The most that a clone differs either way, along its own axes.
#[derive(Clone, Copy, Debug, PartialEq, Param)]
#[non_exhaustive]
pub struct Variation {
    /// In its place.
    #[param(min = 0.0, unit = Length)]
    pub position: DVec3,
    /// In its angles.
    #[param(min = 0.0, unit = Angle)]
    pub rotation: DVec3,
    /// In its size.
    #[param(min = 0.0, max = 1.0, unit = Percent)]
    pub scale: f64,
}

impl Variation {
    /// Moves, turns and scales `place` at random. The order of the draws decides what a seed gives.
    pub(super) fn vary(&self, place: DAffine3, random: &mut Random) -> DAffine3 {
        if *self == Self::default() {
            return place;
        }
        let mut either_way = || 2.0 * random.fraction() - 1.0;
        let position = self.position * DVec3::new(either_way(), either_way(), either_way());
        let rotation = self.rotation * DVec3::new(either_way(), either_way(), either_way());
        let scaled = place.matrix3 * (1.0 + self.scale * either_way());

        // It turns about Y, X and Z, in the order of a transform.
        let mut axes = [scaled.x_axis, scaled.y_axis, scaled.z_axis];
        for about in [1, 0, 2] {
            // Sines are most of the cost, so those of zero are left out.
            if rotation[about] == 0.0 {
                continue;
            }
            let turn = Vec2::from_angle(rotation[about] as f32).as_dvec2();
            let u = axes[(about + 1) % 3];
            let v = axes[(about + 2) % 3];
            axes[(about + 1) % 3] = u * turn.x + v * turn.y;
            axes[(about + 2) % 3] = v * turn.x - u * turn.y;
        }
        DAffine3::from_cols(axes[0], axes[1], axes[2], place.transform_point3(position))
    }
}
