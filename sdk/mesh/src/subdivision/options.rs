/// How new points are placed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scheme {
    /// Towards a smooth surface.
    #[default]
    CatmullClark,
    /// In the middle of each edge and face, so that the shape stays.
    Linear,
}

/// What happens at the open border of a mesh.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Boundary {
    /// The border becomes a smooth curve.
    EdgeOnly,
    /// The same, but a point that has only one face stays where it is.
    #[default]
    EdgeAndCorner,
}

/// How texture coordinates, and other values on corners, are smoothed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum UvMode {
    /// Everywhere; the border of an island becomes a smooth curve.
    Smooth,
    /// Everywhere but at a corner of an island that has only one face.
    #[default]
    PinCorners,
    /// Inside the islands only.
    PinBorders,
    /// Nowhere.
    Linear,
}

/// How to subdivide. The default is two levels of Catmull-Clark.
#[derive(Clone, Debug, PartialEq)]
pub struct SubdivisionOptions {
    pub(super) levels: u32,
    pub(super) scheme: Scheme,
    pub(super) boundary: Boundary,
    pub(super) uv: UvMode,
    pub(super) max_faces: u64,
}

impl Default for SubdivisionOptions {
    fn default() -> Self {
        let (scheme, boundary, uv) = Default::default();
        Self { levels: 2, scheme, boundary, uv, max_faces: 100_000_000 }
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

    /// What happens at open borders.
    #[must_use]
    pub fn boundary(self, boundary: Boundary) -> Self {
        Self { boundary, ..self }
    }

    /// How values on corners are smoothed.
    #[must_use]
    pub fn uv(self, uv: UvMode) -> Self {
        Self { uv, ..self }
    }

    /// The most faces that a result may have; 100 million by default.
    #[must_use]
    pub fn max_faces(self, max_faces: u64) -> Self {
        Self { max_faces, ..self }
    }
}
