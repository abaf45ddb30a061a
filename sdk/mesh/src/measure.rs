//! The bounds, area and volume of a mesh, worked out in `f64`.

use glam::{DAffine3, DVec3, Vec3};
use maquette_math::Aabb;

use crate::{PolyMesh, edges::Edges};

/// A polygon's normal times its area. Working from the first corner keeps precision far from
/// the origin.
pub(crate) fn vector_area(points: &[Vec3], face: &[u32]) -> DVec3 {
    let arm = |point: u32| points[point as usize].as_dvec3() - points[face[0] as usize].as_dvec3();
    face[1..]
        .windows(2)
        .map(|edge| arm(edge[0]).cross(arm(edge[1])))
        .sum::<DVec3>()
        / 2.0
}

impl PolyMesh {
    /// The smallest box around the points.
    pub fn bounds(&self) -> Aabb {
        Aabb::around(self.points.iter().map(|point| point.as_dvec3()))
    }

    /// The smallest box around the points after `matrix` has moved them.
    pub fn bounds_after(&self, matrix: &DAffine3) -> Aabb {
        Aabb::around(
            self.points
                .iter()
                .map(|point| matrix.transform_point3(point.as_dvec3())),
        )
    }

    /// The total area of the faces. A bent face counts as its largest shadow.
    pub fn area(&self) -> f64 {
        let is_inner = self.inner_contours();
        let signed = |(index, face)| {
            vector_area(&self.points, face).length() * if is_inner(index) { -1.0 } else { 1.0 }
        };
        self.faces().enumerate().map(signed).sum()
    }

    /// The volume inside a closed mesh; negative if its faces point inwards.
    pub fn volume(&self) -> f64 {
        // Each face is the base of a cone, and the signed volumes of the cones add up to the whole.
        let points = &*self.points;
        let apex = self.bounds().center();
        let cone = |face: &[u32]| {
            let sum: DVec3 = face
                .iter()
                .map(|&point| points[point as usize].as_dvec3())
                .sum();
            vector_area(points, face).dot(sum / face.len() as f64 - apex)
        };
        self.without_inner_contours().faces().map(cone).sum::<f64>() / 3.0
    }

    /// Whether every edge joins exactly two faces that wind the same way.
    pub fn is_closed(&self) -> bool {
        let edges = Edges::of(&self.without_inner_contours());
        (0..edges.ends.len()).all(|edge| edges.is_smooth(edge))
    }
}
