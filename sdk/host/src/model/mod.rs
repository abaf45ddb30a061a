//! What a document holds, and the invariants of that data.
//!
//! A [`Document`] is made of parts, and only this layer can reach their fields:
//!
//! | Part | Guards |
//! | --- | --- |
//! | [`Tree`] | The links between nodes agree, and an id never means another node. |
//! | [`Store`] | The tree, the values in it and the settings change only by an [`Op`], and each change is logged. |
//! | [`ChangeLog`] | A reader learns all that happened since it last looked, or that it must read anew. |
//! | [`History`] | Undo and redo lead to exactly the states that there were. |
//! | [`Origin`] | Which file the document is, and where its assets are. |
//!
//! This layer reads no file, evaluates nothing, and runs no code of a plugin.

mod caches;
mod change_log;
mod document;
mod held;
mod history;
mod index;
mod lasting_id;
mod mirror;
mod node;
mod node_ref;
mod op;
mod origin;
mod paths;
mod ports;
mod properties;
mod search;
mod stamps;
mod store;
mod tree;
pub(crate) mod wires;

use caches::Caches;
pub(crate) use caches::SharedCache;
use change_log::ChangeLog;
pub use change_log::{Change, Revision};
pub use document::Document;
pub(crate) use document::Environment;
use history::History;
pub use lasting_id::LastingId;
pub(crate) use node::{Content, Node, slot};
pub(crate) use node_ref::Fault;
pub use node_ref::NodeRef;
pub(crate) use op::Op;
use origin::Origin;
pub(crate) use paths::{MAX_DEPTH, Pose, Target, USER, rewritten, set_param, stored_name};
pub(crate) use ports::PortList;
pub(crate) use properties::{Properties, SPATIAL, Traits};
pub use stamps::{GraphChange, Stamp};
pub(crate) use store::Settings;
use store::Store;
pub(crate) use tree::{Position, Tree, can_own};
