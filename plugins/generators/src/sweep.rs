//! The Sweep generator: a loft along a path.
//!
//! The profile is carried by rotation-minimising frames (parallel transport), and is mitred at each
//! corner of the path. A hairpin, whose mitre would be a long spike, is taken in two turns.

use std::f64::consts::TAU;

use maquette::{glam::DMat3, prelude::*};

use crate::{
    loft::{Loft, Step, checked_regions},
    region::{Region, only_splines, tidy},
};

/// The most that the profile twists from one step to the next.
const MAX_TWIST_PER_STEP: f64 = TAU / 32.0;
/// The most that a mitre stretches the profile, as in SVG. A corner that needs more is a hairpin.
const MITRE_LIMIT: f64 = 4.0;
/// The way between the two turns of a hairpin, as a share of the size of the profile. Without any,
/// the faces along it would have no area, and so no normal.
const HAIRPIN_GAP: f64 = 1e-3;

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
        let splines = children.next().unwrap_or_default();
        let paths: Vec<Spline> = children
            .flatten()
            .map(|path| tidy(&path))
            .filter(|path| path.points.len() > 1)
            .collect();
        if paths.is_empty() && !splines.is_empty() {
            cx.warn("it needs a second child, as the path");
        }

        // A twist needs steps of its own, however straight the path is.
        let twist_steps = (self.twist.abs() / MAX_TWIST_PER_STEP).ceil();
        let step_count = paths
            .iter()
            .map(|path| path.points.len() + Lines::of(path).hairpin_count())
            .map(|corners| corners.saturating_add(twist_steps as usize))
            .fold(0, usize::saturating_add);
        let is_solid = self.caps || paths.iter().all(|path| path.closed);
        let mut profile = checked_regions(&splines, step_count, is_solid, cx)?;
        for region in &mut profile {
            region.wind_around(DVec3::Z);
        }
        if profile.is_empty() {
            return Ok(Geometry::default());
        }

        let gap = HAIRPIN_GAP * radius(&profile);
        let mut tubes = Vec::new();
        for path in &paths {
            let loft = Loft {
                steps: self.steps(&divided(path, twist_steps), gap),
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
    /// A hairpin has two steps, which are `gap` apart.
    fn steps(&self, path: &Spline, gap: f64) -> Vec<Step> {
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
            let corner = Turn {
                position: path.points[index % path.points.len()].as_dvec3(),
                before: lines.tangent_before(index),
                after: lines.tangent_after(index),
                frame: frame * DQuat::from_rotation_z(twist * share),
            };
            let scale = 1.0 + (end_scale - 1.0) * share;
            let step = |turn: Turn| Step {
                matrix: turn.matrix(scale),
                share: share as f32,
            };
            if is_hairpin(corner.before, corner.after) {
                let [first, second] = corner.halves(gap * scale);
                // A closed path starts halfway through its first corner, and ends with all of it.
                if index > 0 {
                    steps.push(step(first));
                }
                steps.push(step(second));
            } else {
                steps.push(step(corner));
            }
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

    fn hairpin_count(&self) -> usize {
        (0..self.vectors.len())
            .filter(|&point| is_hairpin(self.tangent_before(point), self.tangent_after(point)))
            .count()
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

/// How far a profile reaches from the path.
fn radius(profile: &[Region]) -> f64 {
    let points = profile
        .iter()
        .flat_map(|region| region.contours[0].points.iter());
    points
        .map(|point| point.as_dvec3().length())
        .fold(0.0, f64::max)
}

fn is_hairpin(before: DVec3, after: DVec3) -> bool {
    let cosine_of_half_turn = (before + after).length() / 2.0;
    cosine_of_half_turn * MITRE_LIMIT < 1.0
}

/// A change of direction at a point of the path.
#[derive(Clone, Copy)]
struct Turn {
    position: DVec3,
    before: DVec3,
    after: DVec3,
    /// How the profile leaves it, with Z along `after`.
    frame: DQuat,
}

impl Turn {
    /// Two turns of half the angle, `gap` apart.
    fn halves(self, gap: f64) -> [Self; 2] {
        let (axis, angle) = DQuat::from_rotation_arc(self.before, self.after).to_axis_angle();
        let half_back = DQuat::from_axis_angle(axis, -angle / 2.0);
        let between = half_back * self.after;
        let first = Self {
            position: self.position - between * gap / 2.0,
            after: between,
            frame: half_back * self.frame,
            ..self
        };
        let second = Self {
            position: self.position + between * gap / 2.0,
            before: between,
            ..self
        };
        [first, second]
    }

    /// Puts the profile in the plane that halves the turn, so that the tube keeps its width.
    fn matrix(&self, scale: f64) -> DAffine3 {
        let normal = (self.before + self.after).normalize();
        let mitre = |arm: DVec3| arm - self.after * arm.dot(normal) / self.after.dot(normal);
        let axes = DMat3::from_quat(self.frame) * scale;
        DAffine3::from_cols(
            mitre(axes.x_axis),
            mitre(axes.y_axis),
            axes.z_axis,
            self.position,
        )
    }
}
