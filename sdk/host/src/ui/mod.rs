//! The dialogs and the areas of plugins while they are shown.
//!
//! An [`OpenDialog`] or an [`OpenArea`] keeps a plugin's values and passes it events. This layer knows
//! no toolkit: layouts and drawings are plain data, and text is measured by a function that it is given.

mod area;
mod dialog;
mod session;

pub use area::{Measure, OpenArea};
pub use dialog::OpenDialog;
