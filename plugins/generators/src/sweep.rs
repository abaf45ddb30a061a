//! The Sweep generator: a loft along a path.
//!
//! The profile is carried by rotation-minimising frames (parallel transport), and is mitred at each
//! corner of the path.

use std::f64::consts::TAU;

use maquette::{glam::DMat3, prelude::*};

use crate::{
    loft::{Loft, Step, face_count},
    region::{only_splines, regions, tidy},
};

/// The most that the profile twists from one step to the next.
const MAX_TWIST_PER_STEP: f64 = TAU / 32.0;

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
        for region in &mut profile {
            region.wind_around(DVec3::Z);
        }
        let paths: Vec<Spline> = children
            .flatten()
            .map(|path| tidy(&path))
            .filter(|path| path.points.len() > 1)
            .collect();
        if paths.is_empty() && !profile.is_empty() {
            cx.warn("it needs a second child, as the path");
        }

        // A twist needs steps of its own, however straight the path is.
        let twist_steps = (self.twist.abs() / MAX_TWIST_PER_STEP).ceil();
        let step_count = paths
            .iter()
            .map(|path| path.points.len().saturating_add(twist_steps as usize))
            .fold(0, usize::saturating_add);
        cx.check_faces(face_count(&profile, step_count))?;
        if profile.is_empty() {
            return Ok(Geometry::default());
        }

        let mut tubes = Vec::new();
        for path in &paths {
            let loft = Loft {
                steps: self.steps(&divided(path, twist_steps)),
                is_ring: path.closed,
                caps: self.caps,
                revolves: false,
                smoothing: self.smoothing,
            };
            tubes.push(loft.mesh(&profile)?);
        }
        Ok(PolyMesh::merge(&tubes)?.into())
    }
}

impl Sweep {
    /// Where the profile is at each point of the path. A closed path has its first point twice.
    fn steps(&self, path: &Spline) -> Vec<Step> {
        let lines = Lines::of(path);
        let frames = lines.rotation_minimizing_frames();
        let twist = if path.closed {
            self.twist_that_closes(&frames)
        } else {
            self.twist
        };
        let end_scale = if path.closed { 1.0 } else { self.end_scale };

        let length = path.length();
        let mut travelled = 0.0;
        let mut steps = Vec::with_capacity(frames.len());
        for (index, frame) in frames.into_iter().enumerate() {
            let share = travelled / length;
            let scale = 1.0 + (end_scale - 1.0) * share;
            let axes = DMat3::from_quat(frame * DQuat::from_rotation_z(twist * share)) * scale;
            let before = lines.tangent_before(index);
            let after = lines.tangent_after(index);
            let matrix = DAffine3::from_cols(
                mitre(axes.x_axis, before, after),
                mitre(axes.y_axis, before, after),
                axes.z_axis,
                path.points[index % path.points.len()].as_dvec3(),
            );
            steps.push(Step {
                matrix,
                share: share as f32,
            });
            if let Some(line) = lines.vectors.get(index) {
                travelled += line.length();
            }
        }
        steps
    }

    /// The twist with which the ends of a closed path meet: whole turns, less the angle by which
    /// the frames come back turned.
    fn twist_that_closes(&self, frames: &[DQuat]) -> f64 {
        let last_x_axis = frames[0].inverse() * frames[frames.len() - 1] * DVec3::X;
        (self.twist / TAU).round() * TAU - last_x_axis.y.atan2(last_x_axis.x)
    }
}

/// The straight lines of a path, each as the vector from its start to its end.
struct Lines {
    vectors: Vec<DVec3>,
    closed: bool,
}

impl Lines {
    fn of(path: &Spline) -> Self {
        let vector = |[from, to]: [Vec3; 2]| to.as_dvec3() - from.as_dvec3();
        Self {
            vectors: path.lines().map(vector).collect(),
            closed: path.closed,
        }
    }

    /// The direction in which the path leaves a point. An open one goes straight on at its end.
    fn tangent_after(&self, point: usize) -> DVec3 {
        let count = self.vectors.len();
        let line = if self.closed {
            point % count
        } else {
            point.min(count - 1)
        };
        self.vectors[line].normalize()
    }

    /// The direction in which the path arrives at a point.
    fn tangent_before(&self, point: usize) -> DVec3 {
        let previous = if self.closed {
            point + self.vectors.len() - 1
        } else {
            point.saturating_sub(1)
        };
        self.tangent_after(previous)
    }

    /// A frame for each point, with Z along the path. The first is upright, and each turns from the
    /// one before as little as it can.
    fn rotation_minimizing_frames(&self) -> Vec<DQuat> {
        let forward = self.tangent_after(0);
        let right = DVec3::Y.cross(forward).normalize_or(DVec3::X);
        let upright = DMat3::from_cols(right, forward.cross(right), forward);
        let mut frames = vec![DQuat::from_mat3(&upright)];
        for point in 0..self.vectors.len() {
            let turn =
                DQuat::from_rotation_arc(self.tangent_after(point), self.tangent_after(point + 1));
            frames.push((turn * frames[point]).normalize());
        }
        frames
    }
}

/// The path with more points, so that no line is longer than its length divided by `parts`.
fn divided(path: &Spline, parts: f64) -> Spline {
    let length = path.length();
    let mut points = Vec::new();
    for [from, to] in path.lines() {
        let share = f64::from(from.distance(to)) / length;
        let steps = (share * parts).ceil().max(1.0) as usize;
        for step in 0..steps {
            points.push(from + (to - from) * (step as f32 / steps as f32));
        }
    }
    if !path.closed
        && let Some(&end) = path.points.last()
    {
        points.push(end);
    }
    tidy(&Spline::new(points, path.closed))
}

/// Slides `arm` along the next line into the plane that halves a corner, so that the tube keeps its width.
fn mitre(arm: DVec3, before: DVec3, after: DVec3) -> DVec3 {
    /// Keeps a hairpin from making a spike.
    const LEAST_COSINE: f64 = 0.25;
    let normal = (before + after).normalize_or(after);
    arm - after * arm.dot(normal) / after.dot(normal).max(LEAST_COSINE)
}
