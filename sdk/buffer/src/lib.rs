//! Shared copy-on-write arrays.
//!
//! Meshes, images and parameter values keep their bulk data in a [`Buffer`], so copying one, or
//! handing it from a plugin to the host, moves no elements.
#![forbid(unsafe_code)]

mod array;
mod buffer;
mod pages;

pub use array::{Array, Element, ElementType};
pub use buffer::{Buffer, OutOfMemory, Storage};
