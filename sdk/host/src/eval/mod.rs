//! Turning a document into a [`Snapshot`], doing only the work that its changes call for.
//!
//! The [`Evaluator`] reads the change log, and spreads each change to every node that *might* be affected
//! ([`hierarchy`], [`spread`]). Those are then run in order ([`schedule`]). Each is a [`task`] of one
//! [`step`] for each plugin, and a step calls its plugin only if what it last read really differs.
//! The evaluators of one document share results on a [`shelf`], and [`spatial`] answers where things are.
//!
//! This layer reads a document and never writes one. It knows nothing of editing or of file formats.

mod answers;
mod apply;
mod assets;
mod background;
mod changing;
mod control;
mod deform;
mod difference;
mod displace;
mod evaluator;
mod export;
mod graph;
mod group;
mod hierarchy;
mod later_keys;
mod motion;
mod output;
mod profile;
mod recorder;
mod schedule;
mod shelf;
mod snapshot;
mod spatial;
mod spread;
mod step;
mod surface;
mod task;
mod trie;
mod view;
mod watchers;

pub use background::BackgroundEvaluator;
pub use control::EvalOptions;
pub use difference::Difference;
pub use evaluator::Evaluator;
pub use profile::NodeCost;
pub use snapshot::{Object, Snapshot};
pub use spatial::{Frustum, Pick};
pub use surface::{Surface, SurfaceInput};
