use std::f64::consts::TAU;

use maquette::{glam::DMat3, noise::Random, prelude::*};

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
        let gaps = if self.angle.abs() > TAU - 1e-5 {
            count
        } else {
            (count - 1).max(1)
        };
        let turn = DAffine3::from_rotation_y(self.angle * index as f64 / f64::from(gaps));
        let translation = turn.z_axis * self.radius;
        DAffine3 {
            translation,
            ..if self.align { turn } else { DAffine3::IDENTITY }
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
        let (x, y) = (self.x as usize, self.y as usize);
        let cell = DVec3::from([index % x, index / x % y, index / x / y].map(|cell| cell as f64));
        DAffine3::from_translation(
            (cell - (DVec3::from([self.x, self.y, self.z].map(f64::from)) - 1.0) / 2.0)
                * self.spacing,
        )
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
            .and_then(|turn| turn.as_dvec4().try_normalize());
        DAffine3::from_scale_rotation_translation(
            self.scales
                .get(index)
                .map_or(DVec3::ONE, |scale| scale.as_dvec3()),
            rotation.map_or(DQuat::IDENTITY, DQuat::from_vec4),
            self.positions[index].as_dvec3(),
        )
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
    pub(super) fn vary(&self, place: DAffine3, random: &mut Random) -> DAffine3 {
        if *self == Self::default() {
            return place;
        }
        let mut either_way = || 2.0 * random.fraction() - 1.0;
        let [position, rotation] = [self.position, self.rotation]
            .map(|most| most * DVec3::from([(); 3].map(|()| either_way())));
        let DMat3 {
            x_axis,
            y_axis,
            z_axis,
        } = place.matrix3 * (1.0 + self.scale * either_way());
        let mut axes = [x_axis, y_axis, z_axis];
        // In the order of a transform. Sines are most of the cost, so those of zero are left out.
        for about in [1, 0, 2]
            .into_iter()
            .filter(|&about| rotation[about] != 0.0)
        {
            let (turn, a, b) = (
                Vec2::from_angle(rotation[about] as f32).as_dvec2(),
                (about + 1) % 3,
                (about + 2) % 3,
            );
            (axes[a], axes[b]) = (
                axes[a] * turn.x + axes[b] * turn.y,
                axes[b] * turn.x - axes[a] * turn.y,
            );
        }
        DAffine3::from_cols(axes[0], axes[1], axes[2], place.transform_point3(position))
    }
}
