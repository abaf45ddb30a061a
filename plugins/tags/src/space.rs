//! Measuring in the space of another object, as falloffs and UV projections do.

use maquette::prelude::*;

/// The matrix from the space of the tag's object to that of `other`; no change if that is empty.
pub(crate) fn into_space_of(other: Link, cx: &Context) -> Result<DAffine3> {
    let Some(other) = other.0 else {
        return Ok(DAffine3::IDENTITY);
    };
    let matrix = cx.world(other)?.inverse() * cx.world(cx.this()?)?;
    if !matrix.is_finite() {
        bail!("{:?} has a scale of zero", cx.node(other)?.name);
    }
    Ok(matrix)
}
