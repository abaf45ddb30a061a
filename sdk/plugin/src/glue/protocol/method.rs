//! What a method is, and the macro that declares one.

use crate::{Data, ToValue, Value};

/// The argument of one method. It names the method and the type of its reply, so that the compiler
/// holds the caller and the handler to the same declaration.
pub trait Method: Data {
    /// Its declaration.
    const SIGNATURE: Signature;
    /// What comes back.
    type Reply: Data;

    /// A reply to this method, as it crosses.
    fn reply(&self, reply: Self::Reply) -> Value {
        reply.to_value()
    }
}

/// The declaration of a method, as data.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Signature {
    /// The name that crosses.
    pub name: &'static str,
    /// The [revision](super::REVISION) that brought it.
    pub since: u32,
    /// What it takes.
    pub argument: Argument,
    /// The Rust type of its reply.
    pub reply: &'static str,
    /// What it does.
    pub help: &'static str,
}

/// The shape of a method's argument, with the Rust types in it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Argument {
    /// It takes nothing.
    None,
    /// It takes one value.
    Bare(&'static str),
    /// It takes a map, with these keys and types.
    Map(&'static [(&'static str, &'static str)]),
}

/// Declares methods. Each becomes a struct that implements [`Method`], in one of three forms:
///
/// ```text
/// "time" since 0: GetTime -> BaseTime;                          takes nothing
/// "world" since 0: GetWorld(node: NodeId) -> DAffine3;          takes a link
/// "get" since 0: Get { node: NodeId, path: String } -> Value;   takes a map with these keys
/// ```
macro_rules! methods {
    ($(
        $(#[doc = $help:literal])*
        $name:literal since $since:literal: $type:ident
        $(($($bare:tt)*))? $({$($fields:tt)*})? -> $reply:ty;
    )*) => {$(
        $crate::protocol::method! {
            [$($help)*] $name $since $type $(($($bare)*))? $({$($fields)*})? -> $reply
        }
    )*};
}
pub(crate) use methods;

/// One declaration of [`methods`].
macro_rules! method {
    ([$($help:literal)*] $name:literal $since:literal $type:ident -> $reply:ty) => {
        $(#[doc = $help])*
        #[doc(hidden)]
        #[derive(Clone, Debug, PartialEq, $crate::Data)]
        pub struct $type;

        $crate::protocol::method!(@signature [$($help)*] $name $since $type $reply, None);
    };
    ([$($help:literal)*] $name:literal $since:literal $type:ident ($field:ident: $kind:ty) -> $reply:ty) => {
        $(#[doc = $help])*
        #[doc(hidden)]
        #[derive(Clone, Debug, PartialEq)]
        #[allow(missing_docs)]
        pub struct $type {
            pub $field: $kind,
        }

        impl $crate::ToValue for $type {
            fn to_value(&self) -> $crate::Value {
                $crate::ToValue::to_value(&self.$field)
            }
        }

        impl $crate::FromValue for $type {
            fn from_value(value: &$crate::Value) -> $crate::Result<Self> {
                Ok(Self { $field: value.to()? })
            }
        }

        $crate::protocol::method!(@signature [$($help)*] $name $since $type $reply, Bare(stringify!($kind)));
    };
    ([$($help:literal)*] $name:literal $since:literal $type:ident {$($field:ident: $kind:ty),*} -> $reply:ty) => {
        $(#[doc = $help])*
        #[doc(hidden)]
        #[derive(Clone, Debug, PartialEq, $crate::Data)]
        #[allow(missing_docs)]
        pub struct $type {
            $(pub $field: $kind,)*
        }

        $crate::protocol::method!(
            @signature [$($help)*] $name $since $type $reply,
            Map(&[$((stringify!($field), stringify!($kind))),*])
        );
    };
    (@signature [$($help:literal)*] $name:literal $since:literal $type:ident $reply:ty, $($argument:tt)*) => {
        impl $crate::protocol::Method for $type {
            const SIGNATURE: $crate::protocol::Signature = $crate::protocol::Signature {
                name: $name,
                since: $since,
                argument: $crate::protocol::Argument::$($argument)*,
                reply: stringify!($reply),
                help: concat!($($help),*),
            };
            type Reply = $reply;
        }
    };
}
pub(crate) use method;
