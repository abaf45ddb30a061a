use glam::Vec3;

use crate::{Attribute, Domain, PolyMesh, measure::vector_area, names};

impl PolyMesh {
    /// The unit normal of a face; zero if it has no area.
    ///
    /// # Panics
    /// If there is no such face.
    pub fn face_normal(&self, face: usize) -> Vec3 {
        vector_area(&self.points, self.face(face)).normalize_or_zero().as_vec3()
    }

    /// The mesh with its [`point_normals`](Self::point_normals), so that it is shaded without edges.
    #[must_use]
    pub fn with_smooth_normals(mut self) -> Self {
        let normals = Attribute::new(Domain::Point, self.point_normals());
        self.attributes.insert(names::NORMAL.into(), normals);
        self
    }

    /// The unit normal of the surface at each point.
    ///
    /// Each face counts by its angle at the point, so the result does not depend on how the
    /// surface is cut into faces.
    pub fn point_normals(&self) -> Vec<Vec3> {
        let points = &*self.points;
        let mut normals = vec![Vec3::ZERO; points.len()];
        for face in self.faces() {
            let normal = vector_area(points, face).normalize_or_zero().as_vec3();
            let at = |corner: usize| points[face[corner % face.len()] as usize];
            for (corner, &point) in face.iter().enumerate() {
                let arm = |step| (at(corner + step) - at(corner)).normalize_or_zero();
                let angle = arm(1).dot(arm(face.len() - 1)).clamp(-1.0, 1.0).acos();
                normals[point as usize] += normal * angle;
            }
        }
        for normal in &mut normals {
            *normal = normal.normalize_or(Vec3::Y);
        }
        normals
    }
}
