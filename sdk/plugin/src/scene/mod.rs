//! How plugins and hosts speak of a scene: its nodes, their lists, their messages and their tracks.
//!
//! All of this is plain data. The document itself belongs to the host, and a plugin reaches it only
//! through a [`Context`](crate::Context).

mod icon;
mod list_head;
mod message;
mod node;
mod node_info;
mod node_spec;
mod track;

pub use icon::{Icon, IconColorMode, IconSource};
pub use list_head::{Branch, ListHead, Place};
pub use message::{DragAndDrop, Dragged, MenuItem, Message, Query, Reply};
pub use node::{NodeId, Visibility};
pub use node_info::NodeInfo;
pub use node_spec::NodeSpec;
pub use track::{Extrapolation, Interpolation, Key, Track};
