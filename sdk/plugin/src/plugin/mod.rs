//! What a plugin of any kind has: the [`Plugin`] trait, optional hooks, interfaces and scratch data.
//!
//! What a plugin does is its kind, and the trait of each kind is in `kinds`.

mod hooks;
mod interface;
mod scratch;

pub use hooks::{Describe, Drive, Migrate, OnMessage};
pub use interface::{Implementation, Interface, InterfaceId};
pub use scratch::Scratch;

use crate::{Params, glue::hooks::Hooks};

/// A struct whose fields are the parameters of a plugin. [Derive it](derive@crate::Plugin).
#[diagnostic::on_unimplemented(note = "add `#[derive(Plugin)]` to `{Self}`")]
pub trait Plugin: Params + Send + Sync + 'static {
    /// The reverse-domain id that scene files store.
    const ID: &'static str;
    /// The name that people see.
    const LABEL: &'static str;
    /// What it is for.
    const HELP: &'static str;
    /// The version of its parameters' meaning. See [`Migrate`](crate::Migrate).
    const VERSION: u32;
    /// The [features](crate::Context::host_supports) without which a host must refuse it.
    const NEEDS: &'static [&'static str] = &[];

    #[doc(hidden)]
    fn hooks() -> Hooks<Self>;
}
