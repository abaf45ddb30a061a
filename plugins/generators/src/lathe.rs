//! The Lathe generator: a loft around the Y axis, which gives a surface of revolution.

use std::f64::consts::TAU;

use maquette::prelude::*;

use crate::{
    loft::{Loft, checked_regions, even_steps},
    region::{Region, only_splines, reverse},
};

/// Turns the splines below it about Y. Draw them on one side of it. It emits the face selection `caps`.
#[derive(Plugin)]
#[plugin(id = "org.maquette.lathe")]
#[non_exhaustive]
pub struct Lathe {
    /// How far they turn.
    #[param(default = TAU, min = 0.0, max = TAU, unit = Angle)]
    pub angle: f64,
    /// The number of faces around it.
    #[param(default = 32, min = 3, max = 100_000)]
    pub segments: u32,
    /// Closes the cut faces of less than a full turn.
    #[param(default = true)]
    pub caps: bool,
    /// Edges flatter than this are shaded smooth.
    #[param(default = 40f32.to_radians(), min = 0.0, max = 180f32.to_radians(), unit = Angle)]
    pub smoothing: f32,
}

impl Generator for Lathe {
    const TAKES_CHILDREN: bool = true;

    fn generate(&self, cx: &GenerateContext) -> Result<Geometry> {
        let mut splines = only_splines(cx.children()?, cx);
        let is_ring = self.angle > TAU - 1e-5;
        for spline in &mut splines {
            snap_to_axis(spline);
            // Closing such a spline along the axis gives the caps an outline.
            if self.caps && !is_ring && ends_on_axis(spline) {
                spline.closed = true;
            }
        }

        let is_solid = self.caps || is_ring;
        let mut regions = checked_regions(&splines, self.segments as usize, is_solid, cx)?;
        for region in &mut regions {
            face_outwards(region);
        }
        let loft = Loft {
            steps: even_steps(self.segments, |share| {
                DAffine3::from_rotation_y(self.angle * share)
            }),
            is_ring,
            caps: self.caps,
            revolves: true,
            smoothing: self.smoothing,
        };
        Ok(loft.mesh(&regions)?.into())
    }
}

fn distance_from_axis(point: Vec3) -> f32 {
    point.x.hypot(point.z)
}

/// Puts points that are nearly on the axis onto it, so that rounding leaves no pinhole there.
fn snap_to_axis(spline: &mut Spline) {
    let tolerance = 1e-6 * spline.length() as f32;
    for point in spline.points.make_mut().iter_mut() {
        if distance_from_axis(*point) <= tolerance {
            *point *= Vec3::Y;
        }
    }
}

fn ends_on_axis(spline: &Spline) -> bool {
    let is_on_axis = |&point: &Vec3| distance_from_axis(point) == 0.0;
    spline.points.first().is_none_or(is_on_axis) && spline.points.last().is_none_or(is_on_axis)
}

/// Winds a region so that the surface that it traces faces outwards.
fn face_outwards(region: &mut Region) {
    let outline = &mut region.contours[0];
    if !outline.closed && signed_volume(outline) < 0.0 {
        reverse(outline);
    }
    let middle: DVec3 = outline.points.iter().map(|point| point.as_dvec3()).sum();
    let direction_of_travel = DVec3::Y.cross(middle);
    region.wind_around(direction_of_travel);
}

/// In proportion to the volume between a turned spline and the axis. It is below zero if the
/// surface faces the axis.
fn signed_volume(spline: &Spline) -> f32 {
    // Each line traces a conical frustum, whose volume is this times π / 3.
    let frustum = |[from, to]: [Vec3; 2]| {
        let r0 = distance_from_axis(from);
        let r1 = distance_from_axis(to);
        (r0 * r0 + r0 * r1 + r1 * r1) * (from.y - to.y)
    };
    spline.lines().map(frustum).sum()
}
