//! The context of a [`Service`](crate::Service), which belongs to no document.

use super::Context;
use crate::{Implementation, Interface, Message, Result, protocol::request};

/// What a [`Service`](crate::Service) can reach: other modules, but no document.
pub struct ServiceContext<'a>(pub(crate) Context<'a>);

impl<'a> ServiceContext<'a> {
    /// Queues a message for the services of one module.
    pub fn post(&self, module: &str, message: Message) -> Result<()> {
        self.0.ask(request::Post {
            module: Some(module.into()),
            message,
        })
    }

    /// Queues a message for the services of every other module, in dependency order.
    pub fn broadcast(&self, message: Message) -> Result<()> {
        self.0.ask(request::Post {
            module: None,
            message,
        })
    }

    /// See [`Context::host_supports`].
    pub fn host_supports(&self, feature: &str) -> bool {
        self.0.host_supports(feature)
    }

    /// See [`Context::implementations`].
    pub fn implementations<I: Interface + ?Sized>(&self) -> Result<Vec<Implementation<'a, I>>> {
        self.0.implementations()
    }

    /// See [`Context::implementation`].
    pub fn implementation<I: Interface + ?Sized>(&self, id: &str) -> Result<Implementation<'a, I>> {
        self.0.implementation(id)
    }
}
