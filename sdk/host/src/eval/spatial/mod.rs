//! Questions about where things are in a snapshot: bounds, picking and selecting.
//!
//! What they need is worked out on first use, and then kept. That of one geometry stays with the
//! geometry ([`shapes`]), and that of the whole scene follows the snapshots that are asked ([`summary`]).

mod bounds;
mod box_tree;
mod frustum;
mod pick;
mod shapes;
mod summary;

pub use frustum::Frustum;
pub use pick::Pick;
pub(super) use shapes::Shapes;
pub(super) use summary::Summaries;
