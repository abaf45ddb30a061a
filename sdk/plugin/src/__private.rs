//! What the macros and the host crate use. It may change in any release.

pub use linkme;

use crate::{FromValue, Result, ToValue, Value};
pub use crate::{
    abi::MODULES,
    context::sample_points,
    description::{require_fractional, require_link, require_numeric},
    hooks::{Absent, Hooks, Probe},
    kinds::implementation::Published,
    module::Definition,
    plugin::is_valid_id,
    registration::Registration,
    spelling::{nearest, unknown},
};

/// Lets a host read as its plugin does.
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
