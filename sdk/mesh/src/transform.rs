//! Moving a mesh by a matrix and turning it inside out, with the attributes that must follow.

use glam::{DAffine3, DMat3, Vec3};

use crate::{Domain, MeshError, PolyMesh, names};

impl PolyMesh {
    /// The mesh with its points, motion keys, normals and tangents moved by `matrix`.
    ///
    /// A mirror also reverses the faces, so that they keep pointing outwards. Fails if a point
    /// leaves the range of `f32`.
    pub fn transformed(mut self, matrix: &DAffine3) -> Result<Self, MeshError> {
        if *matrix == DAffine3::IDENTITY {
            return Ok(self);
        }
        self.move_points(|point| matrix.transform_point3(point.as_dvec3()).as_vec3())?;
        for name in [names::DPDU, names::DPDV] {
            self.map_vectors(name, |tangent| {
                matrix.transform_vector3(tangent.as_dvec3()).as_vec3()
            });
        }
        let DMat3 {
            x_axis: x,
            y_axis: y,
            z_axis: z,
        } = matrix.matrix3;
        let mirrors = matrix.matrix3.determinant() < 0.0;
        // Cofactors turn normals as the inverse transpose does, and exist for a flat matrix too.
        let cofactors = DMat3::from_cols(y.cross(z), z.cross(x), x.cross(y));
        self.map_vectors(names::NORMAL, |normal| {
            (cofactors * normal.as_dvec3())
                .normalize_or_zero()
                .as_vec3()
        });
        Ok(if mirrors { self.flipped() } else { self })
    }

    /// The mesh with every face, and its normals, pointing the other way.
    #[must_use]
    pub fn flipped(mut self) -> Self {
        // Each face keeps its first corner, and has the others in reverse.
        let reversed = |ends: &[u32]| std::iter::once(ends[0]).chain((ends[0] + 1..ends[1]).rev());
        let order: Vec<u32> = self.offsets.windows(2).flat_map(reversed).collect();
        let corners = &*self.corners;
        self.corners = order
            .iter()
            .map(|&corner| corners[corner as usize])
            .collect();
        // Each edge now starts at its other end.
        let backwards = self
            .offsets
            .windows(2)
            .flat_map(|ends| (ends[0]..ends[1]).rev());
        let creases = self
            .attribute(names::CREASE)
            .map(|creases| creases.select(Domain::Corner, backwards));
        self.select_attributes(Domain::Corner, &order);
        if let Some(creases) = creases {
            self.attributes.insert(names::CREASE.into(), creases);
        }
        self.map_vectors(names::NORMAL, |normal| -normal);
        self
    }

    fn map_vectors(&mut self, name: &str, turn: impl Fn(Vec3) -> Vec3) {
        if let Some(attribute) = self.attributes.get_mut(name)
            && let Some(vectors) = attribute.values().get::<Vec3>()
        {
            let turned: Vec<Vec3> = vectors.iter().copied().map(turn).collect();
            *attribute = attribute.with_values(turned);
        }
    }
}
