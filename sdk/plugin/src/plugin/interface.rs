//! Calling one plugin from another, across libraries.
//!
//! A trait marked [`interface`](macro@crate::interface) is an [`Interface`]. A caller gets an
//! [`Implementation`] of it from its context, and each call goes through the host as plain data.

use std::{fmt, marker::PhantomData};

use crate::{
    Context, Data, FromValue, Result, Value,
    glue::spelling::unknown,
    protocol::{Host, Implementer, Invocation, request},
};

/// `dyn Trait`, for a trait marked [`interface`](macro@crate::interface).
#[diagnostic::on_unimplemented(
    note = "mark the trait `#[maquette::interface(…)]`, and write `dyn` before it"
)]
pub trait Interface {
    /// The reverse-domain id.
    const ID: &'static str;
    /// The version. Another version is another interface.
    const VERSION: u32;

    #[doc(hidden)]
    fn dispatch(&self, method: &str, args: &Value) -> Result<Value>;
}

/// The name and version of an [`Interface`].
#[derive(Clone, Debug, PartialEq, Eq, Data)]
#[non_exhaustive]
pub struct InterfaceId {
    /// The reverse-domain id.
    pub id: String,
    /// The version.
    pub version: u32,
}

impl InterfaceId {
    pub(crate) fn of<I: Interface + ?Sized>() -> Self {
        Self {
            id: I::ID.into(),
            version: I::VERSION,
        }
    }
}

impl fmt::Display for InterfaceId {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{} version {}", self.id, self.version)
    }
}

/// Another plugin's implementation of the interface `I`. It has that trait's methods.
pub struct Implementation<'a, I: ?Sized> {
    host: &'a dyn Host,
    id: String,
    label: String,
    interface: PhantomData<fn(&I)>,
}

impl<'a, I: Interface + ?Sized> Implementation<'a, I> {
    #[doc(hidden)]
    pub fn all(host: &'a dyn Host) -> Result<Vec<Self>> {
        let interface = InterfaceId::of::<I>();
        let found = Context::new(host).ask(request::FindImplementations { interface })?;
        let wrap = |Implementer { id, label }| Self {
            host,
            id,
            label,
            interface: PhantomData,
        };
        Ok(found.into_iter().map(wrap).collect())
    }

    #[doc(hidden)]
    pub fn find(host: &'a dyn Host, id: &str) -> Result<Self> {
        let mut all = Self::all(host)?;
        match all.iter().position(|one| one.id == id) {
            Some(index) => Ok(all.swap_remove(index)),
            None => {
                let error = unknown("implementation", id, all.iter().map(Self::id));
                Err(error.context(InterfaceId::of::<I>()))
            }
        }
    }

    /// The id of the plugin.
    pub fn id(&self) -> &str {
        &self.id
    }

    /// The name that people see.
    pub fn label(&self) -> &str {
        &self.label
    }

    #[doc(hidden)]
    pub fn invoke<T: FromValue>(this: &Self, method: &str, args: Value) -> Result<T> {
        let invocation = Invocation {
            plugin: this.id.clone(),
            interface: InterfaceId::of::<I>(),
            method: method.into(),
            args,
        };
        Context::new(this.host)
            .ask(request::InvokeOther { invocation })?
            .to()
    }
}
