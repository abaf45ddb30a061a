//! The [`Edges`] that the corners of a mesh imply. A mesh does not store them.

use crate::{PolyMesh, groups::Groups};

/// The edges of a set of faces.
#[derive(Clone, Debug)]
pub(crate) struct Edges {
    /// The two points of each edge, the lower first, in order.
    pub ends: Vec<[u32; 2]>,
    /// For each corner, the edge that leads to the next corner.
    pub of_corner: Vec<u32>,
    /// How many faces run along each edge from its lower point, and how many towards it.
    pub uses: Vec<[u32; 2]>,
}

/// The side of a face that starts at `corner`, with the higher of its two points.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Side {
    high: u32,
    corner: u32,
}

/// For each corner, the next one around its face.
pub(crate) fn next_corners(offsets: &[u32]) -> Vec<u32> {
    let mut next: Vec<u32> = (1..=offsets[offsets.len() - 1]).collect();
    for ends in offsets.windows(2) {
        next[ends[1] as usize - 1] = ends[0];
    }
    next
}

impl Edges {
    pub(crate) fn of(mesh: &PolyMesh) -> Self {
        Self::new(
            &mesh.corners,
            &next_corners(&mesh.offsets),
            mesh.points.len(),
        )
    }

    /// The edges from the point of each corner to that of the `next`, among this many `points`.
    pub(crate) fn new(corners: &[u32], next: &[u32], points: usize) -> Self {
        let from = |corner: u32| corners[corner as usize];
        let to = |corner: u32| corners[next[corner as usize] as usize];
        let low_ends =
            (0..corners.len() as u32).map(|corner| (from(corner).min(to(corner)), corner));
        let by_low_end = Groups::new(points, low_ends);
        let mut edges = Self {
            ends: Vec::new(),
            of_corner: vec![0; corners.len()],
            uses: Vec::new(),
        };
        let mut sides = Vec::new();
        for low in 0..points {
            sides.clear();
            sides.extend(by_low_end.of(low).iter().map(|&corner| Side {
                high: from(corner).max(to(corner)),
                corner,
            }));
            sides.sort_unstable();
            for edge_sides in sides.chunk_by(|a, b| a.high == b.high) {
                let mut uses = [0; 2];
                for side in edge_sides {
                    let runs_backwards = from(side.corner) as usize != low;
                    edges.of_corner[side.corner as usize] = edges.ends.len() as u32;
                    uses[usize::from(runs_backwards)] += 1;
                }
                edges.ends.push([low as u32, edge_sides[0].high]);
                edges.uses.push(uses);
            }
        }
        edges
    }

    pub(crate) fn between(&self, a: u32, b: u32) -> Option<usize> {
        self.ends.binary_search(&[a.min(b), a.max(b)]).ok()
    }

    /// Whether `edge` joins exactly two faces that wind the same way.
    pub(crate) fn is_smooth(&self, edge: usize) -> bool {
        self.uses[edge] == [1, 1]
    }

    pub(crate) fn is_border(&self, edge: usize) -> bool {
        self.uses[edge][0] + self.uses[edge][1] == 1
    }

    /// For each corner, the lowest corner of its fan: those at its point that can be reached across
    /// smooth edges for which `joins` holds, given the corners that lead along the edge.
    pub(crate) fn fans(&self, next: &[u32], joins: impl Fn(usize, usize) -> bool) -> Vec<u32> {
        let mut fans = UnionFind::new(next.len() as u32);
        let mut earlier_corners = vec![None; self.ends.len()];
        for (corner, &edge) in self.of_corner.iter().enumerate() {
            let Some(twin) = earlier_corners[edge as usize].replace(corner as u32) else {
                continue;
            };
            if self.is_smooth(edge as usize) && joins(twin as usize, corner) {
                // The two run opposite ways, so each starts at the point where the other ends.
                fans.join(corner as u32, next[twin as usize]);
                fans.join(twin, next[corner]);
            }
        }
        (0..next.len() as u32)
            .map(|corner| fans.lowest(corner))
            .collect()
    }
}

/// Disjoint sets of numbers, each known by its lowest.
struct UnionFind {
    parents: Vec<u32>,
}

impl UnionFind {
    fn new(count: u32) -> Self {
        Self {
            parents: (0..count).collect(),
        }
    }

    /// The lowest number in the set of `member`. The path to it is halved on the way.
    fn lowest(&mut self, mut member: u32) -> u32 {
        let parents = &mut self.parents[..];
        while parents[member as usize] != member {
            parents[member as usize] = parents[parents[member as usize] as usize];
            member = parents[member as usize];
        }
        member
    }

    fn join(&mut self, a: u32, b: u32) {
        let a = self.lowest(a);
        let b = self.lowest(b);
        self.parents[a.max(b) as usize] = a.min(b);
    }
}
