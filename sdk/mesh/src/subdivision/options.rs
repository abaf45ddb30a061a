//! [`SubdivisionOptions`]: how far to subdivide, by which rules, and what the result is to have.

use super::{Boundary, CreaseDecay, Scheme, SubdivisionRules, TriangleRule, UvMode};
use crate::{MeshError, PolyMesh};

/// The most faces whose corners and edges can all be numbered with a `u32`.
const MAX_NUMBERED_FACES: u32 = u32::MAX / 8;

/// How to subdivide. The default is two levels of Catmull-Clark, by the cage's own
/// [rules](PolyMesh::subdivision_rules).
#[derive(Clone, Debug, PartialEq)]
pub struct SubdivisionOptions {
    pub(super) levels: u32,
    pub(super) scheme: Scheme,
    pub(super) rules: SubdivisionRules,
    pub(super) limit: bool,
    pub(super) normals: bool,
    pub(super) tangents: bool,
    pub(super) max_faces: u64,
}

impl Default for SubdivisionOptions {
    fn default() -> Self {
        Self {
            levels: 2,
            scheme: Scheme::default(),
            rules: SubdivisionRules::default(),
            limit: false,
            normals: false,
            tangents: false,
            max_faces: 100_000_000,
        }
    }
}

impl SubdivisionOptions {
    /// How often to subdivide. Each level after the first gives four times the faces.
    #[must_use]
    pub fn levels(self, levels: u32) -> Self {
        Self { levels, ..self }
    }

    /// How new points are placed.
    #[must_use]
    pub fn scheme(self, scheme: Scheme) -> Self {
        Self { scheme, ..self }
    }

    /// What happens at open borders. `None` leaves it to the cage, as for the next three.
    #[must_use]
    pub fn boundary(mut self, boundary: impl Into<Option<Boundary>>) -> Self {
        self.rules.boundary = boundary.into();
        self
    }

    /// How face-varying values, which are those on corners, are smoothed.
    #[must_use]
    pub fn uv(mut self, uv: impl Into<Option<UvMode>>) -> Self {
        self.rules.uv = uv.into();
        self
    }

    /// How creases wear off.
    #[must_use]
    pub fn decay(mut self, decay: impl Into<Option<CreaseDecay>>) -> Self {
        self.rules.decay = decay.into();
        self
    }

    /// How much triangles count.
    #[must_use]
    pub fn triangles(mut self, triangles: impl Into<Option<TriangleRule>>) -> Self {
        self.rules.triangles = triangles.into();
        self
    }

    /// Moves the points, and their values, to where endless subdivision would take them. A crease
    /// that outlasts the levels counts as hard.
    #[must_use]
    pub fn limit(self, limit: bool) -> Self {
        Self { limit, ..self }
    }

    /// Gives a Catmull-Clark result the normals of the limit surface, split along creases.
    #[must_use]
    pub fn normals(self, normals: bool) -> Self {
        Self { normals, ..self }
    }

    /// Gives a result that has UVs smooth [`DPDU`](crate::names::DPDU) and [`DPDV`](crate::names::DPDV).
    #[must_use]
    pub fn tangents(self, tangents: bool) -> Self {
        Self { tangents, ..self }
    }

    /// The most faces that a result may have; 100 million by default.
    #[must_use]
    pub fn max_faces(self, max_faces: u64) -> Self {
        Self { max_faces, ..self }
    }

    /// How many faces uniform subdivision makes of `cage`, counting those that are then left out.
    pub fn predicted_faces(&self, cage: &PolyMesh) -> u128 {
        if self.levels == 0 || self.scheme == Scheme::None {
            return cage.face_count() as u128;
        }
        // The first level makes a quad of each corner, and each further one splits a quad in four.
        (cage.corners.len() as u128).saturating_mul(4u128.saturating_pow(self.levels - 1))
    }

    pub(super) fn check_faces(&self, faces: u128) -> Result<(), MeshError> {
        let limit = self.max_faces.min(u64::from(MAX_NUMBERED_FACES));
        if faces > limit.into() {
            Err(MeshError::TooManyFaces { faces, limit })
        } else {
            Ok(())
        }
    }
}
