use std::ops::{Add, Mul};

use maquette_buffer::Buffer;

use crate::edges::Edges;

/// A value that can be averaged.
pub(super) trait Blend:
    Copy + Default + Add<Output = Self> + Mul<f32, Output = Self>
{
}
impl<T: Copy + Default + Add<Output = T> + Mul<f32, Output = T>> Blend for T {}

/// Which points stay where they are.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Pinned {
    /// Only those where the surface is not a sheet.
    Junctions,
    /// Also those with a single face.
    Corners,
    /// Also those on a border.
    Borders,
    /// All, and edges are split in the middle.
    Everything,
}

/// Faces as point indices, without positions.
#[derive(Clone, PartialEq)]
pub(super) struct Topology {
    pub points: usize,
    pub offsets: Buffer<u32>,
    pub corners: Buffer<u32>,
}

#[derive(Clone, Copy)]
enum Rule {
    /// Inside the surface, with this many edges.
    Smooth(u32),
    /// On a sharp curve.
    Crease,
    Fixed,
}

/// One round of subdivision. The new points are those of the old points, the edges, then the faces.
pub(super) struct Level {
    coarse: Topology,
    edges: Edges,
    rules: Vec<Rule>,
    linear: bool,
}

impl Level {
    pub(super) fn new(coarse: Topology, pinned: Pinned) -> Self {
        let edges = Edges::of(&coarse.offsets, &coarse.corners, coarse.points);
        let (mut valence, mut sharp, mut faces) =
            (vec![0; coarse.points], vec![0; coarse.points], vec![0; coarse.points]);
        coarse.corners.iter().for_each(|&point| faces[point as usize] += 1);
        for (edge, ends) in edges.ends.iter().enumerate() {
            for end in ends.map(|end| end as usize) {
                valence[end] += 1;
                sharp[end] += u32::from(!edges.is_smooth(edge));
            }
        }
        let rule = |point: usize| match sharp[point] {
            _ if pinned == Pinned::Everything || faces[point] == 0 => Rule::Fixed,
            0 => Rule::Smooth(valence[point]),
            2 if pinned == Pinned::Junctions => Rule::Crease,
            2 if pinned == Pinned::Corners && faces[point] > 1 => Rule::Crease,
            _ => Rule::Fixed,
        };
        let rules = (0..coarse.points).map(rule).collect();
        Self { coarse, edges, rules, linear: pinned == Pinned::Everything }
    }

    /// One quad for each corner of the coarse faces, in the order of the corners.
    pub(super) fn fine_topology(&self) -> Topology {
        let Topology { points, offsets, corners } = &self.coarse;
        let (first_edge, first_face) = (*points as u32, (points + self.edges.ends.len()) as u32);
        let mut quads = Vec::with_capacity(corners.len() * 4);
        for (ends, face_point) in offsets.windows(2).zip(first_face..) {
            let mut before = ends[1] as usize - 1;
            for corner in ends[0] as usize..ends[1] as usize {
                let edge_point = |corner: usize| first_edge + self.edges.of_corner[corner];
                quads.extend([corners[corner], edge_point(corner), face_point, edge_point(before)]);
                before = corner;
            }
        }
        Topology {
            points: first_face as usize + offsets.len() - 1,
            offsets: (0..=corners.len() as u32).map(|quad| quad * 4).collect(),
            corners: quads.into(),
        }
    }

    pub(super) fn refine<T: Blend>(&self, coarse: &[T]) -> Vec<T> {
        let (offsets, corners) = (&*self.coarse.offsets, &*self.coarse.corners);
        let mut fine = vec![T::default(); coarse.len() + self.edges.ends.len() + offsets.len() - 1];
        let (of_points, rest) = fine.split_at_mut(coarse.len());
        let (of_edges, of_faces) = rest.split_at_mut(self.edges.ends.len());

        // Each point and edge first collects the sum of what surrounds it.
        for (ends, center) in offsets.windows(2).zip(of_faces) {
            let face = ends[0] as usize..ends[1] as usize;
            let sum = face.clone().fold(T::default(), |sum, c| sum + coarse[corners[c] as usize]);
            *center = sum * (1.0 / face.len() as f32);
            for corner in face {
                let (point, edge) =
                    (corners[corner] as usize, self.edges.of_corner[corner] as usize);
                of_edges[edge] = of_edges[edge] + *center;
                if let Rule::Smooth(_) = self.rules[point] {
                    of_points[point] = of_points[point] + *center;
                }
            }
        }
        for (edge, (ends, value)) in self.edges.ends.iter().zip(of_edges).enumerate() {
            let ([a, b], smooth) = (ends.map(|end| end as usize), self.edges.is_smooth(edge));
            let sum = coarse[a] + coarse[b];
            *value = if smooth && !self.linear { (sum + *value) * 0.25 } else { sum * 0.5 };
            for (point, neighbour) in [(a, b), (b, a)] {
                if !smooth || matches!(self.rules[point], Rule::Smooth(_)) {
                    of_points[point] = of_points[point] + coarse[neighbour];
                }
            }
        }
        for ((value, &old), rule) in of_points.iter_mut().zip(coarse).zip(&self.rules) {
            *value = match *rule {
                Rule::Smooth(valence) => {
                    let n = valence as f32;
                    old * ((n - 2.0) / n) + *value * (1.0 / (n * n))
                }
                Rule::Crease => old * 0.75 + *value * 0.125,
                Rule::Fixed => old,
            };
        }
        fine
    }
}
