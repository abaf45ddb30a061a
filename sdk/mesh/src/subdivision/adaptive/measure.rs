//! How far a face is from being fine enough.

use glam::Vec3;

use super::{AdaptiveOptions, channel::Child};
use crate::{HARD_CREASE, subdivision::topology::Topology};

/// For each point, the share of a parent's edge by which soft creases will yet round it off. The
/// limit of this level takes them for hard.
pub(super) fn roundings(level: &Topology) -> Vec<f32> {
    let mut shares = vec![0f32; level.points];
    let edges = level
        .creases()
        .flat_map(|edge| level.ends[edge].map(|point| (point as usize, level.sharp.edge(edge))));
    for (point, sharpness) in edges.chain(level.sharp.points.iter().copied().enumerate()) {
        if sharpness > 0.0 && sharpness < HARD_CREASE && !level.weights.is_linear {
            shares[point] = shares[point].max(0.25 * (-sharpness).exp2());
        }
    }
    shares
}

/// A face's error divided by the error allowed; zero if it is out of view.
pub(super) fn excess(
    topology: &Topology,
    child: &Child,
    roundings: &[f32],
    face: u32,
    options: &AdaptiveOptions,
) -> f32 {
    let quads = &child.topology.corners.as_chunks::<4>().0[topology.face(face as usize)];
    let [limit, control] = [&child.limits, &child.controls]
        .map(|values| move |point: u32| values[point as usize].truncate());
    // The surface between limit points bulges by less than three times their way from the control points.
    let bulge = |point: u32| limit(point) + 3.0 * (control(point) - limit(point));
    let points = || quads.as_flattened().iter().copied();
    if options.culls(points().flat_map(|point| [limit(point), bulge(point)])) {
        return 0.0;
    }
    let corner = |index: usize| limit(quads[index % quads.len()][0]);
    let (center, mean) = (
        limit(quads[0][2]),
        (0..quads.len()).map(corner).sum::<Vec3>() / quads.len() as f32,
    );
    let error = |index: usize| {
        let (from, to, middle) = (corner(index), corner(index + 1), quads[index][1]);
        if options.measures_edges() {
            // The middle of an edge or of the face may come to stand between its corners.
            return options
                .distance(from, to)
                .max(options.distance(from, center))
                .max(options.distance(limit(middle), center));
        }
        // Only what leaves the plane of the face counts inside it; a flat face may be any shape.
        let normal = (from - mean).cross(to - mean).normalize_or_zero();
        let off_face = |point: Vec3| {
            options.distance(
                point,
                if normal == Vec3::ZERO {
                    mean
                } else {
                    point - normal * normal.dot(point - mean)
                },
            )
        };
        let along = (to - from).normalize_or_zero();
        let off_edge =
            |point: Vec3| options.distance(point, from + along * along.dot(point - from));
        let curve = |point: u32| off_face(from + bulge(point) - limit(point));
        let twist = off_face(corner(index + 2)) / 2.0;
        let sampled = off_edge(limit(middle)).max(off_face(center) + twist);
        let reach = options
            .distance(from, to)
            .max(options.distance(from, corner(index + quads.len() - 1)));
        let unseen = reach * roundings[quads[index][0] as usize];
        quads[index].into_iter().map(curve).fold(sampled, f32::max) + unseen
    };
    (0..quads.len()).map(error).fold(0.0, f32::max) / options.error
}
