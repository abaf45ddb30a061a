//! [`NodeId`], by which everything refers to a node, and the [`Visibility`] of an object.

use std::{fmt, num::NonZeroU64};

use crate::{Param, Value, value::convert};

/// A node of one document.
///
/// The id of a removed node is an error to use, and never stands for another node. It works again
/// if undo brings the node back.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct NodeId(NonZeroU64);

impl NodeId {
    /// The id as a number, such as for a UI toolkit. It is not what scene files store.
    pub const fn to_bits(self) -> u64 {
        self.0.get()
    }

    /// The id that [`to_bits`](Self::to_bits) gave. No id is zero.
    pub fn from_bits(bits: u64) -> Option<Self> {
        NonZeroU64::new(bits).map(Self)
    }
}

impl fmt::Display for NodeId {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let slot = self.to_bits() as u32;
        let generation = self.to_bits() >> 32;
        write!(f, "node {slot}v{generation}")
    }
}

impl fmt::Debug for NodeId {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

convert! {
    NodeId, expected "a link",
    write(this) { Value::Link(*this) }
    read(value) { Value::Link(node) => *node, }
}

/// Whether an object is shown.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Param)]
#[non_exhaustive]
pub enum Visibility {
    /// As its parent is.
    #[default]
    Inherit,
    /// Shown, whatever its parent.
    On,
    /// Hidden.
    Off,
}
