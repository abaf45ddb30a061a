//! One level's faces, edges and sharpness, and the next level's by arithmetic alone.
//!
//! A level's points are the old points, then one for each old face, then one for each old edge. Old
//! corner `c` becomes quad `c`. Old edge `e` becomes edges `2e` and `2e + 1`, and the new edges come after
//! all of those. So whatever is sharp stays at the front, and its lists need not be as long as the mesh.

use std::ops::Range;

use bytemuck::Pod;
use maquette_buffer::Buffer;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::{CHUNK, CreaseDecay, SubdivisionRules, TriangleRule, zeros};
use crate::HARD_CREASE;

#[derive(Clone)]
pub(super) struct Topology {
    pub points: usize,
    /// `None` if every face is a quad.
    pub offsets: Option<Buffer<u32>>,
    pub corners: Buffer<u32>,
    /// For each corner, the edge that leads to the next.
    pub edges: Buffer<u32>,
    pub ends: Buffer<[u32; 2]>,
    pub sharp: Sharpness,
    pub weights: Weights,
}

/// Each list covers the first edges or points; the others are smooth.
#[derive(Clone, Default)]
pub(super) struct Sharpness {
    pub edges: Vec<f32>,
    /// Whether an edge is open. It is then hard, whatever is in `edges`.
    pub borders: Vec<bool>,
    pub points: Vec<f32>,
    /// For values on corners, the point of the mesh that each belongs to. Creases blend across seams.
    pub owners: Vec<u32>,
}

#[derive(Clone, Copy)]
pub(super) struct Weights {
    pub is_linear: bool,
    pub pins_borders: bool,
    pub is_chaikin: bool,
    pub smooths_triangles: bool,
}

impl Weights {
    pub(super) fn new(rules: SubdivisionRules, is_linear: bool) -> Self {
        let (is_chaikin, smooths_triangles) = (
            rules.decay == Some(CreaseDecay::Chaikin),
            rules.triangles == Some(TriangleRule::Smooth),
        );
        Self {
            is_linear,
            pins_borders: false,
            is_chaikin,
            smooths_triangles,
        }
    }
}

impl Sharpness {
    pub(super) fn edge(&self, edge: usize) -> f32 {
        if self.borders.get(edge) == Some(&true) {
            HARD_CREASE
        } else {
            self.edges.get(edge).copied().unwrap_or(0.0)
        }
    }

    pub(super) fn point(&self, point: usize) -> f32 {
        self.points.get(point).copied().unwrap_or(0.0)
    }

    fn owner(&self, point: u32) -> u32 {
        self.owners.get(point as usize).copied().unwrap_or(point)
    }
}

fn worn(sharpness: f32) -> f32 {
    if sharpness >= HARD_CREASE {
        sharpness
    } else {
        (sharpness - 1.0).max(0.0)
    }
}

impl Topology {
    pub(super) fn faces(&self) -> usize {
        self.offsets
            .as_ref()
            .map_or(self.corners.len() / 4, |offsets| offsets.len() - 1)
    }

    pub(super) fn face(&self, face: usize) -> Range<usize> {
        self.offsets
            .as_ref()
            .map_or(4 * face..4 * face + 4, |offsets| {
                offsets[face] as usize..offsets[face + 1] as usize
            })
    }

    /// Calls `visit` with each face, each of its corners, and the corner after that.
    #[inline(always)]
    pub(super) fn for_each_corner(&self, mut visit: impl FnMut(u32, usize, usize)) {
        match &self.offsets {
            None => (0..self.corners.len() / 4).for_each(|face| {
                (0..4).for_each(|corner| {
                    visit(face as u32, 4 * face + corner, 4 * face + (corner + 1) % 4)
                });
            }),
            Some(offsets) => {
                for (ends, face) in offsets.windows(2).zip(0..) {
                    let (start, end) = (ends[0] as usize, ends[1] as usize);
                    (start..end).for_each(|corner| {
                        visit(
                            face,
                            corner,
                            if corner + 1 == end { start } else { corner + 1 },
                        )
                    });
                }
            }
        }
    }

