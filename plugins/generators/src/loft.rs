//! The surface that splines trace as they move, which extrude, lathe and sweep all make.
//!
//! A [`Loft`] is given a matrix for each step of the way, and does not know which of them it
//! serves.

use std::ops::Range;

use maquette::{math::Aabb, prelude::*};

use crate::region::{Region, regions, tidy};

/// How splines move, and what is made of their trail.
pub(crate) struct Loft {
    pub steps: Vec<Step>,
    /// Whether the last step is the first again.
    pub is_ring: bool,
    /// Whether closed splines get a face at each end.
    pub caps: bool,
    /// Whether the splines turn about Y. Points on it then stay single, and U runs around it.
    pub revolves: bool,
    /// Edges flatter than this angle are shaded smooth.
    pub smoothing: f32,
}

/// One place on the way of the splines.
pub(crate) struct Step {
    pub matrix: DAffine3,
    /// How much of the way is behind it, from 0 to 1. This is a texture coordinate.
    pub share: f32,
}

/// The steps at the ends of `segments` equal parts of the way, each placed by its share of it.
pub(crate) fn even_steps(segments: u32, matrix_at: impl Fn(f64) -> DAffine3) -> Vec<Step> {
    let step = |index| {
        let share = f64::from(index) / f64::from(segments);
        Step {
            matrix: matrix_at(share),
            share: share as f32,
        }
    };
    (0..=segments).map(step).collect()
}

/// The points of the mesh that one point of a spline passes through, in order.
type Trail = Range<u32>;

impl Loft {
    /// The mesh that `regions` trace. Each outline must wind counter-clockwise around the way that
    /// it goes.
    pub(crate) fn mesh(&self, regions: &[Region]) -> Result<PolyMesh> {
        let mut builder = MeshBuilder::new();
        let mut is_cap = Vec::new();
        for region in regions {
            let mut trails = Vec::with_capacity(region.contours.len());
            for contour in &region.contours {
                trails.push(self.add_side(&mut builder, contour));
            }
            is_cap.resize(builder.face_count(), 0u8);
            if self.caps && !self.is_ring && region.normal != DVec3::ZERO {
                add_caps(&mut builder, region, &trails);
            }
            is_cap.resize(builder.face_count(), 1);
        }
        let mesh = builder.build()?.with_normals_within(self.smoothing);
        Ok(mesh.with_attribute("caps", Attribute::new(Domain::Face, is_cap))?)
    }

    /// Adds the faces that one spline traces, and returns the trail of each of its points.
    fn add_side(&self, builder: &mut MeshBuilder, spline: &Spline) -> Vec<Trail> {
        let trails: Vec<Trail> = spline
            .points
            .iter()
            .map(|&point| self.add_trail(builder, point))
            .collect();
        let length = spline.length();
        let distances = arc_lengths(spline);
        let columns = distances.len() as u32 - 1;
        let rows = self.steps.len() as u32 - 1;
        builder.grid(columns, rows, |x, y| {
            // A closed spline wraps around to its first trail, and a ring to its first step.
            let trail = &trails[x as usize % trails.len()];
            let point = trail.start + y % trail.len() as u32;
            let along_spline = (distances[x as usize] / length) as f32;
            let along_way = self.steps[y as usize].share;
            let uv = if self.revolves {
                vec2(along_way, 1.0 - along_spline)
            } else {
                vec2(along_spline, along_way)
            };
            Corner::new(point, uv)
        });
        trails
    }

    fn add_trail(&self, builder: &mut MeshBuilder, point: Vec3) -> Trail {
        let is_pole = self.revolves && point.x == 0.0 && point.z == 0.0;
        let count = if is_pole {
            1
        } else if self.is_ring {
            self.steps.len() - 1
        } else {
            self.steps.len()
        };
        let at_step = |step: &Step| step.matrix.transform_point3(point.as_dvec3()).as_vec3();
        builder.points(self.steps[..count].iter().map(at_step))
    }
}

/// The distance along a spline to its start, and to the end of each of its lines.
fn arc_lengths(spline: &Spline) -> Vec<f64> {
    let mut distance = 0.0;
    let mut distances = vec![distance];
    for [from, to] in spline.lines() {
        distance += from.as_dvec3().distance(to.as_dvec3());
        distances.push(distance);
    }
    distances
}

/// Fails if `splines` trace more faces in `steps` than the limit allows.
fn check_size<'a>(
    splines: impl IntoIterator<Item = &'a Spline>,
    steps: usize,
    cx: &Context,
) -> Result<()> {
    let points: usize = splines
        .into_iter()
        .map(|spline| tidy(spline).points.len())
        .sum();
    cx.check_faces((points as u64).saturating_mul(steps as u64))
}

/// The regions of `splines`, if they trace no more faces in `steps` than the limit allows.
pub(crate) fn checked_regions(
    splines: &[Spline],
    steps: usize,
    is_solid: bool,
    cx: &Context,
) -> Result<Vec<Region>> {
    check_size(splines, steps, cx)?;
    let regions = regions(splines, is_solid, cx);
    // Where splines cross, they have gained points.
    check_size(
        regions.iter().flat_map(|region| &region.contours),
        steps,
        cx,
    )?;
    Ok(regions)
}

/// Closes both ends of a region. `trails` has those of each of its contours.
fn add_caps(builder: &mut MeshBuilder, region: &Region, trails: &[Vec<Trail>]) {
    // The texture is projected flat onto the region, and just covers its outline.
    let right = DVec3::Y.cross(region.normal).normalize_or(DVec3::X);
    let up = region.normal.cross(right);
    let in_plane =
        |point: &Vec3| DVec3::new(point.as_dvec3().dot(right), point.as_dvec3().dot(up), 0.0);
    let bounds = Aabb::around(region.contours[0].points.iter().map(in_plane));

    // The cap at the start faces backwards, so its winding and its texture are mirrored.
    for is_start in [true, false] {
        let mirror = if is_start { -1.0 } else { 1.0 };
        for (index, contour) in region.contours.iter().enumerate() {
            let mut corners = Vec::with_capacity(contour.points.len());
            for (position, trail) in contour.points.iter().zip(&trails[index]) {
                let point = if is_start { trail.start } else { trail.end - 1 };
                let from_center = in_plane(position) - bounds.center();
                let at = (from_center / bounds.size().max_element()).as_vec3();
                corners.push(Corner::new(point, vec2(at.x * mirror, at.y) + 0.5));
            }
            if is_start {
                corners.reverse();
            }
            if index == 0 {
                builder.face(corners);
            } else {
                builder.inner_contour(corners);
            }
        }
    }
}
