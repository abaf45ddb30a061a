//! The [`Topology`] of one level, and that of the next by arithmetic alone. It knows no positions.
//!
//! A level's points are the vertex points, one for each old point; then the face points, one for each
//! old face; then the edge points, one for each old edge. Old corner `c` becomes quad `c`. Old edge `e`
//! becomes the halves `2e` and `2e + 1`, and the new edges inside the faces come after all halves. So
//! whatever is sharp stays at the front, and its lists need not be as long as the mesh.

use std::ops::Range;

use bytemuck::Pod;
use maquette_buffer::Buffer;
use rayon::prelude::*;

use super::{CHUNK, CreaseDecay, SubdivisionRules, TriangleRule, sharpness::Sharpness, zeros};

/// The faces, edges and sharpness of one level.
#[derive(Clone)]
pub(super) struct Topology {
    pub point_count: usize,
    /// Where each face starts in `corners`; `None` if every face is a quad.
    pub offsets: Option<Buffer<u32>>,
    /// For each corner, its point.
    pub corners: Buffer<u32>,
    /// For each corner, the edge that leads to the next.
    pub corner_edges: Buffer<u32>,
    /// For each edge, its two points.
    pub edge_ends: Buffer<[u32; 2]>,
    pub sharpness: Sharpness,
    pub rules: MaskRules,
}

/// The choices that decide which masks a level uses.
#[derive(Clone, Copy)]
pub(super) struct MaskRules {
    pub is_linear: bool,
    /// Whether points on a border stay where they are. Only face-varying values ask for it.
    pub pins_borders: bool,
    pub is_chaikin: bool,
    pub smooths_triangles: bool,
}

impl MaskRules {
    pub(super) fn new(rules: SubdivisionRules, is_linear: bool) -> Self {
        Self {
            is_linear,
            pins_borders: false,
            is_chaikin: rules.decay == Some(CreaseDecay::Chaikin),
            smooths_triangles: rules.triangles == Some(TriangleRule::Smooth),
        }
    }
}

/// Finds the halves of edges. It holds plain slices, so that a hot loop keeps them in registers.
#[derive(Clone, Copy)]
pub(super) struct Halves<'a> {
    corners: &'a [u32],
    corner_edges: &'a [u32],
    edge_ends: &'a [[u32; 2]],
}

impl Halves<'_> {
    /// The half of a corner's edge that touches the corner. The far half is that number xor one.
    #[inline(always)]
    pub(super) fn near(self, corner: usize) -> u32 {
        let edge = self.corner_edges[corner];
        2 * edge + u32::from(self.corners[corner] != self.edge_ends[edge as usize][0])
    }
}

impl Topology {
    pub(super) fn face_count(&self) -> usize {
        match &self.offsets {
            Some(offsets) => offsets.len() - 1,
            None => self.corners.len() / 4,
        }
    }

    /// The corners of a face, which are also the numbers of its quads at the next level.
    pub(super) fn face_corners(&self, face: usize) -> Range<usize> {
        match &self.offsets {
            Some(offsets) => offsets[face] as usize..offsets[face + 1] as usize,
            None => 4 * face..4 * face + 4,
        }
    }

    /// Calls `visit` with each face, each of its corners, and the corner after that.
    #[inline(always)]
    pub(super) fn for_each_corner(&self, mut visit: impl FnMut(u32, usize, usize)) {
        match &self.offsets {
            None => {
                for face in 0..self.corners.len() / 4 {
                    for corner in 0..4 {
                        visit(face as u32, 4 * face + corner, 4 * face + (corner + 1) % 4);
                    }
                }
            }
            Some(offsets) => {
                for (ends, face) in offsets.windows(2).zip(0..) {
                    let start = ends[0] as usize;
                    let end = ends[1] as usize;
                    for corner in start..end {
                        let next = if corner + 1 == end { start } else { corner + 1 };
                        visit(face, corner, next);
                    }
                }
            }
        }
    }

