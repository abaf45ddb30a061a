//! Commands edit a document.

use crate::{
    CommandState, DocumentContext, EditContext, Map, Plugin, PluginKind, Result,
    protocol::methods,
    registration::{Handlers, Registration},
};

/// An action on a document. Its parameters are its arguments, and it is one undo step.
#[doc(alias = "CommandData")]
pub trait Command: Plugin {
    /// Makes the edits. On an error, all of them are rolled back.
    fn execute(&self, cx: &mut EditContext) -> Result<()>;

    /// Whether it can run now, and whether it is on. The host runs no command that is disabled.
    #[doc(alias = "GetState")]
    fn state(&self, _cx: &DocumentContext) -> Result<CommandState> {
        Ok(CommandState::default())
    }
}

methods! {
    /// Makes the edits.
    "execute" since 0: Execute { params: Map } -> ();
    /// Says whether the command can run now, and whether it is on. It is optional.
    "state" since 0: GetState { params: Map } -> CommandState;
}

impl Registration {
    #[doc(hidden)]
    pub fn commands<P: Command>() -> Self {
        let mut handlers = Handlers::<P>::new(PluginKind::Command);
        handlers.on(|plugin, _: Execute, cx| plugin.execute(&mut EditContext::new(cx)));
        handlers.on(|plugin, _: GetState, cx| plugin.state(&DocumentContext(cx)));
        handlers.register()
    }
}
