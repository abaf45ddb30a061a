//! A plugin's user interface, as data. The host turns it into widgets, so a plugin links no toolkit.
//!
//! A [`Dialog`] is a window of gadgets. A [`Gui`] is an area that a plugin draws: the widget of a
//! parameter, or a user area in a dialog. Places and sizes are in points, from the top left.

mod canvas;
mod dialog;
mod event;
mod gui;
mod tree;

pub use canvas::{Canvas, Font, Shape, Style, TextMetrics, Theme};
pub use dialog::{Dialog, DialogEvent, Gadget, Layout, Next};
pub use event::{Effect, Event, Modifiers, MouseButton, Pointer};
pub use gui::{Drawing, Gui, GuiContext, GuiState};
pub use tree::{Landing, Row, TreeEvent};
