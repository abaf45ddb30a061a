//! The macro behind the table of kinds, and what the table tells of each.

use super::PluginKind;
use crate::{Branch, Value, protocol::Signature};

/// One row of the table.
pub(super) struct Row {
    /// The revision of the protocol that brought the kind.
    pub(super) since: u32,
    /// The branch that its nodes are in, if it makes nodes.
    pub(super) branch: Option<Branch>,
    /// Its key in `export!`. The kinds that only the host has lack one.
    pub(super) key: Option<&'static str>,
    /// The calls that its plugins answer.
    pub(super) calls: &'static [Signature],
}

/// `Some` of its argument, or `None` without one.
macro_rules! optional {
    () => {
        None
    };
    ($value:expr) => {
        Some($value)
    };
}
pub(super) use optional;

/// Makes [`PluginKind`] from the rows, and gathers the traits and the calls of all kinds.
///
/// Besides the fields of [`Row`], a row names the kind's `file`, the `trait` and the `calls` that the
/// file declares, and the calls of other kinds that it `shares`.
macro_rules! kinds {
    ($(
        $(#[$help:meta])*
        $kind:ident {
            since: $since:literal,
            $(branch: $branch:ident,)?
            $(
                key: $key:tt,
                file: $file:ident,
                $(trait: $trait:ident,)?
                calls: [$($call:ident),*],
                $(shares: [$($shared:ident),*],)?
            )?
        }
    )*) => {
        /// What a plugin does.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, $crate::Data)]
        #[non_exhaustive]
        pub enum PluginKind {
            $($(#[$help])* $kind,)*
        }

        impl PluginKind {
            #[doc(hidden)]
            pub const ALL: &[Self] = &[$(Self::$kind),*];

            fn row(self) -> table::Row {
                use $crate::{Branch, protocol::Method};
                match self {
                    $(Self::$kind => table::Row {
                        since: $since,
                        branch: table::optional!($(Branch::$branch)?),
                        key: table::optional!($($key)?),
                        calls: &[$($($(calls::$shared::SIGNATURE,)*)? $(calls::$call::SIGNATURE,)*)?],
                    },)*
                }
            }
        }

        /// Passes on the list that `export!` made for the key of a kind, and refuses any other key.
        #[doc(hidden)]
        #[macro_export]
        macro_rules! __plugins_of_kind {
            $($(($key, $plugins:expr) => { $plugins };)?)*
            ($other:literal, $plugins:expr) => {
                compile_error!(concat!("expected a kind of plugin, one of:", $($(" ", $key,)?)*))
            };
        }

        /// The trait of each kind, for the top of the crate and for the prelude.
        pub(crate) mod traits {
            $($($(pub use super::$file::$trait;)?)?)*
        }

        /// The calls of each kind, for [`protocol::call`](crate::protocol::call).
        pub(crate) mod calls {
            $($(pub use super::$file::{$($call),*};)?)*
        }
    };
}
pub(super) use kinds;

impl PluginKind {
    /// The branch that nodes of this kind are in; `None` for a kind that makes no nodes.
    pub fn branch(self) -> Option<Branch> {
        self.row().branch
    }

    /// The revision of the protocol that brought it.
    #[doc(hidden)]
    pub fn since(self) -> u32 {
        self.row().since
    }

    /// Its key in `export!`; `None` for a kind that only the host has.
    #[doc(hidden)]
    pub fn export_key(self) -> Option<&'static str> {
        self.row().key
    }

    /// The calls that its plugins answer.
    #[doc(hidden)]
    pub fn calls(self) -> &'static [Signature] {
        self.row().calls
    }

    /// The kind that crosses as `name`.
    #[doc(hidden)]
    pub fn from_name(name: &str) -> Option<Self> {
        Value::Text(name.into()).to().ok()
    }
}

/// Writes the name in lower case.
impl std::fmt::Display for PluginKind {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.pad(&format!("{self:?}").to_lowercase())
    }
}
