//! A node's values as its plugin is given them: moved by its tracks, checked, and narrowed by the
//! plugin's own `describe`.
//!
//! This is the first layer that runs plugin code for a node. It knows nothing of graphs: a value that
//! one drives comes through the trait [`Drivers`].

mod animation;
mod checking;
mod curve;
mod unused;

pub(crate) use animation::{Animation, Channel, Drivers};
pub(crate) use curve::slope_of;
