//! [`Adjacency`]: which edges, corners and points of a mesh meet. It knows no positions.

use crate::{PolyMesh, edges::Edges, groups::Groups};

/// What is next to what in a mesh. Any number of faces may share an edge or a point.
#[derive(Clone, Debug)]
#[doc(alias = "Neighbor")]
pub struct Adjacency {
    edges: Edges,
    corner_faces: Vec<u32>,
    edge_corners: Groups,
    point_corners: Groups,
    point_edges: Groups,
}

impl PolyMesh {
    /// Works out what is next to what. The result holds while only the points move.
    pub fn adjacency(&self) -> Adjacency {
        let edges = Edges::of(self);
        let points = self.points.len();
        let ends = edges
            .ends
            .iter()
            .zip(0..)
            .flat_map(|(ends, edge)| ends.map(|point| (point, edge)));
        Adjacency {
            corner_faces: self.corner_faces().collect(),
            edge_corners: Groups::new(edges.ends.len(), edges.of_corner.iter().copied().zip(0..)),
            point_corners: Groups::new(points, self.corners.iter().copied().zip(0..)),
            point_edges: Groups::new(points, ends),
            edges,
        }
    }
}

impl Adjacency {
    /// The two points of each edge, the lower first. Edges are in order.
    pub fn edges(&self) -> &[[u32; 2]] {
        &self.edges.ends
    }

    /// The edge between two points, if there is one.
    pub fn edge_between(&self, a: u32, b: u32) -> Option<usize> {
        self.edges.between(a, b)
    }

    /// For each corner, the edge that leads to the next corner.
    pub fn corner_edges(&self) -> &[u32] {
        &self.edges.of_corner
    }

    /// For each corner, its face.
    pub fn corner_faces(&self) -> &[u32] {
        &self.corner_faces
    }

    /// The corners that lead along an edge: one on a border, two inside, more where it is not manifold.
    pub fn corners_along(&self, edge: usize) -> &[u32] {
        self.edge_corners.of(edge)
    }

    /// The corners at a point.
    pub fn corners_at(&self, point: usize) -> &[u32] {
        self.point_corners.of(point)
    }

    /// The points that an edge joins to `point`. Their number is its valence.
    #[doc(alias = "valence", alias = "one-ring")]
    pub fn neighbors(&self, point: usize) -> impl Iterator<Item = u32> {
        let other = move |[a, b]: [u32; 2]| if a as usize == point { b } else { a };
        self.point_edges
            .of(point)
            .iter()
            .map(move |&edge| other(self.edges.ends[edge as usize]))
    }
}
