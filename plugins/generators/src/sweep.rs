use std::f64::consts::TAU;

use maquette::{glam::DMat3, prelude::*};

use crate::{
    loft::{Loft, face_count},
    region::{only_splines, regions, tidy},
};

/// Moves the splines of its first child, drawn in the XY plane, along those of the others. It emits the
/// face selection `caps`.
#[derive(Plugin)]
#[plugin(id = "org.maquette.sweep")]
#[non_exhaustive]
pub struct Sweep {
    /// The size of the profile at the end of an open path.
    #[param(default = 1.0, min = 0.0, unit = Percent)]
    pub end_scale: f64,
    /// How far the profile turns on the way. On a closed path, it is the nearest whole number of turns.
    #[param(unit = Angle)]
    pub twist: f64,
    /// Closes the ends of closed profiles.
    #[param(default = true)]
    pub caps: bool,
    /// Edges flatter than this are shaded smooth.
    #[param(default = 40f32.to_radians(), min = 0.0, max = 180f32.to_radians(), unit = Angle)]
    pub smoothing: f32,
}

impl Generator for Sweep {
    const TAKES_CHILDREN: bool = true;

    fn generate(&self, cx: &GenerateContext) -> Result<Geometry> {
        let mut children = cx
            .each_child()?
            .into_iter()
            .map(|child| only_splines(child, cx));
        let mut profile = regions(&children.next().unwrap_or_default());
        profile.iter_mut().for_each(|region| region.face(DVec3::Z));
        let paths = Vec::from_iter(
            children
                .flatten()
                .map(|path| tidy(&path))
                .filter(|path| path.points.len() > 1),
        );
        if paths.is_empty() && !profile.is_empty() {
            cx.warn("it needs a second child, as the path");
        }
        // A twist needs steps of its own, however straight the path is.
        let turns = (self.twist.abs() / (TAU / 32.0)).ceil();
        let steps = paths
            .iter()
            .map(|path| path.points.len().saturating_add(turns as usize));
        cx.check_faces(face_count(&profile, steps.fold(0, usize::saturating_add)))?;
        if profile.is_empty() {
            return Ok(Geometry::default());
        }
        let tube = |path: &Spline| {
            Loft {
                steps: self.steps(&divided(path, turns)),
                is_ring: path.closed,
                caps: self.caps,
                turns: false,
                smoothing: self.smoothing,
            }
            .mesh(&profile)
        };
        Ok(PolyMesh::merge(&paths.iter().map(tube).collect::<Result<Vec<_>>>()?)?.into())
    }
}

impl Sweep {
    fn steps(&self, path: &Spline) -> Vec<(DAffine3, f32)> {
        let lines = Vec::from_iter(
            path.lines()
                .map(|[from, to]| to.as_dvec3() - from.as_dvec3()),
        );
        let way = |line: usize| {
            lines[if path.closed {
                line % lines.len()
            } else {
                line.min(lines.len() - 1)
            }]
            .normalize()
        };
        // The profile starts upright, and turns from each line to the next as little as it can.
        let right = DVec3::Y.cross(way(0)).normalize_or(DVec3::X);
        let mut frames = vec![DQuat::from_mat3(&DMat3::from_cols(
            right,
            way(0).cross(right),
            way(0),
        ))];
        for line in 0..lines.len() {
            frames.push(
                (DQuat::from_rotation_arc(way(line), way(line + 1)) * frames[line]).normalize(),
            );
        }
        // Around a closed path it comes back turned, which is undone evenly.
        let last = frames[0].inverse() * frames[lines.len()] * DVec3::X;
        let (twist, end_scale) = match path.closed {
            true => ((self.twist / TAU).round() * TAU - last.y.atan2(last.x), 1.0),
            false => (self.twist, self.end_scale),
        };
        let (length, mut gone) = (path.length(), 0.0);
        let step = |(index, frame): (usize, DQuat)| {
            let before = way(if path.closed {
                index + lines.len() - 1
            } else {
                index.saturating_sub(1)
            });
            let share = gone / length;
            gone += lines.get(index).map_or(0.0, |line| line.length());
            let flat = DMat3::from_quat(frame * DQuat::from_rotation_z(twist * share))
                * (1.0 + (end_scale - 1.0) * share);
            let [x, y, z] = [
                mitre(flat.x_axis, before, way(index)),
                mitre(flat.y_axis, before, way(index)),
                flat.z_axis,
            ];
            (
                DAffine3::from_cols(x, y, z, path.points[index % path.points.len()].as_dvec3()),
                share as f32,
            )
        };
        frames.into_iter().enumerate().map(step).collect()
    }
}

/// The path with no line longer than one in `parts` of it.
fn divided(path: &Spline, parts: f64) -> Spline {
    let length = path.length();
    let points = path.lines().flat_map(|[from, to]| {
        let steps = (f64::from(from.distance(to)) / length * parts)
            .ceil()
            .max(1.0) as usize;
        (0..steps).map(move |step| from + (to - from) * (step as f32 / steps as f32))
    });
    tidy(&Spline::new(
        points.chain(path.points.last().copied().filter(|_| !path.closed)),
        path.closed,
    ))
}

/// Slides `arm` along the next line into the plane that halves a corner, so that the tube keeps its width.
fn mitre(arm: DVec3, before: DVec3, after: DVec3) -> DVec3 {
    /// Keeps a hairpin from making a spike.
    const LEAST_COSINE: f64 = 0.25;
    let normal = (before + after).normalize_or(after);
    arm - after * arm.dot(normal) / after.dot(normal).max(LEAST_COSINE)
}
