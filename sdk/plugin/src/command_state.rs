use crate::Data;

/// How a menu shows a [`Command`](crate::Command). The default is enabled, and not a switch.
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
