use glam::{Mat2, Vec3};

use crate::{
    Attribute, Domain, MeshError, PolyMesh,
    edges::{Edges, next_corners, number},
    measure::vector_area,
    names,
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
        let (normals, faces) = (self.surface_normals(), Vec::from_iter(self.corner_faces()));
        let normal = |corner: usize| normals[faces[corner] as usize];
        let is_gentle = |a, b| {
            normal(a)
                .cross(normal(b))
                .length()
                .atan2(normal(a).dot(normal(b)))
                <= angle
        };
        let (indices, firsts) = number(
            Edges::of(&self)
                .fans(&next_corners(&self.offsets), is_gentle)
                .into_iter(),
        );
        let normals = self.average_normals(&indices, firsts.len());
        self.attributes.insert(
            names::NORMAL.into(),
            Attribute::indexed(Domain::Corner, normals, indices),
        );
        self
    }

    /// The unit normal of the surface at each point.
    ///
    /// Each face counts by its angle at the point, so the result does not depend on how the
    /// surface is cut into faces.
    pub fn point_normals(&self) -> Vec<Vec3> {
        self.average_normals(&self.corners, self.points.len())
    }

    /// The mesh with [`DPDU`](names::DPDU) and [`DPDV`](names::DPDV), smooth wherever both its normals and its
    /// UVs are, and at right angles to the normals. Fails without UVs.
    pub fn with_tangents(self) -> Result<Self, MeshError> {
        let uvs = self.uvs().ok_or(MeshError::NoUvs)?;
        let (normals, flat, faces) = (
            self.normals(),
            self.surface_normals(),
            Vec::from_iter(self.corner_faces()),
        );
        let normal = |corner: u32| {
            let face = faces[corner as usize] as usize;
            normals.map_or(flat[face], |normals| {
                normals.at(face, corner as usize).normalize_or_zero()
            })
        };
        let uv = |corner: u32| uvs.at(faces[corner as usize] as usize, corner as usize);
        let key = |corner: u32| {
            (
                self.corners[corner as usize],
                normal(corner).to_array().map(f32::to_bits),
                uv(corner).to_array().map(f32::to_bits),
            )
        };
        let (indices, firsts) = number((0..self.corners.len() as u32).map(key));

        // Each triangle counts by its area in UV.
        let mut sums = vec![([Vec3::ZERO; 2], 0.0); firsts.len()];
        for triangle in self.triangulate() {
            let ([a, b, c], [s, t, u]) =
                (self.triangle_points(&triangle), triangle.corners.map(uv));
            let ((t, u), area) = ((t - s, u - s), Mat2::from_cols(t - s, u - s).determinant());
            let slopes = [(b - a) * u.y - (c - a) * t.y, (c - a) * t.x - (b - a) * u.x];
            for corner in triangle.corners.into_iter().filter(|_| area != 0.0) {
                let (sum, weight) = &mut sums[indices[corner as usize] as usize];
                (*sum, *weight) = (
                    [0, 1].map(|axis| sum[axis] + slopes[axis] * area.signum()),
                    *weight + area.abs(),
                );
            }
        }
        let [dpdu, dpdv] = [0, 1].map(|axis| {
            let mean = |(&(sum, weight), &first): (&([Vec3; 2], f32), &u32)| {
                Some((sum[axis] / weight).reject_from_normalized(normal(first)))
                    .filter(|mean| mean.is_finite())
                    .unwrap_or_default()
            };
            Attribute::indexed(
                Domain::Corner,
                Vec::from_iter(sums.iter().zip(&firsts).map(mean)),
                indices.clone(),
            )
        });
        self.with_attribute(names::DPDU, dpdu)?
            .with_attribute(names::DPDV, dpdv)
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
        let (indices, firsts) = number(self.corner_faces().enumerate().map(key));
        let normals = self.average_normals(&indices, firsts.len());
        self.attributes.insert(
            names::NORMAL.into(),
            Attribute::indexed(Domain::Corner, normals, indices),
        );
    }

    /// The normal of each face. An inner contour has that of the face that it is cut from.
    pub(crate) fn surface_normals(&self) -> Vec<Vec3> {
        let (is_inner, mut normal) = (self.inner_contours(), Vec3::ZERO);
        let next = |face| {
            normal = if is_inner(face) {
                normal
            } else {
                self.face_normal(face)
            };
            normal
        };
        (0..self.face_count()).map(next).collect()
    }

    /// The unit normal of each of `count` groups of corners.
    fn average_normals(&self, groups: &[u32], count: usize) -> Vec<Vec3> {
        let (points, mut normals, mut groups) =
            (&*self.points, vec![Vec3::ZERO; count], groups.iter());
        for (face, normal) in self.faces().zip(self.surface_normals()) {
            let at = |corner: usize| points[face[corner % face.len()] as usize];
            for (corner, &group) in (0..face.len()).zip(&mut groups) {
                let arm = |step| (at(corner + step) - at(corner)).normalize_or_zero();
                normals[group as usize] +=
                    normal * arm(1).dot(arm(face.len() - 1)).clamp(-1.0, 1.0).acos();
            }
        }
        normals
            .iter()
            .map(|normal| normal.normalize_or(Vec3::Y))
            .collect()
    }
}
