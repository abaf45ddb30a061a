//! [`Fans`]: the quads around each point, in order, cut where a crease or a seam runs through it.
//!
//! The surface is smooth within a fan, so each has one normal and one pair of tangents. Fans are
//! topology only, and know no positions.

use bytemuck::Pod;
use maquette_buffer::Buffer;

use super::{
    pass::fill,
    sharpness::Sharpness,
    topology::{Halves, Topology},
    zeros,
};

/// Stands for no corner, or for no fan.
const NONE: u32 = u32::MAX;

/// The corners at each point, in counter-clockwise runs that no crease or seam divides.
pub(super) struct Fans {
    fans: Vec<Fan>,
    /// The corners of every fan, one fan after the other.
    corners: Vec<u32>,
    /// For each corner, its fan.
    pub of_corner: Buffer<u32>,
}

struct Fan {
    shape: FanShape,
    /// Where it ends in [`Fans::corners`].
    end: u32,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum FanShape {
    /// All the way around a smooth point or a dart.
    Closed,
    /// From one sharp edge of a crease vertex to the other.
    Crease,
    /// Any other open one, as at a corner vertex or a seam.
    Wedge,
}

/// The corner `steps` further around a quad.
#[inline]
pub(super) fn around(corner: u32, steps: u32) -> usize {
    let first = corner & !3;
    (first | ((corner + steps) & 3)) as usize
}

impl Fans {
    /// The fans of a level of quads. Given the face-varying value of each corner, they also end at seams.
    pub(super) fn new(mesh: &Topology, face_varying: Option<&[u32]>) -> Self {
        let points = &*mesh.corners;
        let edge_corners = edge_corners(mesh);
        let walker = Walker {
            sharpness: &mesh.sharpness,
            halves: mesh.halves(),
            edge_corners: &edge_corners,
            crease_counts: &crease_counts(mesh),
            face_varying,
        };
        let mut fans = Vec::with_capacity(mesh.point_count);
        let mut corners = Vec::with_capacity(points.len());
        let mut fan_numbers = zeros(points.len());
        let of_corner = fan_numbers.make_mut();
        of_corner.fill(NONE);

        // An open fan must be walked from its first corner, so those come first. All that is left
        // after them is closed, and can be walked from anywhere.
        let may_be_open = face_varying.is_some() || mesh.sharpness.creases().next().is_some();
        let sweeps: &[bool] = if may_be_open {
            &[true, false]
        } else {
            &[false]
        };
        for &is_open in sweeps {
            for first in 0..points.len() {
                let point = points[first] as usize;
                if of_corner[first] != NONE || (is_open && walker.twin(first, point).is_some()) {
                    continue;
                }
                let mut next = Some(first as u32);
                let mut last = first;
                while let Some(corner) = next
                    && of_corner[corner as usize] == NONE
                {
                    of_corner[corner as usize] = fans.len() as u32;
                    corners.push(corner);
                    last = around(corner, 3);
                    next = walker.twin(last, point);
                }
                let shape = if is_open {
                    walker.open_shape(point, first, last)
                } else {
                    FanShape::Closed
                };
                fans.push(Fan {
                    shape,
                    end: corners.len() as u32,
                });
            }
        }
        Self {
            fans,
            corners,
            of_corner: fan_numbers,
        }
    }

    /// What `work` makes of the shape and the corners of each fan, in parallel.
    pub(super) fn map<T: Pod + Send>(
        &self,
        work: impl Fn(FanShape, &[u32]) -> T + Sync + Copy,
    ) -> Buffer<T> {
        let fans = &*self.fans;
        let corners = &*self.corners;
        let mut results = zeros(fans.len());
        fill(results.make_mut(), fans, move |index, fan| {
            let start = index.checked_sub(1).map_or(0, |before| fans[before].end);
            work(fan.shape, &corners[start as usize..fan.end as usize])
        });
        results
    }
}

/// For each edge, the corner that leads along it forwards and the one that leads backwards.
fn edge_corners(mesh: &Topology) -> Buffer<[u32; 2]> {
    let halves = mesh.halves();
    let mut all = zeros(mesh.edge_ends.len());
    let edges = all.make_mut();
    edges.fill([NONE; 2]);
    for corner in 0..mesh.corners.len() {
        let half = halves.near(corner) as usize;
        edges[half / 2][half % 2] = corner as u32;
    }
    all
}

/// The number of sharp edges at each point.
fn crease_counts(mesh: &Topology) -> Vec<u8> {
    let mut counts = vec![0u8; mesh.point_count];
    for edge in mesh.sharpness.creases() {
        for point in mesh.edge_ends[edge] {
            counts[point as usize] = counts[point as usize].saturating_add(1);
        }
    }
    counts
}

/// Steps from quad to quad around a point.
struct Walker<'a> {
    sharpness: &'a Sharpness,
    halves: Halves<'a>,
    edge_corners: &'a [[u32; 2]],
    crease_counts: &'a [u8],
    face_varying: Option<&'a [u32]>,
}

impl Walker<'_> {
    /// The corner that leads the other way along the edge of `corner`, unless that edge divides the
    /// fan at `point`.
    #[inline(always)]
    fn twin(&self, corner: usize, point: usize) -> Option<u32> {
        let half = self.halves.near(corner) as usize;
        let edge = half / 2;
        let twin = self.edge_corners[edge][1 - half % 2];
        // Where a crease ends, the surface is smooth all the way around.
        let is_dart = self.crease_counts[point] == 1 && self.sharpness.point(point) == 0.0;
        let is_seam = |values: &[u32]| {
            values[corner] != values[around(twin, 1)]
                || values[around(corner as u32, 1)] != values[twin as usize]
        };
        let is_joined = twin != NONE
            && (is_dart || self.sharpness.edge(edge) == 0.0)
            && !self.face_varying.is_some_and(is_seam);
        is_joined.then_some(twin)
    }

    /// The shape of the fan at `point` that is open between the edges of the corners `first` and `last`.
    fn open_shape(&self, point: usize, first: usize, last: usize) -> FanShape {
        let is_sharp =
            |corner: usize| self.sharpness.edge(self.halves.near(corner) as usize / 2) > 0.0;
        let is_crease_vertex = self.crease_counts[point] == 2 && self.sharpness.point(point) == 0.0;
        if is_crease_vertex && is_sharp(first) && is_sharp(last) {
            FanShape::Crease
        } else {
            FanShape::Wedge
        }
    }
}