    pub(super) fn halves(&self) -> Halves<'_> {
        Halves {
            corners: &self.corners,
            corner_edges: &self.corner_edges,
            edge_ends: &self.edge_ends,
        }
    }

    /// The number that the first face point has at the next level.
    pub(super) fn first_face_point(&self) -> usize {
        self.point_count
    }

    /// The number that the first edge point has at the next level.
    pub(super) fn first_edge_point(&self) -> usize {
        self.point_count + self.face_count()
    }

    pub(super) fn child_point_count(&self) -> usize {
        self.first_edge_point() + self.edge_ends.len()
    }

    /// The next level.
    pub(super) fn child(&self) -> Self {
        self.child_with(self.child_corners())
    }

    /// The next level, given its [`child_corners`](Self::child_corners).
    pub(super) fn child_with(&self, corners: Buffer<u32>) -> Self {
        Self {
            point_count: self.child_point_count(),
            offsets: None,
            corners,
            edge_ends: self.child_edge_ends(),
            corner_edges: self.map_child_corner_edges(|edge| edge),
            sharpness: self.child_sharpness(),
            rules: self.rules,
        }
    }

    /// Just enough of the next level to find its limit: of its edges, only the ends of those that
    /// may be sharp.
    pub(super) fn child_for_limit(&self, corners: Buffer<u32>) -> Self {
        let sharpness = self.child_sharpness();
        let edge_points = self.first_edge_point() as u32..;
        let halves = self
            .edge_ends
            .iter()
            .zip(edge_points)
            .flat_map(|(&ends, middle)| split_edge(ends, middle));
        Self {
            point_count: self.child_point_count(),
            offsets: None,
            corners,
            corner_edges: Buffer::default(),
            edge_ends: halves.take(sharpness.listed_edges()).collect(),
            sharpness,
            rules: self.rules,
        }
    }

    pub(super) fn child_sharpness(&self) -> Sharpness {
        self.sharpness.child(&self.edge_ends, self.rules.is_chaikin)
    }

    /// The points of the next level's quads. Each starts at its vertex point, and has the face point
    /// opposite.
    pub(super) fn child_corners(&self) -> Buffer<u32> {
        let corners = &*self.corners;
        let corner_edges = &*self.corner_edges;
        let first_face_point = self.first_face_point() as u32;
        let first_edge_point = self.first_edge_point() as u32;
        self.child_quads(move |face, corner, before| {
            [
                corners[corner],
                first_edge_point + corner_edges[corner],
                first_face_point + face,
                first_edge_point + corner_edges[before],
            ]
        })
    }

    /// Something for each of the next level's corners, from the edge that it leads along.
    pub(super) fn map_child_corner_edges<T: Pod + Send>(
        &self,
        of_edge: impl Fn(u32) -> T + Sync,
    ) -> Buffer<T> {
        let halves = self.halves();
        let first_inner_edge = 2 * self.edge_ends.len() as u32;
        self.child_quads(move |_, corner, before| {
            [
                of_edge(halves.near(corner)),
                of_edge(first_inner_edge + corner as u32),
                of_edge(first_inner_edge + before as u32),
                of_edge(halves.near(before) ^ 1),
            ]
        })
    }

    /// The two halves of each edge, and then for each corner the edge from its edge point to its face point.
    fn child_edge_ends(&self) -> Buffer<[u32; 2]> {
        let first_face_point = self.first_face_point() as u32;
        let first_edge_point = self.first_edge_point() as u32;
        let corner_edges = &*self.corner_edges;
        let mut child_ends = zeros(2 * self.edge_ends.len() + self.corners.len());
        let (halves, inner_edges) = child_ends.make_mut().split_at_mut(2 * self.edge_ends.len());

        let (pairs, _) = halves.as_chunks_mut();
        let edges = pairs.iter_mut().zip(self.edge_ends.iter());
        for ((pair, &ends), middle) in edges.zip(first_edge_point..) {
            *pair = split_edge(ends, middle);
        }
        self.for_each_corner(|face, corner, _| {
            inner_edges[corner] = [
                first_edge_point + corner_edges[corner],
                first_face_point + face,
            ];
        });
        child_ends
    }

    /// Four values for each corner, which `quad` makes from its face, the corner and the corner before it.
    fn child_quads<T: Pod + Send>(
        &self,
        quad: impl Fn(u32, usize, usize) -> [T; 4] + Sync,
    ) -> Buffer<T> {
        let mut all = zeros(4 * self.corners.len());
        let (quads, _) = all.make_mut().as_chunks_mut::<4>();
        if self.offsets.is_none() {
            let (faces, _) = quads.as_chunks_mut::<4>();
            faces
                .par_chunks_mut(CHUNK)
                .enumerate()
                .for_each(|(chunk, faces)| {
                    for (quads, face) in faces.iter_mut().zip(chunk * CHUNK..) {
                        for (corner, slot) in quads.iter_mut().enumerate() {
                            *slot =
                                quad(face as u32, 4 * face + corner, 4 * face + (corner + 3) % 4);
                        }
                    }
                });
        } else {
            self.for_each_corner(|face, corner, next| quads[next] = quad(face, next, corner));
        }
        all
    }
}

#[inline(always)]
fn split_edge([from, to]: [u32; 2], middle: u32) -> [[u32; 2]; 2] {
    [[from, middle], [middle, to]]
}
