//! Shading normals from the faces of a mesh: flat, smooth, or split at an angle.

use glam::Vec3;

use crate::{
    Attribute, Domain, PolyMesh,
    edges::{Edges, next_corners},
    measure::vector_area,
    names,
    numbering::Numbering,
};

impl PolyMesh {
    /// The unit normal of a face; zero if it has no area.
    ///
    /// # Panics
    /// If there is no such face.
    pub fn face_normal(&self, face: usize) -> Vec3 {
        vector_area(&self.points, self.face(face))
            .normalize_or_zero()
            .as_vec3()
    }

    /// The mesh with its [`point_normals`](Self::point_normals), so that it is shaded without edges.
    #[must_use]
    pub fn with_smooth_normals(mut self) -> Self {
        let normals = Attribute::new(Domain::Point, self.point_normals());
        self.attributes.insert(names::NORMAL.into(), normals);
        self
    }

    /// The mesh with normals that are smooth only across edges whose faces meet within `angle`, in radians.
    #[must_use]
    #[doc(alias = "Phong")]
    pub fn with_normals_within(mut self, angle: f32) -> Self {
        let normals = self.surface_normals();
        let faces: Vec<u32> = self.corner_faces().collect();
        let is_gentle = |corner: usize, twin: usize| {
            let a = normals[faces[corner] as usize];
            let b = normals[faces[twin] as usize];
            a.cross(b).length().atan2(a.dot(b)) <= angle
        };
        let fans = Edges::of(&self).fans(&next_corners(&self.offsets), is_gentle);
        self.set_shared_normals(Numbering::of(fans.into_iter()));
        self
    }

    /// The unit normal of the surface at each point.
    ///
    /// Each face counts by its angle at the point, so the result does not depend on how the
    /// surface is cut into faces.
    pub fn point_normals(&self) -> Vec<Vec3> {
        self.average_normals(&self.corners, self.points.len())
    }

    /// Makes the normals anew after the points have moved. Corners that had one normal still do.
    pub(crate) fn renew_normals(&mut self) {
        let Some(old) = self.normals() else { return };
        let key = |(corner, face): (usize, u32)| {
            (
                self.corners[corner],
                old.at(face as usize, corner).to_array().map(f32::to_bits),
            )
        };
        let groups = Numbering::of(self.corner_faces().enumerate().map(key));
        self.set_shared_normals(groups);
    }

    /// Gives each group of corners one normal.
    fn set_shared_normals(&mut self, groups: Numbering) {
        let normals = self.average_normals(&groups.numbers, groups.firsts.len());
        let attribute = Attribute::indexed(Domain::Corner, normals, groups.numbers);
        self.attributes.insert(names::NORMAL.into(), attribute);
    }

    /// The normal of each face. An inner contour has that of the face that it is cut from.
    pub(crate) fn surface_normals(&self) -> Vec<Vec3> {
        let is_inner = self.inner_contours();
        let mut normals = Vec::with_capacity(self.face_count());
        let mut normal = Vec3::ZERO;
        for face in 0..self.face_count() {
            if !is_inner(face) {
                normal = self.face_normal(face);
            }
            normals.push(normal);
        }
        normals
    }

    /// The angle-weighted unit normal of each of `count` groups, given the group of each corner.
    fn average_normals(&self, groups: &[u32], count: usize) -> Vec<Vec3> {
        let points = &*self.points;
        let mut normals = vec![Vec3::ZERO; count];
        let mut groups = groups.iter();
        for (face, normal) in self.faces().zip(self.surface_normals()) {
            let at = |corner: usize| points[face[corner % face.len()] as usize];
            for (corner, &group) in (0..face.len()).zip(&mut groups) {
                let arm = |step| (at(corner + step) - at(corner)).normalize_or_zero();
                let angle = arm(1).dot(arm(face.len() - 1)).clamp(-1.0, 1.0).acos();
                normals[group as usize] += normal * angle;
            }
        }
        normals
            .iter()
            .map(|normal| normal.normalize_or(Vec3::Y))
            .collect()
    }
}
