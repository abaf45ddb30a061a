//! Implementations answer the methods of [interfaces](macro@crate::interface).

use crate::{
    Interface, InterfaceId, Plugin, PluginKind, Result, Value, bail,
    glue::registration::{Handlers, Registration},
    protocol::{Invocation, methods},
};

methods! {
    /// Calls a method of an interface.
    "invoke" since 0: Invoke(invocation: Invocation) -> Value;
}

/// Calls a method of `P` by its name, with a map of arguments.
type Dispatch<P> = fn(&P, &str, &Value) -> Result<Value>;

/// One interface of the plugin `P`.
#[doc(hidden)]
pub struct Published<P> {
    interface: InterfaceId,
    dispatch: Dispatch<P>,
}

impl<P> Published<P> {
    pub fn of<I: Interface + ?Sized>(dispatch: Dispatch<P>) -> Self {
        Self {
            interface: InterfaceId::of::<I>(),
            dispatch,
        }
    }
}

impl Registration {
    #[doc(hidden)]
    pub fn implementations<P: Plugin>(published: Vec<Published<P>>) -> Self {
        let mut handlers = Handlers::<P>::new(PluginKind::Implementation);
        handlers.info.interfaces = published.iter().map(|one| one.interface.clone()).collect();
        handlers.on(move |plugin, Invoke { invocation }, _| {
            let Some(found) = published
                .iter()
                .find(|one| one.interface == invocation.interface)
            else {
                bail!("`{}` does not implement {}", P::ID, invocation.interface);
            };
            (found.dispatch)(plugin, &invocation.method, &invocation.args)
        });
        handlers.register()
    }
}
