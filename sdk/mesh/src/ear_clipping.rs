//! Ear clipping, for faces that have many sides or openings.
//!
//! The `earcut` crate does the clipping, but leaves out corners that are repeated or lie on a straight
//! side. A neighbouring face may use those, so they are put back here, and the mesh gets no cracks.
//! Corners are numbered from the first one of the face. The largest faces go to [`plane_sweep`], and so do
//! those whose contours touch, which `earcut` may cover wrongly.

use std::{collections::BTreeSet, ops::Range};

use earcut::Earcut;
use glam::{DVec2, Vec3};

use crate::{measure::vector_area, plane_sweep};

/// A corner is on a side if it is no further from it than this share of the side's length.
const ON_SIDE: f64 = 1e-12;

/// Faces with more corners than this are cut by a sweep, since ear clipping takes quadratic time.
const MAX_CLIPPED_CORNERS: usize = 2048;

/// The side of a triangle, from one corner to another.
type Side = (u32, u32);

/// Cuts a polygon of `n` corners into `n − 2` triangles.
pub(crate) fn cut_ngon(
    points: &[Vec3],
    polygon: &[u32],
    earcut: &mut Earcut<f64>,
) -> Vec<[u32; 3]> {
    let sweep = || cut_by_sweep(points, polygon, &[0, polygon.len() as u32]);
    let is_large = polygon.len() > MAX_CLIPPED_CORNERS;
    if is_large && let Some(cut) = sweep() {
        return cut;
    }
    let mut indices = Vec::<u32>::new();
    earcut.earcut(
        polygon.iter().map(flattener(points, polygon)),
        &[],
        &mut indices,
    );
    let mut cut = triangles(&indices);
    // In any cut of a polygon, a triangle winds as the polygon does when its corners are in order.
    for triangle in &mut cut {
        triangle.sort_unstable();
    }
    if cut.len() != polygon.len() - 2 {
        restore_skipped_corners(&mut cut, polygon.len() as u32);
    }
    let is_right = cut.len() == polygon.len() - 2 && !has_folds(&cut, points, polygon);
    if !is_right
        && !is_large
        && let Some(cut) = sweep()
    {
        return cut;
    }
    if cut.len() != polygon.len() - 2 {
        // The polygon crosses itself, so no cut is right. A fan has the right count.
        return (1..polygon.len() as u32 - 1)
            .map(|corner| [0, corner, corner + 1])
            .collect();
    }
    cut
}

/// Cuts the first of the faces at `offsets` around the others.
pub(crate) fn cut_around_openings(
    points: &[Vec3],
    corners: &[u32],
    offsets: &[u32],
    earcut: &mut Earcut<f64>,
) -> Vec<[u32; 3]> {
    let all = &corners[offsets[0] as usize..offsets[offsets.len() - 1] as usize];
    let starts: Vec<u32> = offsets.iter().map(|start| start - offsets[0]).collect();
    if (all.len() > MAX_CLIPPED_CORNERS || is_pinched(points, all))
        && let Some(cut) = cut_by_sweep(points, all, &starts)
    {
        return cut;
    }
    let outline = &all[..starts[1] as usize];
    let flat: Vec<[f64; 2]> = all.iter().map(flattener(points, outline)).collect();
    let opening_starts = &starts[1..starts.len() - 1];
    let mut indices = Vec::new();
    earcut.earcut(flat.iter().copied(), opening_starts, &mut indices);

    let mut cut = triangles(&indices);
    wind_as_outline(&mut cut, &flat, outline.len() as u32);
    split_at_corners(&mut cut, &flat, &starts);
    restore_contour_corners(&mut cut, &starts);
    cut
}

/// Whether the triangles of a polygon do not all wind the same way, and so overlap.
fn has_folds(cut: &[[u32; 3]], points: &[Vec3], polygon: &[u32]) -> bool {
    let flatten = flattener(points, polygon);
    let area = |triangle: &[u32; 3]| {
        let [a, b, c] = triangle.map(|corner| DVec2::from(flatten(&polygon[corner as usize])));
        (b - a).perp_dot(c - a)
    };
    cut.iter().any(|triangle| area(triangle) > 0.0)
        && cut.iter().any(|triangle| area(triangle) < 0.0)
}

/// Whether two corners that are not neighbours are in the same place.
fn is_pinched(points: &[Vec3], corners: &[u32]) -> bool {
    // Adding zero turns −0 into 0.
    let place = |&point: &u32| (points[point as usize] + 0.0).to_array().map(f32::to_bits);
    let mut places: Vec<_> = corners.iter().map(place).collect();
    places.dedup();
    places.sort_unstable();
    places.windows(2).any(|pair| pair[0] == pair[1])
}

/// Cuts a face by the plane sweep, unless its contours cross.
fn cut_by_sweep(points: &[Vec3], corners: &[u32], starts: &[u32]) -> Option<Vec<[u32; 3]>> {
    let outline = &corners[..starts[1] as usize];
    let flat: Vec<[f64; 2]> = corners.iter().map(flattener(points, outline)).collect();
    let mut cut = plane_sweep::cut(&flat, starts)?;
    wind_as_outline(&mut cut, &flat, outline.len() as u32);
    let openings = starts.len() - 2;
    if cut.len() + 2 < corners.len() + 2 * openings {
        restore_contour_corners(&mut cut, starts);
    }
    Some(cut)
}

