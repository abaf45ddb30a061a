//! Chooses the origin of each mesh, so that survey coordinates keep their precision.
//!
//! A mesh's points are `f32`, whose steps are half a metre at 5,000 km, but an object's position is `f64`.

use std::ops::Range;

use maquette::{math::Aabb, prelude::*};

use super::{parse::Obj, tags::sides};

/// Rounding that moves no point by more than this is harmless. It holds up to 16 km from the origin.
const HARMLESS_DISTANCE: f64 = 0.0005;
/// For a small mesh, it must also stay below this share of the size.
const HARMLESS_SHARE: f64 = 0.001;
/// A mesh gains from an origin of its own when it is this many times its size away.
const FAR_IN_SIZES: f64 = 8.0;
/// Rounding that changes an edge by more than this share of its length is worth a warning.
const VISIBLE_SHARE: f64 = 0.01;

impl Obj {
    /// The origin for a mesh with these points and faces: that of the file, unless rounding would spoil the
    /// mesh there.
    pub(super) fn origin(&self, points: &[u32], faces: Range<usize>) -> DVec3 {
        let positions = points.iter().map(|&point| self.points[point as usize]);
        let bounds = Aabb::around(positions.clone());
        let size = bounds.size().max_element();
        let harmless = harmless_error(size);
        // The bounds alone settle it for nearly every mesh.
        let farthest = bounds.min.abs().max(bounds.max.abs()).max_element();
        if farthest * f64::from(f32::EPSILON) / 2.0 <= harmless
            || rounding_error(positions.clone(), DVec3::ZERO) <= harmless
        {
            return DVec3::ZERO;
        }
        let distances = bounds.center().abs();
        let origin = if distances.max_element() > FAR_IN_SIZES * size {
            // Along an axis on which the mesh is not away from zero, nothing would be gained.
            let is_away = distances.cmpgt(DVec3::splat(size));
            DVec3::select(is_away, bounds.center().round(), DVec3::ZERO)
        } else {
            DVec3::ZERO
        };
        if rounding_error(positions, origin) > HARMLESS_DISTANCE {
            self.warn_of_spoilt_edges(faces, origin);
        }
        origin
    }

    fn warn_of_spoilt_edges(&self, faces: Range<usize>, origin: DVec3) {
        let is_spoilt = |edge: [u32; 2]| {
            let [from, to] = edge.map(|point| self.points[point as usize] - origin);
            let change = (rounded(to) - rounded(from)).distance(to - from);
            change > HARMLESS_DISTANCE.max(VISIBLE_SHARE * from.distance(to))
        };
        for face in faces {
            if sides(self, face..face + 1).any(is_spoilt) {
                self.omissions.note(
                    format_args!("line {}", self.face_lines[face]),
                    "small faces lose precision in so large a mesh; make objects of its distant parts",
                );
                return;
            }
        }
    }
}

fn harmless_error(size: f64) -> f64 {
    if size > 0.0 {
        HARMLESS_DISTANCE.min(HARMLESS_SHARE * size)
    } else {
        HARMLESS_DISTANCE
    }
}

fn rounded(position: DVec3) -> DVec3 {
    position.as_vec3().as_dvec3()
}

/// The most that any coordinate changes when it is stored about `origin`.
fn rounding_error(positions: impl Iterator<Item = DVec3>, origin: DVec3) -> f64 {
    positions
        .map(|position| position - origin)
        .map(|local| (rounded(local) - local).abs().max_element())
        .fold(0.0, f64::max)
}