    /// One quad for each corner, from its face, the corner and the corner before it.
    fn quads<T: Pod + Send>(&self, quad: impl Fn(u32, usize, usize) -> [T; 4] + Sync) -> Buffer<T> {
        let mut all = zeros(4 * self.corners.len());
        let quads = all.make_mut().as_chunks_mut::<4>().0;
        if self.offsets.is_none() {
            let faces = quads
                .as_chunks_mut::<4>()
                .0
                .par_chunks_mut(CHUNK)
                .enumerate();
            faces.for_each(|(chunk, faces)| {
                for (quads, face) in faces.iter_mut().zip(chunk * CHUNK..) {
                    for (corner, slot) in quads.iter_mut().enumerate() {
                        *slot = quad(face as u32, 4 * face + corner, 4 * face + (corner + 3) % 4);
                    }
                }
            });
        } else {
            self.for_each_corner(|face, corner, next| quads[next] = quad(face, next, corner));
        }
        all
    }

    /// For a corner, the child of its edge that touches it. The other half is that number xor one.
    pub(super) fn near_halves(&self) -> impl Fn(usize) -> u32 + Copy {
        let (corners, edges, ends) = (&*self.corners, &*self.edges, &*self.ends);
        move |corner| {
            2 * edges[corner] + u32::from(corners[corner] != ends[edges[corner] as usize][0])
        }
    }

    pub(super) fn child_points(&self) -> usize {
        self.points + self.faces() + self.ends.len()
    }

    pub(super) fn child_corners(&self) -> Buffer<u32> {
        let (corners, edges) = (&*self.corners, &*self.edges);
        let (centers, middles) = (self.points as u32, (self.points + self.faces()) as u32);
        self.quads(move |face, corner, before| {
            [
                corners[corner],
                middles + edges[corner],
                centers + face,
                middles + edges[before],
            ]
        })
    }

    /// Something for each of the next level's corners, from the edge that it leads along.
    pub(super) fn child_sides<T: Pod + Send>(
        &self,
        of_edge: impl Fn(u32) -> T + Sync,
    ) -> Buffer<T> {
        let (near_half, inner) = (self.near_halves(), 2 * self.ends.len() as u32);
        self.quads(move |_, corner, before| {
            [
                of_edge(near_half(corner)),
                of_edge(inner + corner as u32),
                of_edge(inner + before as u32),
                of_edge(near_half(before) ^ 1),
            ]
        })
    }

    pub(super) fn child_sharpness(&self) -> Sharpness {
        let (sharp, is_soft) = (&self.sharp, |sharpness: f32| {
            sharpness > 0.0 && sharpness < HARD_CREASE
        });
        let mut meeting: FxHashMap<u32, (f32, f32)> = FxHashMap::default();
        for (&sharpness, ends) in sharp
            .edges
            .iter()
            .zip(self.ends.iter())
            .filter(|edge| self.weights.is_chaikin && is_soft(*edge.0))
        {
            for &point in ends {
                let (sum, count) = meeting.entry(sharp.owner(point)).or_default();
                (*sum, *count) = (*sum + sharpness, *count + 1.0);
            }
        }
        let half = |sharpness: f32, point: u32| match is_soft(sharpness)
            .then(|| meeting.get(&sharp.owner(point)))
        {
            Some(Some(&(sum, count))) if count > 1.0 => {
                worn(0.75 * sharpness + 0.25 * (sum - sharpness) / (count - 1.0))
            }
            _ => worn(sharpness),
        };
        let mut edges = Vec::from_iter(
            sharp
                .edges
                .iter()
                .zip(self.ends.iter())
                .flat_map(|(&sharpness, ends)| ends.map(|point| half(sharpness, point))),
        );
        edges.truncate(
            edges
                .iter()
                .rposition(|&sharpness| sharpness > 0.0)
                .map_or(0, |last| last + 1),
        );
        let borders = sharp
            .borders
            .iter()
            .flat_map(|&is_border| [is_border; 2])
            .collect();
        Sharpness {
            edges,
            borders,
            points: sharp.points.iter().copied().map(worn).collect(),
            owners: sharp.owners.clone(),
        }
    }

