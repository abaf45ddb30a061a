//! [`MathError`], for everything here but time, which has an error of its own.

/// Why a rotation, a frame or a view could not be made.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum MathError {
    /// A quaternion was zero, infinite or NaN, and so is no rotation.
    #[error("a quaternion is zero or not finite")]
    ZeroQuaternion,
    /// Lists that are paired up had different lengths, and neither had just one item.
    #[error(
        "lists of {0} and {1} cannot be paired; they must be equally long, or one must have one item"
    )]
    Lengths(usize, usize),
    /// The directions that should span a plane lie on one line.
    #[error("the points are collinear, or not finite")]
    Collinear,
    /// One item of a batch failed.
    #[error("item {0}: {1}")]
    Item(usize, Box<MathError>),
    /// An argument was not what it must be.
    #[error("{0}")]
    Argument(&'static str),
}

/// Fails with `rule` as the message unless it `holds`.
pub(crate) fn require(holds: bool, rule: &'static str) -> Result<(), MathError> {
    if holds {
        Ok(())
    } else {
        Err(MathError::Argument(rule))
    }
}
