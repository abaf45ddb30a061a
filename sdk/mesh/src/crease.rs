//! Setting and reading the sharpness of edges and points, which subdivision turns into creases and corners.

use crate::{Attribute, Domain, MeshError, PolyMesh, edges::Edges, names};

/// A sharpness of this or more never wears off. A lower one lasts for that many levels of subdivision.
#[doc(alias = "SHARPNESS_INFINITE")]
pub const HARD_CREASE: f32 = 10.0;

impl PolyMesh {
    /// The mesh with the sharpness of some edges set, each given by its two points.
    pub fn with_creases(
        self,
        creases: impl IntoIterator<Item = ([u32; 2], f32)>,
    ) -> Result<Self, MeshError> {
        let edges = Edges::of(&self);
        let mut sharpness = self.edge_sharpness(&edges);
        for ([from, to], value) in creases {
            let edge = edges
                .between(from, to)
                .ok_or(MeshError::MissingEdge { from, to })?;
            sharpness[edge] = value;
        }
        let of_corner: Vec<f32> = edges
            .of_corner
            .iter()
            .map(|&edge| sharpness[edge as usize])
            .collect();
        self.with_attribute(names::CREASE, Attribute::new(Domain::Corner, of_corner))
    }

    /// The mesh with the sharpness of some points set.
    pub fn with_sharp_points(
        self,
        points: impl IntoIterator<Item = (u32, f32)>,
    ) -> Result<Self, MeshError> {
        let mut sharpness = self.point_sharpness();
        for (point, value) in points {
            let Some(slot) = sharpness.get_mut(point as usize) else {
                return Err(MeshError::NoSuchPoint {
                    point,
                    points: sharpness.len(),
                });
            };
            *slot = value;
        }
        self.with_attribute(names::SHARPNESS, Attribute::new(Domain::Point, sharpness))
    }

    pub(crate) fn edge_sharpness(&self, edges: &Edges) -> Vec<f32> {
        self.highest(names::CREASE, &edges.of_corner, edges.ends.len())
    }

    pub(crate) fn point_sharpness(&self) -> Vec<f32> {
        self.highest(names::SHARPNESS, &self.corners, self.points.len())
    }

    /// For each of `count` elements, the highest sharpness among its corners.
    fn highest(&self, name: &str, of_corner: &[u32], count: usize) -> Vec<f32> {
        let mut highest = vec![0f32; count];
        if let Some(values) = self.sampler::<f32>(name) {
            for (corner, (face, &element)) in self.corner_faces().zip(of_corner).enumerate() {
                let slot = &mut highest[element as usize];
                *slot = slot.max(values.at(face as usize, corner)).min(HARD_CREASE);
            }
        }
        highest
    }
}
