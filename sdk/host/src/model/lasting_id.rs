//! [`LastingId`]: the id of a node that outlasts saving and opening.

use std::fmt;

use serde::{Deserialize, Serialize};

/// The `id` of a node in a scene file. A host can keep its own data under it, beside the scene.
///
/// It stays through every edit, undo, saving and opening, whereas a [`NodeId`](maquette::NodeId) holds for one
/// open document. A duplicate gets a new one. The id of a node that was removed before the scene was
/// saved may go to a new node once the scene is opened again, so drop the data of missing nodes on opening.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(transparent)]
pub struct LastingId(u64);

impl LastingId {
    /// The id that a scene file writes as `number`.
    pub const fn from_number(number: u64) -> Self {
        Self(number)
    }

    /// The number that a scene file writes.
    pub const fn number(self) -> u64 {
        self.0
    }
}

impl fmt::Display for LastingId {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.0.fmt(f)
    }
}
