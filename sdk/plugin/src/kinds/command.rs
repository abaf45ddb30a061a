//! Commands edit a document.

use crate::{
    Data, DocumentContext, EditContext, Map, Plugin, PluginKind, Result,
    glue::registration::{Handlers, Registration},
    protocol::methods,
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

/// How a menu shows a [`Command`]. The default is enabled, and not a switch.
#[derive(Clone, Debug, Default, PartialEq, Eq, Data)]
#[non_exhaustive]
pub struct CommandState {
    /// Why it cannot run now, if it cannot.
    pub obstacle: Option<String>,
    /// Whether it is on, if it is a switch.
    pub checked: Option<bool>,
}

impl CommandState {
    /// Enabled if `condition` holds. `otherwise` tells the user what to do, such as "select a mesh".
    pub fn enabled_if(condition: bool, otherwise: &str) -> Self {
        Self {
            obstacle: (!condition).then(|| otherwise.into()),
            checked: None,
        }
    }

    /// The same as a switch that is on or off.
    #[must_use]
    pub fn checked(self, is_on: bool) -> Self {
        Self {
            checked: Some(is_on),
            ..self
        }
    }

    /// Whether it can run.
    pub fn is_enabled(&self) -> bool {
        self.obstacle.is_none()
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
