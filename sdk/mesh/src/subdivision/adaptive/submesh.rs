//! A [`Submesh`]: the part of a level that adaptive subdivision goes on with.

use crate::subdivision::{
    sharpness::{OWNER_BIT, Sharpness},
    topology::Topology,
};

/// Some quads and those around them, in order: all that shapes them at the next level.
pub(super) fn with_neighbors(topology: &Topology, mut faces: Vec<u32>) -> Vec<u32> {
    let (quads, _) = topology.corners.as_chunks::<4>();
    // Under Chaikin's rule, an edge's sharpness depends on the edges beyond its far end.
    let rings = if topology.rules.is_chaikin { 2 } else { 1 };
    for _ in 0..rings {
        let mut is_touched = vec![false; topology.point_count];
        for &face in &faces {
            for point in quads[face as usize] {
                is_touched[point as usize] = true;
            }
        }
        let touches = |&face: &u32| {
            quads[face as usize]
                .iter()
                .any(|&point| is_touched[point as usize])
        };
        faces = (0..quads.len() as u32).filter(touches).collect();
    }
    faces
}

/// Some faces of a level, on their own.
pub(super) struct Submesh {
    pub topology: Topology,
    /// The number that each of its points has in the whole level.
    pub old_points: Vec<u32>,
    /// The same for its edges.
    pub old_edges: Vec<u32>,
}

impl Submesh {
    pub(super) fn new(whole: &Topology, faces: &[u32]) -> Self {
        let points = Renumbering::new(whole, faces, &whole.corners, whole.point_count);
        let edges = Renumbering::new(whole, faces, &whole.corner_edges, whole.edge_ends.len());
        let owners = points.select(&whole.sharpness.owners);
        let sharpness = Sharpness {
            edges: edges.select(&whole.sharpness.edges),
            borders: edges.select(&whole.sharpness.borders),
            points: points.select(&whole.sharpness.points),
            owners: owners.into_iter().map(|owner| owner | OWNER_BIT).collect(),
        };
        let new_ends = |&edge: &u32| {
            whole.edge_ends[edge as usize].map(|point| points.new_numbers[point as usize])
        };
        let edge_ends = edges.old_numbers.iter().map(new_ends).collect();
        let topology = Topology {
            point_count: points.old_numbers.len(),
            offsets: whole
                .offsets
                .is_some()
                .then(|| offsets(whole, faces).into()),
            corners: points.of_corner.into(),
            corner_edges: edges.of_corner.into(),
            edge_ends,
            sharpness,
            rules: whole.rules,
        };
        Self {
            topology,
            old_points: points.old_numbers,
            old_edges: edges.old_numbers,
        }
    }
}

fn offsets(whole: &Topology, faces: &[u32]) -> Vec<u32> {
    let mut offsets = vec![0];
    let mut end = 0;
    for &face in faces {
        end += whole.face_corners(face as usize).len() as u32;
        offsets.push(end);
    }
    offsets
}

/// New numbers for the points, or the edges, that some faces use. They keep their order, so whatever
/// is sharp stays at the front.
struct Renumbering {
    /// For each corner of those faces, its new point or edge.
    of_corner: Vec<u32>,
    old_numbers: Vec<u32>,
    new_numbers: Vec<u32>,
}

impl Renumbering {
    /// `of_corner` gives each corner of `whole` one of `count` points or edges.
    fn new(whole: &Topology, faces: &[u32], of_corner: &[u32], count: usize) -> Self {
        const UNUSED: u32 = u32::MAX;
        let used_by = |&face: &u32| &of_corner[whole.face_corners(face as usize)];
        let mut new_numbers = vec![UNUSED; count];
        for face in faces {
            for &old in used_by(face) {
                new_numbers[old as usize] = 0;
            }
        }
        let old_numbers: Vec<u32> = (0..count as u32)
            .filter(|&old| new_numbers[old as usize] != UNUSED)
            .collect();
        for (&old, new) in old_numbers.iter().zip(0..) {
            new_numbers[old as usize] = new;
        }
        let of_corner = faces
            .iter()
            .flat_map(used_by)
            .map(|&old| new_numbers[old as usize])
            .collect();
        Self {
            of_corner,
            old_numbers,
            new_numbers,
        }
    }

    /// The entries that are kept, of a list that covers only the first points or edges.
    fn select<T: Copy>(&self, list: &[T]) -> Vec<T> {
        self.old_numbers
            .iter()
            .map_while(|&old| list.get(old as usize).copied())
            .collect()
    }
}
