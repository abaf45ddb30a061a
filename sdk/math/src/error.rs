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

pub(crate) fn require(holds: bool, rule: &'static str) -> Result<(), MathError> {
    if holds {
        Ok(())
    } else {
        Err(MathError::Argument(rule))
    }
}

/// Calls `item` for each place of lists with these `lengths`. A list of one serves every place.
pub(crate) fn broadcast<T>(
    lengths: impl IntoIterator<Item = usize>,
    mut item: impl FnMut(usize) -> Result<T, MathError>,
) -> Result<Vec<T>, MathError> {
    let count = lengths
        .into_iter()
        .try_fold(1, |count, length| match (count, length) {
            (1, other) | (other, 1) => Ok(other),
            _ if count == length => Ok(count),
            _ => Err(MathError::Lengths(count, length)),
        })?;
    (0..count)
        .map(|index| item(index).map_err(|cause| MathError::Item(index, Box::new(cause))))
        .collect()
}
