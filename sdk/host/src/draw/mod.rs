//! Snapshots as a GPU wants them, for any viewport.
//!
//! A [`DrawCache`] follows snapshots and says what to upload. Each mesh is a [`MeshBuffers`], and a
//! [`Preview`] stands in for a material. This layer reads only snapshots, and knows no graphics API.

mod buffers;
mod cache;
mod layout;
mod meshes;
mod preview;

pub use buffers::MeshBuffers;
pub use cache::{DrawCache, DrawChange, DrawItem, ItemId};
pub use layout::MaterialRange;
pub use meshes::MeshId;
pub use preview::Preview;
