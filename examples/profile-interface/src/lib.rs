//! Shows an interface: a trait through which one plugin calls another.
//!
//! The `vase` calls it and the `profiles` implement it. Those two are separate libraries and
//! neither depends on the other, which is why the trait has a crate of its own.

use maquette::Result;

// Libraries are built apart, so they find the interface by its id and not by its Rust type.
/// The outline of something round.
#[maquette::interface(id = "org.example.profile", version = 1)]
pub trait Profile {
    /// The radius at a `height` from 0 to 1, as a fraction of the whole height.
    fn radius(&self, height: f32) -> Result<f32>;
}