/// Lays points in the plane of `polygon`. Dropping a coordinate is exact, so corners on a straight
/// side stay on it.
fn flattener(points: &[Vec3], polygon: &[u32]) -> impl Fn(&u32) -> [f64; 2] + Copy {
    let axis = vector_area(points, polygon).abs().max_position();
    move |&point| {
        let offset = points[point as usize].as_dvec3() - points[polygon[0] as usize].as_dvec3();
        [offset[(axis + 1) % 3], offset[(axis + 2) % 3]]
    }
}

fn triangles(indices: &[u32]) -> Vec<[u32; 3]> {
    let (triangles, _) = indices.as_chunks();
    triangles.to_vec()
}

fn sides(cut: &[[u32; 3]]) -> BTreeSet<Side> {
    cut.iter()
        .flat_map(|&[a, b, c]| [(a, b), (b, c), (c, a)])
        .collect()
}

/// The corner that follows `corner` around a contour.
fn next_in(contour: &Range<u32>, corner: u32) -> u32 {
    if corner + 1 == contour.end {
        contour.start
    } else {
        corner + 1
    }
}

/// Reverses the triangles if they wind against the outline, which has the first `outline_len` corners.
fn wind_as_outline(cut: &mut [[u32; 3]], flat: &[[f64; 2]], outline_len: u32) {
    let area = |triangle: [u32; 3]| {
        let [a, b, c] = triangle.map(|corner| DVec2::from(flat[corner as usize]));
        (b - a).perp_dot(c - a)
    };
    let outline_area: f64 = (2..outline_len)
        .map(|corner| area([0, corner - 1, corner]))
        .sum();
    let cut_area: f64 = cut.iter().copied().map(area).sum();
    if cut_area * outline_area < 0.0 {
        for triangle in cut {
            triangle.reverse();
        }
    }
}

/// Where contours are in line, earcut runs a side straight past their corners, which would leave a
/// crack. This splits the triangle of such a side at each of them.
fn split_at_corners(cut: &mut Vec<[u32; 3]>, flat: &[[f64; 2]], starts: &[u32]) {
    let next = |corner: u32| {
        let end = starts.partition_point(|&start| start <= corner);
        next_in(&(starts[end - 1]..starts[end]), corner)
    };
    // A side is suspect if it has no triangle on its other side, and is no side of a contour either.
    let sides = sides(cut);
    let mut suspects = sides.clone();
    suspects.retain(|&(a, b)| !(sides.contains(&(b, a)) || next(a) == b || next(b) == a));

    let mut waiting = std::mem::take(cut);
    'triangles: while let Some([p, q, r]) = waiting.pop() {
        for [a, b, c] in [[p, q, r], [q, r, p], [r, p, q]] {
            if suspects.remove(&(a, b))
                && let Some(middle) = corner_between(flat, a, b)
            {
                suspects.extend([(a, middle), (middle, b)]);
                waiting.extend([[a, middle, c], [middle, b, c]]);
                continue 'triangles;
            }
        }
        cut.push([p, q, r]);
    }
}

/// The first corner that lies on the line between two others.
fn corner_between(flat: &[[f64; 2]], from: u32, to: u32) -> Option<u32> {
    let from = DVec2::from(flat[from as usize]);
    let to = DVec2::from(flat[to as usize]);
    let corner = flat.iter().position(|&at| {
        let back = from - DVec2::from(at);
        let ahead = to - DVec2::from(at);
        back.dot(ahead) < 0.0 && back.perp_dot(ahead).abs() <= ON_SIDE * from.distance_squared(to)
    })?;
    Some(corner as u32)
}

/// Puts back the corners of each contour that no triangle uses, with triangles that have no area.
fn restore_contour_corners(cut: &mut Vec<[u32; 3]>, starts: &[u32]) {
    let sides = sides(cut);
    let used: BTreeSet<u32> = cut.iter().flatten().copied().collect();
    for ends in starts.windows(2) {
        let contour = ends[0]..ends[1];
        let kept: Vec<u32> = used.range(contour.clone()).copied().collect();
        for (index, &from) in kept.iter().enumerate() {
            let to = kept[(index + 1) % kept.len()];
            let is_forwards = sides.contains(&(from, to));
            let mut skipped = next_in(&contour, from);
            while skipped != to {
                let next = next_in(&contour, skipped);
                cut.push(if is_forwards {
                    [from, skipped, next]
                } else {
                    [from, next, skipped]
                });
                skipped = next;
            }
        }
    }
}

/// Closes each outer side of a plain polygon's cut that skips corners, with a fan that has no area.
fn restore_skipped_corners(cut: &mut Vec<[u32; 3]>, corners: u32) {
    let sides = sides(cut);
    for &(from, to) in &sides {
        if sides.contains(&(to, from)) {
            continue;
        }
        let skipped = (to + corners - from) % corners - 1;
        let ahead = |steps| (from + steps) % corners;
        cut.extend((1..=skipped).map(|step| [from, ahead(step), ahead(step + 1)]));
        if cut.len() > corners as usize {
            return;
        }
    }
}
