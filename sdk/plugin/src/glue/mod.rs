//! What joins a plugin to a host. Plugin authors never need to open this folder.
//!
//! A host's call comes in through the C functions of [`abi`], as a method that [`protocol`] declares.
//! The [`module`] has made an instance of the plugin, and [`registration`] finds the Rust method.

#[doc(hidden)]
pub mod __private;
#[doc(hidden)]
pub mod abi;
pub(crate) mod hooks;
pub(crate) mod module;
pub(crate) mod plugin_info;
#[doc(hidden)]
pub mod protocol;
pub(crate) mod registration;
pub(crate) mod spelling;
