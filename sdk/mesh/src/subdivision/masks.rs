//! The weights of Catmull-Clark subdivision with creases (DeRose, Kass and Truong, 1998).
//!
//! A mask says how much each value around a new point counts. These are numbers only, and know no mesh.

/// The valence of a smooth point that is not extraordinary.
pub(super) const REGULAR_VALENCE: usize = 4;

/// What each of the two face points counts in the Catmull-Clark edge rule.
pub(super) const EDGE_FACE_WEIGHT: f32 = 0.25;

/// What a triangle's face point counts instead, under the smooth triangle rule.
pub(super) const SMOOTH_TRIANGLE_WEIGHT: f32 = 0.47;

/// The weights of a smooth vertex and of its one-ring.
#[derive(Clone, Copy)]
pub(super) struct VertexMask {
    /// Of the vertex itself.
    pub own: f32,
    /// Of each vertex that an edge joins to it.
    pub neighbor: f32,
    /// Of the face point, or centroid, of each face around it.
    pub face: f32,
}

/// Where a mask takes a vertex.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Target {
    NextLevel,
    Limit,
}

impl Target {
    /// The Catmull-Clark vertex rule, or the limit position mask (Halstead, Kass and DeRose, 1993).
    #[inline]
    pub(super) fn smooth_mask(self, valence: usize) -> VertexMask {
        let n = valence as f32;
        match self {
            Self::NextLevel => VertexMask {
                own: (n - 2.0) / n,
                neighbor: 1.0 / (n * n),
                face: 1.0 / (n * n),
            },
            Self::Limit => {
                let total = n * (n + 5.0);
                VertexMask {
                    own: n * (n - 1.0) / total,
                    neighbor: 2.0 / total,
                    face: 4.0 / total,
                }
            }
        }
    }

    /// The sum of the weights along a crease, which is a cubic B-spline curve. They are 1, 6, 1 to
    /// the next level and 1, 4, 1 to the limit.
    pub(super) fn crease_mask_total(self) -> f32 {
        match self {
            Self::NextLevel => 8.0,
            Self::Limit => 6.0,
        }
    }
}

/// Which mask moves a vertex.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum VertexRule {
    /// It has no sharp edge, or just one, which makes it a dart.
    Smooth,
    /// It slides along the crease between these neighbours.
    Crease([u32; 2]),
    /// It stays where it is.
    Corner,
}

impl VertexRule {
    /// The rule of a vertex, given the neighbour at the far end of each of its sharp edges.
    pub(super) fn new(is_sharp: bool, mut crease_neighbors: impl Iterator<Item = u32>) -> Self {
        if is_sharp {
            return Self::Corner;
        }
        let (Some(first), Some(second)) = (crease_neighbors.next(), crease_neighbors.next()) else {
            return Self::Smooth;
        };
        match crease_neighbors.next() {
            None => Self::Crease([first, second]),
            Some(_) => Self::Corner,
        }
    }
}
