//! The host side of Maquette: a [`Registry`] of plugins, a [`Document`] that is edited in
//! [`Transaction`]s, and the immutable [`Snapshot`]s that it evaluates to.
//!
//! ```
//! use maquette_host::prelude::*;
//!
//! let mut doc = Document::new(Registry::new());
//! let hand = doc.transact("Build", |tx| {
//!     let arm = tx.insert(NodeSpec::from(basic::Null).name("Arm"), Place::Last)?;
//!     tx.set(arm, "position.y", 2.0)?;
//!     tx.insert(basic::Null, Place::Under(arm))
//! })?;
//! assert_eq!(doc.evaluate().object(hand).unwrap().world().translation.y, 2.0);
//! # Ok::<(), Error>(())
//! ```

mod animation;
mod diagnostic;
mod document;
mod edit;
mod error;
mod eval;
mod file;
mod graph;
mod harness;
mod registry;
mod ui;
mod watcher;

pub use diagnostic::{Diagnostic, Severity};
pub use document::{Change, Document, NodeRef, Revision};
pub use edit::Transaction;
pub use error::{Error, ErrorKind, Result};
pub use eval::{
    BackgroundEvaluator, Difference, EvalOptions, Evaluator, Object, Pick, PreparedShader,
    Snapshot, Surface, SurfaceInput,
};
pub use file::{Exported, OpenOptions, Packed, parse_value, write_atomically};
pub use graph::{GraphChange, Handle, HandleState, PortRef, Stamp};
pub use harness::Harness;
pub use maquette;
pub use registry::{PluginType, RegisteredModule, Registry, SkippedPlugin, is_library};
pub use ui::{Measure, OpenArea, OpenDialog};
pub use watcher::Watcher;

/// What nearly every host needs: `use maquette_host::prelude::*;`.
pub mod prelude {
    pub use maquette::{
        Branch, Geometry, Key, Link, ListHead, Message, NodeId, NodeSpec, Place, Reply, Value,
        Visibility, basic,
        glam::{DAffine3, DVec3, Vec3},
        graph::{Graph, Port},
        image::Color,
        math::{BaseTime, FrameRate, TimeRange, Transform},
        mesh::PolyMesh,
    };

    pub use crate::{Document, Error, Registry, Result, Snapshot, Transaction};
}
