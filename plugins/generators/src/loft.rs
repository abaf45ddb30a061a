//! The surface that splines trace as they move, which extrude, lathe and sweep all make.

use maquette::{math::Aabb, prelude::*};

use crate::region::Region;

pub(crate) struct Loft {
    /// Where the splines are at each step, and the V of the texture there.
    pub steps: Vec<(DAffine3, f32)>,
    /// Whether the last step is the first again.
    pub is_ring: bool,
    pub caps: bool,
    /// Whether they turn about Y. Points on it then stay single, and U runs around it.
    pub turns: bool,
    pub smoothing: f32,
}

impl Loft {
    /// Each outline must wind counter-clockwise around the way that it goes.
    pub(crate) fn mesh(&self, regions: &[Region]) -> Result<PolyMesh> {
        let (mut builder, mut is_cap) = (MeshBuilder::new(), Vec::new());
        for region in regions {
            let ends = Vec::from_iter(
                region
                    .contours
                    .iter()
                    .map(|contour| self.side(&mut builder, contour)),
            );
            is_cap.resize(builder.face_count(), 0u8);
            if self.caps && !self.is_ring && region.normal != DVec3::ZERO {
                cap(&mut builder, region, &ends);
            }
            is_cap.resize(builder.face_count(), 1);
        }
        Ok(builder
            .build()?
            .with_normals_within(self.smoothing)
            .with_attribute("caps", Attribute::new(Domain::Face, is_cap))?)
    }

    /// Returns the points of the spline at the first step and at the last.
    fn side(&self, builder: &mut MeshBuilder, spline: &Spline) -> Vec<[u32; 2]> {
        let (rows, places) = (
            self.steps.len() - 1,
            &self.steps[..self.steps.len() - usize::from(self.is_ring)],
        );
        let trails = Vec::from_iter(spline.points.iter().map(|point| {
            let stays = self.turns && point.x == 0.0 && point.z == 0.0;
            let places = &places[..if stays { 1 } else { places.len() }];
            builder.points(
                places
                    .iter()
                    .map(|(place, _)| place.transform_point3(point.as_dvec3()).as_vec3()),
            )
        }));
        let (length, mut along) = (spline.length(), vec![0.0]);
        spline.lines().for_each(|[a, b]| {
            along.push(along[along.len() - 1] + a.as_dvec3().distance(b.as_dvec3()))
        });
        builder.grid(along.len() as u32 - 1, rows as u32, |x, y| {
            let (trail, u, v) = (
                &trails[x as usize % trails.len()],
                (along[x as usize] / length) as f32,
                self.steps[y as usize].1,
            );
            Corner::new(
                trail.start + y % trail.len() as u32,
                if self.turns {
                    vec2(v, 1.0 - u)
                } else {
                    vec2(u, v)
                },
            )
        });
        trails
            .into_iter()
            .map(|trail| [trail.start, trail.end - 1])
            .collect()
    }
}

/// The number of faces that `regions` trace in `steps`.
pub(crate) fn face_count(regions: &[Region], steps: usize) -> u64 {
    let points: usize = regions
        .iter()
        .flat_map(|region| &region.contours)
        .map(|contour| contour.points.len())
        .sum();
    (points as u64).saturating_mul(steps as u64)
}

fn cap(builder: &mut MeshBuilder, region: &Region, ends: &[Vec<[u32; 2]>]) {
    let right = DVec3::Y.cross(region.normal).normalize_or(DVec3::X);
    let flat = |point: &Vec3| {
        DVec3::new(
            point.as_dvec3().dot(right),
            point.as_dvec3().dot(region.normal.cross(right)),
            0.0,
        )
    };
    let bounds = Aabb::around(region.contours[0].points.iter().map(flat));
    for (end, side) in [(0, -1.0), (1, 1.0)] {
        for (index, (contour, ends)) in region.contours.iter().zip(ends).enumerate() {
            let mut corners =
                Vec::from_iter(contour.points.iter().zip(ends).map(|(point, ends)| {
                    let at =
                        ((flat(point) - bounds.center()) / bounds.size().max_element()).as_vec3();
                    Corner::new(ends[end], vec2(at.x * side, at.y) + 0.5)
                }));
            if end == 0 {
                corners.reverse();
            }
            if index == 0 {
                builder.face(corners)
            } else {
                builder.inner_contour(corners)
            }
        }
    }
}
