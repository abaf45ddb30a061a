//! How far a face is from being fine enough, judged by the limit points of the next level.

use glam::{Vec3, Vec4};

use super::{AdaptiveOptions, channel::Child};
use crate::subdivision::{sharpness::is_semi_sharp, topology::Topology};

/// The surface between limit points bulges by less than this many times their way from the control points.
const BULGE_BOUND: f32 = 3.0;

/// For each point, the share of a parent's edge by which semi-sharp creases will yet round it off. The
/// limit of this level takes them for hard.
pub(super) fn roundings(level: &Topology) -> Vec<f32> {
    let mut shares = vec![0f32; level.point_count];
    if level.rules.is_linear {
        return shares;
    }
    let mut round_off = |point: usize, sharpness: f32| {
        if is_semi_sharp(sharpness) {
            shares[point] = shares[point].max(0.25 * (-sharpness).exp2());
        }
    };
    for edge in level.sharpness.creases() {
        for point in level.edge_ends[edge] {
            round_off(point as usize, level.sharpness.edge(edge));
        }
    }
    for (point, &sharpness) in level.sharpness.points.iter().enumerate() {
        round_off(point, sharpness);
    }
    shares
}

/// A face's error divided by the error allowed; zero if it is out of view.
pub(super) fn relative_error(
    topology: &Topology,
    child: &Child,
    roundings: &[f32],
    face: u32,
    options: &AdaptiveOptions,
) -> f32 {
    let (all_quads, _) = child.topology.corners.as_chunks::<4>();
    let samples = FaceSamples {
        quads: &all_quads[topology.face_corners(face as usize)],
        limits: &child.limits,
        controls: &child.controls,
        roundings,
        options,
    };
    if samples.is_out_of_view() {
        return 0.0;
    }
    let sides = 0..samples.quads.len();
    let error = if options.measures_edges() {
        sides
            .map(|side| samples.edge_length(side))
            .fold(0.0, f32::max)
    } else {
        let mean =
            sides.clone().map(|side| samples.corner(side)).sum::<Vec3>() / sides.len() as f32;
        sides
            .map(|side| samples.flatness_error(side, mean))
            .fold(0.0, f32::max)
    };
    error / options.error
}

/// The points of the next level that lie on one face.
struct FaceSamples<'a> {
    /// For each corner: its vertex point, the edge point after it, the face point and the edge
    /// point before it.
    quads: &'a [[u32; 4]],
    limits: &'a [Vec4],
    controls: &'a [Vec4],
    roundings: &'a [f32],
    options: &'a AdaptiveOptions,
}

impl FaceSamples<'_> {
    fn limit(&self, point: u32) -> Vec3 {
        self.limits[point as usize].truncate()
    }

    /// The furthest that the surface near a point can be from its limit.
    fn bulge(&self, point: u32) -> Vec3 {
        let control = self.controls[point as usize].truncate();
        self.limit(point) + BULGE_BOUND * (control - self.limit(point))
    }

    /// The limit of a corner. The index wraps around the face.
    fn corner(&self, index: usize) -> Vec3 {
        self.limit(self.quads[index % self.quads.len()][0])
    }

    fn side_middle(&self, side: usize) -> Vec3 {
        self.limit(self.quads[side][1])
    }

    fn center(&self) -> Vec3 {
        self.limit(self.quads[0][2])
    }

    fn is_out_of_view(&self) -> bool {
        let points = self.quads.as_flattened().iter();
        self.options
            .culls(points.flat_map(|&point| [self.limit(point), self.bulge(point)]))
    }

    /// The longest edge that a side can give. Stitching may join its start, or its middle, to the center.
    fn edge_length(&self, side: usize) -> f32 {
        let from = self.corner(side);
        let center = self.center();
        let length = self.options.distance(from, self.corner(side + 1));
        let corner_spoke = self.options.distance(from, center);
        let middle_spoke = self.options.distance(self.side_middle(side), center);
        length.max(corner_spoke).max(middle_spoke)
    }

    /// How far the limit surface may be from the triangle between a side and the `mean` of the corners.
    fn flatness_error(&self, side: usize, mean: Vec3) -> f32 {
        let options = self.options;
        let from = self.corner(side);
        let to = self.corner(side + 1);

        // Only what leaves the plane of the face counts inside it; a flat face may be any shape.
        let normal = (from - mean).cross(to - mean).normalize_or_zero();
        let off_face = |point: Vec3| {
            let foot = if normal == Vec3::ZERO {
                mean
            } else {
                point - normal * normal.dot(point - mean)
            };
            options.distance(point, foot)
        };
        let along = (to - from).normalize_or_zero();
        let middle = self.side_middle(side);
        let off_edge = options.distance(middle, from + along * along.dot(middle - from));
        let twist = off_face(self.corner(side + 2)) / 2.0;
        let at_samples = off_edge.max(off_face(self.center()) + twist);

        let curvature = |point: u32| off_face(from + self.bulge(point) - self.limit(point));
        let between_samples = self.quads[side]
            .into_iter()
            .map(curvature)
            .fold(at_samples, f32::max);

        let before = self.corner(side + self.quads.len() - 1);
        let longer_side = options
            .distance(from, to)
            .max(options.distance(from, before));
        let rounding = longer_side * self.roundings[self.quads[side][0] as usize];
        between_samples + rounding
    }
}
