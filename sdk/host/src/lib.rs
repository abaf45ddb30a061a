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
//!
//! Its modules are layers, and each uses only those before it: `base`, `registry`, `model`, `values`,
//! `graph`, `eval`, `edit`, `io` and `ui`. The manual's page on the architecture says what each holds.

mod base;
mod edit;
mod eval;
mod graph;
mod harness;
mod io;
mod model;
mod registry;
mod ui;
mod values;

pub use base::{
    Diagnostic, Error, ErrorKind, FileWriter, PendingFiles, Result, Severity, write_atomically,
};
pub use edit::Transaction;
pub use eval::{
    BackgroundEvaluator, Difference, EvalOptions, Evaluator, Object, Pick, Snapshot, Surface,
    SurfaceInput,
};
pub use graph::{Handle, HandleState, PortRef, PreparedShader};
pub use harness::Harness;
pub use io::{Exported, OpenOptions, Packed, parse_value};
pub use maquette;
pub use model::{Change, Document, GraphChange, NodeRef, Revision, Stamp};
pub use registry::{PluginType, RegisteredModule, Registry, SkippedPlugin, Watcher, is_library};
pub use ui::{Measure, OpenArea, OpenDialog};

impl Document {
    /// An empty document.
    pub fn new(registry: Registry) -> Self {
        io::empty_document(registry, maquette::Limits::default())
    }
}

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
