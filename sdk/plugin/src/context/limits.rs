//! The [`Limits`] of a host, which a plugin checks before it allocates.

use crate::{Data, Result, bail};

/// The sizes past which work is refused before it starts. Hosts can change them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Data)]
#[non_exhaustive]
pub struct Limits {
    /// Faces in one evaluated mesh.
    pub faces: u64,
    /// Placed meshes in one object's geometry.
    pub instances: u64,
    /// Nodes in one document.
    pub nodes: u64,
    /// Pixels on one side of an image.
    pub image_side: u64,
    /// Bytes in one input file.
    pub file_bytes: u64,
    /// Levels of generators or shaders that feed one another.
    pub nesting: u64,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            faces: 100_000_000,
            instances: 50_000_000,
            nodes: 10_000_000,
            image_side: 32_768,
            file_bytes: 2 << 30,
            nesting: 256,
        }
    }
}

impl Limits {
    /// Fails if `predicted` is past `limit`. `unit` is a plural, such as "faces".
    pub fn check(predicted: u64, limit: u64, unit: &str) -> Result<()> {
        if predicted > limit {
            bail!("this needs {predicted} {unit}, and the limit is {limit}");
        }
        Ok(())
    }
}
