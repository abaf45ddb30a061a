//! A plugin's parameters: the Rust types that its fields can have, and their descriptions.
//!
//! A field's type implements [`Param`]. The derive makes a [`ParamInfo`] of each field, and the host
//! checks every value against that before it stores it.

mod attribute_link;
mod check;
mod description;
mod param;
mod param_info;
mod requirements;

pub use attribute_link::AttributeLink;
pub use description::Description;
pub use param::{Button, FilePath, Link, Param, Params, Popup, SubShader};
pub use param_info::{Choice, ParamInfo, ParamType, Unit};
pub use requirements::{require_fractional, require_link, require_numeric};
