//! The two ends of a call. [`respond`] is the one panic guard of the whole boundary.

use std::panic::{AssertUnwindSafe, catch_unwind};

use super::{
    lend::lend,
    raw::{self, RawReply, RawValue, Slice, Status, Text},
    receive,
};
use crate::{Error, FromValue, Result, ToValue, Value};

/// Runs `work`, and turns a panic into an error.
#[inline]
pub(super) fn guard<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|payload| {
        let text = payload.downcast_ref::<String>().map(String::as_str);
        let text = text.or(payload.downcast_ref::<&str>().copied()).unwrap_or("no message");
        Err(Error::new(format_args!("panicked: {text}")))
    })
}

/// Runs `work` and sends its result to `reply`. `None` means that the method is not known here.
///
/// # Safety
/// `reply` must be what the caller passed.
pub(super) unsafe fn respond(
    reply: *const RawReply,
    work: impl FnOnce() -> Result<Option<Value>>,
) -> Status {
    // SAFETY: as the caller promises; a null reply means that the caller wants no result.
    let send = |raw: &RawValue| unsafe { reply.as_ref().map(|to| (to.send)(reply, raw)) };
    match guard(|| work()?.map(|value| lend(&value, send)).transpose()) {
        Ok(Some(_)) => raw::OK,
        Ok(None) => raw::UNSUPPORTED,
        Err(error) => {
            lend(&Value::Text(error.to_string()), send).map_or(raw::FAILED, |_| raw::FAILED)
        }
    }
}

/// Makes a call and takes its result. `None` means that the other side does not know the method.
#[inline]
pub(super) fn collect(call: impl FnOnce(*const RawReply) -> Status) -> Result<Option<Value>> {
    unsafe extern "C" fn send(reply: *const RawReply, value: *const RawValue) {
        // SAFETY: `data` is the `result` below, which nothing else touches during the call.
        unsafe { *(*reply).data.cast::<Result<Value>>() = guard(|| receive::value(value)) }
    }
    let mut result: Result<Value> = Ok(Value::None);
    match (call(&RawReply { data: (&raw mut result).cast(), send }), result) {
        (raw::OK, result) => result.map(Some),
        (raw::UNSUPPORTED, _) => Ok(None),
        (_, Ok(Value::Text(message))) => Err(Error::new(message)),
        (status, _) => Err(Error::new(format_args!("failed with status {status} and no message"))),
    }
}

/// Makes the call that a variant of a protocol enum stands for.
pub(super) fn invoke(
    variant: &impl ToValue,
    call: impl FnOnce(Text, &RawValue, *const RawReply) -> Status,
) -> Result<Option<Value>> {
    let variant = variant.to_value();
    let (method, argument) = variant.as_variant()?;
    lend(argument, |argument| {
        collect(|reply| call(Slice::new(method.as_bytes()), argument, reply))
    })?
}

/// The variant of a protocol enum that a call stands for.
///
/// # Safety
/// Both arguments must be what the caller passed.
pub(super) unsafe fn decode<T: FromValue>(method: Text, argument: *const RawValue) -> Result<T> {
    // SAFETY: as the caller promises.
    unsafe { Value::variant(receive::text(method)?, receive::value(argument)?).to() }
}
