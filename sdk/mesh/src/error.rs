//! [`MeshError`], the one error of this crate.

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
    MissingPoint {
        face: usize,
        point: u32,
        points: usize,
    },
    #[error("face offsets must start at 0 and end at the number of corners, {corners}")]
    Offsets { corners: usize },
    #[error("{found} points were given for a mesh of {expected}")]
    PointCount { expected: usize, found: usize },
    #[error("attribute `{name}` has {found} entries, but needs {expected}: one for each {domain}")]
    AttributeLength {
        name: String,
        domain: Domain,
        expected: usize,
        found: usize,
    },
    #[error("attribute `{name}` uses value {index}, but has {values} values")]
    AttributeIndex {
        name: String,
        index: u32,
        values: usize,
    },
    #[error("attribute `{name}` must hold {expected}, not {found}")]
    AttributeType {
        name: String,
        expected: &'static str,
        found: &'static str,
    },
    #[error("the result would have {faces} faces, and the limit is {limit}")]
    TooManyFaces { faces: u128, limit: u64 },
    #[error("attribute `{name}` must have a value for each {expected}, not for each {found}")]
    AttributeDomain {
        name: String,
        expected: Domain,
        found: Domain,
    },
    #[error("entry {index} of attribute `{name}` must be {rule}")]
    AttributeValue {
        name: String,
        index: usize,
        rule: &'static str,
    },
    #[error("no edge joins points {from} and {to}")]
    MissingEdge { from: u32, to: u32 },
    #[error("there is no point {point}: the mesh has {points}")]
    NoSuchPoint { point: u32, points: usize },
    #[error("there is no attribute `{0}`")]
    NoAttribute(String),
    #[error("there are no faces to take values from")]
    NoSurface,
    #[error("tangents need UVs, and the mesh has none")]
    NoUvs,
    #[error("adaptive subdivision cannot start: {0}")]
    Adaptive(&'static str),
    #[error(
        "the mesh has other faces, creases or rules than the one that the refiner was made for"
    )]
    OtherTopology,
}
