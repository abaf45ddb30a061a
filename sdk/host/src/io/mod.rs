//! Opening and saving: scene files here, and other formats through plugins.
//!
//! [`syntax`] is the shape of a scene file, which [`read`] turns into a document and [`mod@write`] makes of one.
//! This layer knows nothing of a UI.

mod foreign;
mod inputs;
mod open;
mod pack;
mod read;
mod read_params;
mod save;
mod syntax;
mod syntax_error;
mod tokens;
mod typed;
mod write;

pub use foreign::Exported;
pub use open::OpenOptions;
pub(crate) use open::empty_document;
pub use pack::Packed;
pub use typed::parse_value;
