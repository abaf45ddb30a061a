//! The host's side of plugins' dialogs and areas, for any toolkit.

mod area;
mod dialog;
mod session;

pub use area::{Measure, OpenArea};
pub use dialog::OpenDialog;
