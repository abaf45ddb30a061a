use glam::{DAffine3, DMat3, Vec3};

use crate::{Domain, MeshError, PolyMesh, names};

impl PolyMesh {
    /// The mesh with its points and normals moved by `matrix`.
    ///
    /// A mirror also reverses the faces, so that they keep pointing outwards. Fails if a point
    /// leaves the range of `f32`.
    pub fn transformed(mut self, matrix: &DAffine3) -> Result<Self, MeshError> {
        if *matrix == DAffine3::IDENTITY {
            return Ok(self);
        }
        let moved = self.points.iter().map(|p| matrix.transform_point3(p.as_dvec3()).as_vec3());
        self.set_points(moved.collect::<Vec<_>>())?;
        let DMat3 { x_axis: x, y_axis: y, z_axis: z } = matrix.matrix3;
        let mirrors = matrix.matrix3.determinant() < 0.0;
        // Cofactors turn normals as the inverse transpose does, and exist for a flat matrix too.
        let cofactors = DMat3::from_cols(y.cross(z), z.cross(x), x.cross(y));
        self.map_normals(|normal| (cofactors * normal.as_dvec3()).normalize_or_zero().as_vec3());
        Ok(if mirrors { self.flipped() } else { self })
    }

    /// The mesh with every face, and its normals, pointing the other way.
    #[must_use]
    pub fn flipped(mut self) -> Self {
        let reversed = |ends: &[u32]| std::iter::once(ends[0]).chain((ends[0] + 1..ends[1]).rev());
        let order: Vec<u32> = self.offsets.windows(2).flat_map(reversed).collect();
        let corners = &*self.corners;
        self.corners = order.iter().map(|&corner| corners[corner as usize]).collect();
        for attribute in self.attributes.values_mut().filter(|a| a.domain() == Domain::Corner) {
            *attribute = attribute.select(Domain::Corner, order.iter().copied());
        }
        self.map_normals(|normal| -normal);
        self
    }

    fn map_normals(&mut self, turn: impl Fn(Vec3) -> Vec3) {
        if let Some(attribute) = self.attributes.get_mut(names::NORMAL)
            && let Some(normals) = attribute.values().get::<Vec3>()
        {
            *attribute = attribute.with_values(Vec::from_iter(normals.iter().copied().map(turn)));
        }
    }
}
