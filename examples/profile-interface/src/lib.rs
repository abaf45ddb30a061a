//! An interface, in a crate of its own. The `vase` calls it and the `profiles` implement it; the
//! two are separate libraries, and neither depends on the other.

use maquette::Result;

/// The outline of something round.
#[maquette::interface(id = "org.example.profile", version = 1)]
pub trait Profile {
    /// The radius at a `height` from 0 to 1, as a fraction of the whole height.
    fn radius(&self, height: f32) -> Result<f32>;
}
