//! The protocol between a host and a plugin: every method, declared once for both sides.
//!
//! A method is a name, an argument and a reply, all plain data. A host makes a [`call`] of a plugin,
//! and the plugin makes a [`request`] of its host meanwhile. The names in `maquette.h` and the tables
//! in `docs/abi.md` are generated from these declarations. Nothing here knows how a value crosses.

pub mod features;
pub mod geometry;
mod method;
pub mod request;

pub use method::{Argument, Method, Signature};
pub(crate) use method::{method, methods};

use crate::{Data, InterfaceId, Map, Result, Samples, Value, image::Color};

/// The calls of a plugin. Those of a kind are declared in its file, and those of the hooks in `glue::hooks`.
pub mod call {
    pub use crate::{glue::hooks::calls::*, kinds::calls::*};
}

/// The revision of the protocol that this SDK has. Revision `n` is the ABI of version `1.n`.
// The latest released revision is 0.
pub const REVISION: u32 = 1;

/// The channel of `u32` that a batch has if AOVs are wanted: the `rows` of [`request::WriteAov`].
pub const AOV_ROWS: &str = "aov.rows";

/// Answers a plugin during one call. Any of the plugin's threads may ask.
pub trait Host: Sync {
    /// Answers a request. `None` means that the host does not know the method.
    fn request(&self, method: &str, argument: &Value) -> Result<Option<Value>>;

    /// Runs a shader.
    fn sample(&self, shader: crate::NodeId, samples: &Samples, colors: &mut [Color]) -> Result<()>;
}

/// The code of a module, as the protocol sees it.
pub trait ModuleCode: Send + Sync {
    /// A [`ModuleInfo`](crate::ModuleInfo).
    fn describe(&self) -> Result<Value>;

    /// A new instance of the plugin `id`.
    fn create(&self, id: &str) -> Result<Box<dyn PluginCode>>;
}

/// One instance of a plugin, as the protocol sees it. It never leaves the library that made it.
pub trait PluginCode: Send + Sync {
    /// Answers a call. `None` means that the plugin does not know the method.
    fn call(&mut self, method: &str, argument: &Value, host: &dyn Host) -> Result<Option<Value>>;

    /// Shades a batch, if it is a shader.
    fn shade(&self, samples: &Samples, colors: &mut [Color], host: &dyn Host) -> Result<()>;

    /// Runs over a batch, if it is a node.
    fn run(&self, registers: crate::graph::Registers) -> Result<()>;
}

/// A call of a method of an interface.
#[derive(Clone, Debug, PartialEq, Data)]
pub struct Invocation {
    /// The id of the plugin that implements the interface.
    pub plugin: String,
    /// The interface.
    pub interface: InterfaceId,
    /// The name of the method.
    pub method: String,
    /// A map of the arguments, by name.
    pub args: Value,
}

/// A plugin that implements an interface.
#[derive(Clone, Debug, PartialEq, Data)]
pub struct Implementer {
    /// The id of the plugin.
    pub id: String,
    /// The name that people see.
    pub label: String,
}

/// What came of a message.
#[derive(Clone, Debug, Default, PartialEq, Data)]
pub struct Handled {
    /// The reply.
    #[data(default)]
    pub reply: crate::Reply,
    /// The parameters that the handler changed.
    #[data(default)]
    pub changed: Map,
}

/// The reply to a call in which a dialog or an area may change its fields.
#[derive(Clone, Debug, Default, PartialEq, Data)]
pub struct Answered<T: Data + Default> {
    /// What the method returned.
    #[data(default)]
    pub result: T,
    /// The fields that it changed.
    #[data(default)]
    pub changed: Map,
}
