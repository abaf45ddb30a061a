//! Services start and stop with their module.

use crate::{
    Message, Plugin, PluginKind, Reply, Result, ServiceContext,
    glue::registration::{Handlers, Registration},
    protocol::methods,
};

/// The part of a module that lives as long as the module is registered.
///
/// Modules start after those that they require and stop before them, on a reload too. A service is
/// no node: keep its state in `#[scratch]` fields.
#[doc(alias = "PluginStart", alias = "PluginEnd", alias = "PluginMessage")]
pub trait Service: Plugin {
    /// Starts the module. If it fails, the module is not registered.
    fn start(&mut self, cx: &ServiceContext) -> Result<()>;

    /// Stops the module.
    fn stop(&mut self) -> Result<()> {
        Ok(())
    }

    /// Handles a message from the host or from another module.
    fn receive(&mut self, _message: &Message, _cx: &ServiceContext) -> Result<Reply> {
        Ok(Reply::Unhandled)
    }
}

methods! {
    /// Starts the module.
    "start" since 0: Start -> ();
    /// Stops the module. It is optional.
    "stop" since 0: Stop -> ();
    /// Handles a message from the host or from another module. It is optional.
    "receive" since 0: Receive(message: Message) -> Option<Reply>;
}

impl Registration {
    #[doc(hidden)]
    pub fn services<P: Service>() -> Self {
        let mut handlers = Handlers::<P>::new(PluginKind::Service);
        handlers.on(|plugin, Start, cx| plugin.start(&ServiceContext(cx)));
        handlers.on(|plugin, Stop, _| plugin.stop());
        handlers.on_event(|plugin, Receive { message }, cx| {
            plugin.receive(&message, &ServiceContext(cx)).map(Some)
        });
        handlers.register()
    }
}
