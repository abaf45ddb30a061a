//! What the macros and the host crate use. It may change in any release.

pub use linkme;

pub use super::{
    abi::MODULES,
    hooks::{Absent, Hooks, Probe},
    module::Definition,
    plugin_info::is_valid_id,
    registration::Registration,
    spelling::{nearest, unknown},
};
use crate::{FromValue, Result, ToValue, Value};
pub use crate::{
    context::sample_points,
    kinds::implementation::Published,
    params::{require_fractional, require_link, require_numeric},
};

/// A context over `host`, with which a host can read the scene in the way that a plugin does.
pub fn context(host: &dyn crate::protocol::Host) -> crate::Context<'_> {
    crate::Context::new(host)
}

/// Overwrites `field` if `values` has an entry for it.
pub fn assign<T: FromValue>(field: &mut T, values: &Value, name: &str) -> Result<()> {
    if values.as_map()?.get(name).is_some() {
        *field = values.field(name)?;
    }
    Ok(())
}

/// A range limit, converted as the values that it is compared with are.
pub fn limit(number: impl ToValue + Into<f64>) -> f64 {
    f64::from_value(&number.to_value()).unwrap_or(number.into())
}
