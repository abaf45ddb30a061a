use crate::Domain;

/// Why a mesh was refused. Faces, points and corners are numbered from zero.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages say what each field is")]
pub enum MeshError {
    #[error("point {point} is infinite or not a number")]
    NonFinitePoint { point: usize },
    #[error("face {face} has {corners} corners, and needs at least 3")]
    SmallFace { face: usize, corners: i64 },
    #[error("face {face} uses point {point}, but the mesh has {points} points")]
    MissingPoint { face: usize, point: u32, points: usize },
    #[error("face offsets must start at 0 and end at the number of corners, {corners}")]
    Offsets { corners: usize },
    #[error("{found} points were given for a mesh of {expected}")]
    PointCount { expected: usize, found: usize },
    #[error("attribute `{name}` has {found} entries, but needs {expected}: one for each {domain}")]
    AttributeLength { name: String, domain: Domain, expected: usize, found: usize },
    #[error("attribute `{name}` uses value {index}, but has {values} values")]
    AttributeIndex { name: String, index: u32, values: usize },
    #[error("attribute `{name}` must hold {expected}, not {found}")]
    AttributeType { name: String, expected: &'static str, found: &'static str },
    #[error("the result would have {faces} faces, and the limit is {limit}")]
    TooManyFaces { faces: u128, limit: u64 },
    #[error("the mesh has other faces than the one that the refiner was made for")]
    OtherTopology,
}
