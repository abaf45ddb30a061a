//! Node graphs: their ports and wires, and how they become programs.
//!
//! A graph is compiled in two stages. Its [`plan`] is its structure, flattened and checked, and only
//! an edit changes that. [`bind`] puts in the values of one moment, and gives a [`program`].

pub(crate) mod bind;
mod constant;
mod handle;
pub(crate) mod plan;
mod port_ref;
mod ports;
pub(crate) mod program;
mod schedule;
mod simd;
pub(crate) mod stamps;
mod terminals;
pub(crate) mod wires;

pub(crate) use constant::Reader;
pub use handle::{Handle, HandleState};
pub use port_ref::PortRef;
pub use stamps::{GraphChange, Stamp};
