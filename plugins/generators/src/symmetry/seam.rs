//! Shading smoothly across the seam where a half is welded to its mirror image.
//!
//! A normal on the seam was averaged over the faces of one side only. Its average with its own image
//! is what the whole shape would have had, and that lies in the mirror.

use std::collections::HashSet;

use maquette::{mesh::names, prelude::*};

/// A seam whose sides meet within this angle is smooth. Other generators have it as their default.
const SMOOTHING: f32 = 40f32.to_radians();
/// A seam may also bend this many times as much as the smooth surface next to it does.
const COARSE_SURFACE: f32 = 1.25;
/// A face whose normals all lie within this angle of its own is shaded flat.
const FLAT: f32 = 0.1f32.to_radians();

/// The corners at one point that have one normal.
#[derive(PartialEq, Eq, Hash)]
struct Fan {
    point: u32,
    normal: [u32; 3],
}

/// Turns the normals of `half` into the mirror, at the edges on it where the surface goes on smoothly.
/// Creases stay, and so do the edges of faces that are shaded flat.
pub(super) fn smooth_seam(half: &mut PolyMesh, axis: usize) -> Result<()> {
    let Some(normals) = half.normals() else {
        return Ok(());
    };
    let corners = &**half.corners();
    let fan = |face: usize, corner: usize| Fan {
        point: corners[corner],
        normal: (normals.at(face, corner) + 0.0)
            .to_array()
            .map(f32::to_bits),
    };
    let is_on_mirror = |corner: usize| half.points()[corners[corner] as usize][axis] == 0.0;

    let mut on_seam = HashSet::new();
    let mut smooth = HashSet::new();
    for face in 0..half.face_count() {
        let around = half.face_corners(face);
        if !around.clone().any(is_on_mirror) {
            continue;
        }
        let allowed = allowed_bend(half, face);
        for (corner, next) in around.clone().zip(around.cycle().skip(1)) {
            if is_on_mirror(corner) && is_on_mirror(next) {
                on_seam.extend([fan(face, corner), fan(face, next)]);
            }
            let bend = 2.0 * normals.at(face, corner)[axis].abs().min(1.0).asin();
            if is_on_mirror(corner) && bend > 0.0 && bend <= allowed {
                smooth.insert(fan(face, corner));
            }
        }
    }
    smooth.retain(|fan| on_seam.contains(fan));
    if smooth.is_empty() {
        return Ok(());
    }

    let mut turned = Vec::with_capacity(corners.len());
    for face in 0..half.face_count() {
        for corner in half.face_corners(face) {
            let mut normal = normals.at(face, corner);
            if is_on_mirror(corner) && smooth.contains(&fan(face, corner)) {
                normal = (normal * (1.0 - Vec3::AXES[axis])).normalize_or(normal);
            }
            turned.push(normal);
        }
    }
    let turned = Attribute::new(Domain::Corner, turned).with_equal_values_merged();
    Ok(half.set_attribute(names::NORMAL, turned)?)
}

/// The greatest angle between a face and its image that is no crease.
fn allowed_bend(mesh: &PolyMesh, face: usize) -> f32 {
    let Some(normals) = mesh.normals() else {
        return 0.0;
    };
    let flat = mesh.face_normal(face);
    let tilt = |corner: usize| {
        // An inner contour may wind either way.
        let normal = normals.at(face, corner);
        normal.cross(flat).length().atan2(normal.dot(flat).abs())
    };
    let greatest_tilt = mesh.face_corners(face).map(tilt).fold(0.0, f32::max);
    if greatest_tilt < FLAT {
        return 0.0;
    }
    // A smooth normal halves the angle between two faces.
    SMOOTHING.max(COARSE_SURFACE * 2.0 * greatest_tilt)
}
