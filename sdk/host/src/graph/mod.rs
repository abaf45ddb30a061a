//! Compiling and running node graphs.
//!
//! A graph is compiled in two stages. Its [`Plan`] is its structure, flattened and checked, and only
//! an edit changes that. [`Bound`] puts in the values of one moment, folds what is constant, and gives a
//! [`Program`]. A [`PreparedShader`] is such a program or a shader plugin, ready for batches.
//!
//! This layer knows nothing of the scheduler or of editing. It gets the values of a moment through [`Binder`].

mod aovs;
mod bind;
mod drivers;
mod handle;
mod instruction;
mod lanes;
mod plan;
mod port_ref;
mod program;
mod schedule;
mod shader;
mod terminals;
mod wiring;

pub(crate) use bind::{Binder, Bound, Prepared};
pub(crate) use drivers::Reader;
pub use handle::{Handle, HandleState};
use plan::Plan;
pub use port_ref::PortRef;
pub(crate) use program::Program;
pub use shader::PreparedShader;
pub(crate) use shader::{Declared, Shaders};
pub(crate) use wiring::loop_error;
