//! Transactions: the only way to change a document.
//!
//! An edit checks what it is asked, and then applies [ops](crate::model::Op), which the [`Transaction`] keeps
//! for rollback and for undo. This layer also runs the plugins that edit: commands, importers and the
//! handlers of messages. It knows nothing of file formats or of a UI.

mod assets;
mod command;
mod copy;
mod interaction;
mod keys;
mod message;
mod network;
mod plugin_host;
mod ports;
mod reparent;
mod structure;
mod transaction;
mod upgrade;
mod values;
mod wires;

pub(crate) use plugin_host::ReadHost;
pub use transaction::Transaction;
pub(crate) use values::check_user_param;
