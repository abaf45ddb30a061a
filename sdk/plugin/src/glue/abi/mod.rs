//! The C ABI, from both sides. Linked and loaded plugins alike are called through it.
//!
//! `include/maquette.h` is the contract; [`raw`] mirrors it. Plugin authors never come here.
#![allow(unsafe_code)]

mod batch;
mod exported;
mod host;
mod imported;
mod lanes;
mod lend;
pub mod raw;
mod receive;
mod reply;

pub use exported::MODULES;
pub(crate) use exported::RUST_MODULE;
pub use imported::{ModuleHandle, PluginInstance};
pub(crate) use raw::RawModule;