    pub(super) fn child(&self) -> Self {
        self.child_with(self.child_corners())
    }

    pub(super) fn child_with(&self, corners: Buffer<u32>) -> Self {
        let (centers, middles) = (self.points as u32, (self.points + self.faces()) as u32);
        let (mut ends, edges) = (
            zeros(2 * self.ends.len() + self.corners.len()),
            &*self.edges,
        );
        let (halves, inner) = ends.make_mut().split_at_mut(2 * self.ends.len());
        for ((halves, &[from, to]), middle) in halves
            .as_chunks_mut()
            .0
            .iter_mut()
            .zip(self.ends.iter())
            .zip(middles..)
        {
            *halves = [[from, middle], [middle, to]];
        }
        self.for_each_corner(|face, corner, _| {
            inner[corner] = [middles + edges[corner], centers + face]
        });
        let edges = self.child_sides(|edge| edge);
        Self {
            points: self.child_points(),
            offsets: None,
            corners,
            edges,
            ends,
            sharp: self.child_sharpness(),
            weights: self.weights,
        }
    }

    /// Just enough of the next level to find its limit: of its edges, only the ends of the first ones.
    pub(super) fn child_for_limit(&self, corners: Buffer<u32>) -> Self {
        let (sharp, middles) = (self.child_sharpness(), (self.points + self.faces()) as u32);
        let halves = self
            .ends
            .iter()
            .zip(middles..)
            .flat_map(|(&[from, to], middle)| [[from, middle], [middle, to]]);
        let ends = halves
            .take(sharp.edges.len().max(sharp.borders.len()))
            .collect();
        Self {
            points: self.child_points(),
            offsets: None,
            corners,
            edges: Buffer::default(),
            ends,
            sharp,
            weights: self.weights,
        }
    }

    /// Some faces on their own, and the old number of each point and each edge.
    pub(super) fn extract(&self, faces: &[u32]) -> (Self, [Vec<u32>; 2]) {
        let old_corners = || faces.iter().flat_map(|&face| self.face(face as usize));
        let renumber = |of_corner: &[u32], count: usize| {
            let mut numbers = vec![u32::MAX; count];
            old_corners().for_each(|corner| numbers[of_corner[corner] as usize] = 0);
            let kept = Vec::from_iter((0..count as u32).filter(|&old| numbers[old as usize] == 0));
            kept.iter()
                .zip(0..)
                .for_each(|(&old, new)| numbers[old as usize] = new);
            (
                Vec::from_iter(old_corners().map(|corner| numbers[of_corner[corner] as usize])),
                kept,
                numbers,
            )
        };
        let ((corners, points, numbers), (edges, old_edges, _)) = (
            renumber(&self.corners, self.points),
            renumber(&self.edges, self.ends.len()),
        );
        fn front<T: Copy>(list: &[T], kept: &[u32]) -> Vec<T> {
            kept.iter()
                .map_while(|&old| list.get(old as usize).copied())
                .collect()
        }
        let sharp = Sharpness {
            edges: front(&self.sharp.edges, &old_edges),
            borders: front(&self.sharp.borders, &old_edges),
            points: front(&self.sharp.points, &points),
            // Past all numbers of points, which own themselves.
            owners: front(&self.sharp.owners, &points)
                .into_iter()
                .map(|owner| owner | 1 << 31)
                .collect(),
        };
        let offsets = self.offsets.as_ref().map(|_| {
            let ends = faces.iter().scan(0, |end, &face| {
                *end += self.face(face as usize).len() as u32;
                Some(*end)
            });
            [0].into_iter().chain(ends).collect()
        });
        let ends = old_edges
            .iter()
            .map(|&edge| self.ends[edge as usize].map(|point| numbers[point as usize]))
            .collect();
        (
            Self {
                points: points.len(),
                offsets,
                corners: corners.into(),
                edges: edges.into(),
                ends,
                sharp,
                weights: self.weights,
            },
            [points, old_edges],
        )
    }
}
