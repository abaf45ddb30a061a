use std::f64::consts::TAU;

use maquette::prelude::*;

use crate::{
    loft::{Loft, face_count},
    region::{only_splines, regions, reverse},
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
        let (mut splines, is_ring) = (only_splines(cx.children()?, cx), self.angle > TAU - 1e-5);
        for spline in &mut splines {
            // Rounding must not leave a pinhole at the axis.
            let (near, distance) = (1e-6 * spline.length() as f32, |point: &Vec3| {
                point.x.hypot(point.z)
            });
            spline
                .points
                .make_mut()
                .iter_mut()
                .filter(|point| distance(point) <= near)
                .for_each(|point| *point *= Vec3::Y);
            let ends = [spline.points.first(), spline.points.last()];
            spline.closed |=
                self.caps && !is_ring && ends.iter().flatten().all(|end| distance(end) == 0.0);
        }
        let mut regions = regions(&splines);
        cx.check_faces(face_count(&regions, self.segments as usize))?;
        for region in &mut regions {
            let outline = &mut region.contours[0];
            if !outline.closed && enclosed(outline) < 0.0 {
                reverse(outline);
            }
            let middle: DVec3 = outline.points.iter().map(|point| point.as_dvec3()).sum();
            region.face(DVec3::Y.cross(middle));
        }
        let shares = (0..=self.segments).map(|step| f64::from(step) / f64::from(self.segments));
        let steps = shares
            .map(|share| (DAffine3::from_rotation_y(self.angle * share), share as f32))
            .collect();
        let loft = Loft {
            steps,
            is_ring,
            caps: self.caps,
            turns: true,
            smoothing: self.smoothing,
        };
        Ok(loft.mesh(&regions)?.into())
    }
}

/// In proportion to the volume between a turned spline and the axis; below zero if it faces the axis.
fn enclosed(spline: &Spline) -> f32 {
    let slice = |[a, b]: [Vec3; 2]| {
        let (r, s) = (a.x.hypot(a.z), b.x.hypot(b.z));
        (r * r + r * s + s * s) * (a.y - b.y)
    };
    spline.lines().map(slice).sum()
}
