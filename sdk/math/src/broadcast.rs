//! Pairing up lists as NumPy's broadcasting does: a list of one item serves every place.

use crate::MathError;

/// Calls `item` for each place of lists with these `lengths`. An error says which place it came from.
pub(crate) fn broadcast<T>(
    lengths: impl IntoIterator<Item = usize>,
    mut item: impl FnMut(usize) -> Result<T, MathError>,
) -> Result<Vec<T>, MathError> {
    let mut count = 1;
    for length in lengths {
        if count == 1 {
            count = length;
        } else if length != 1 && length != count {
            return Err(MathError::Lengths(count, length));
        }
    }
    (0..count)
        .map(|index| item(index).map_err(|cause| MathError::Item(index, Box::new(cause))))
        .collect()
}
