//! The two ends of a call. [`respond`] is the one panic guard of the whole boundary.

use std::{
    any::Any,
    panic::{AssertUnwindSafe, catch_unwind},
};

use super::{
    lend::lend,
    raw::{self, RawReply, RawValue, Slice, Status, Text, is_missing},
    receive,
};
use crate::{Error, Result, Value};

/// Runs `work`, and turns a panic into an error.
#[inline]
pub(super) fn guard<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|payload| Err(error_of(payload)))
}

/// Drops a value whose destructor may panic. There is nobody to tell of that, but it must not cross.
pub(super) fn guard_drop<T>(value: T) {
    let _ = guard(|| {
        drop(value);
        Ok(())
    });
}

/// The error that tells of a panic.
#[cold]
fn error_of(payload: Box<dyn Any + Send>) -> Error {
    let text = payload.downcast_ref::<String>().map(String::as_str);
    let text = text
        .or(payload.downcast_ref::<&str>().copied())
        .unwrap_or("no message");
    let error = Error::new(format_args!("panicked: {text}"));
    // A payload can be of any type, and so can panic when it is dropped. One that does so twice is leaked.
    let discard = |payload: Box<dyn Any + Send>| catch_unwind(AssertUnwindSafe(|| drop(payload)));
    if let Err(third) = discard(payload).or_else(discard) {
        std::mem::forget(third);
    }
    error
}

/// Runs `work` and sends its result to `reply`. `None` means that the method is not known here.
///
/// # Safety
/// `reply` must be what the caller passed.
pub(super) unsafe fn respond(
    reply: *const RawReply,
    work: impl FnOnce() -> Result<Option<Value>>,
) -> Status {
    // SAFETY: as the caller promises. Without a reply, the caller wants no result.
    let send = |raw: &RawValue| unsafe {
        if !reply.is_null() && !is_missing(&raw const (*reply).send) {
            ((*reply).send)(reply, raw);
        }
    };
    let outcome = guard(|| {
        let Some(value) = work()? else {
            return Ok(raw::UNSUPPORTED);
        };
        lend(&value, send)?;
        Ok(raw::OK)
    });
    match outcome {
        Ok(status) => status,
        Err(error) => {
            // Lending fails only for a value that is nested too deeply, which a text never is.
            let _ = lend(&Value::Text(error.to_string()), send);
            raw::FAILED
        }
    }
}

/// Makes a call and takes its result. `None` means that the other side does not know the method.
#[inline]
pub(super) fn collect(call: impl FnOnce(*const RawReply) -> Status) -> Result<Option<Value>> {
    unsafe extern "C" fn send(reply: *const RawReply, value: *const RawValue) {
        // SAFETY: `data` is the `result` below, which nothing else touches during the call.
        let earlier = unsafe {
            let result = (*reply).data.cast::<Result<Value>>();
            result.replace(guard(|| receive::value(value)))
        };
        guard_drop(earlier);
    }
    let mut result: Result<Value> = Ok(Value::None);
    let reply = RawReply {
        data: (&raw mut result).cast(),
        send,
    };
    let status = call(&reply);
    match (status, result) {
        (raw::OK, result) => result.map(Some),
        (raw::UNSUPPORTED, _) => Ok(None),
        (_, Ok(Value::Text(message))) => Err(Error::new(message)),
        (status, _) => Err(Error::new(format_args!(
            "failed with status {status} and no message"
        ))),
    }
}

/// Makes a call that has a method and an argument, and takes its result.
pub(super) fn invoke(
    method: &str,
    argument: &Value,
    call: impl FnOnce(Text, &RawValue, *const RawReply) -> Status,
) -> Result<Option<Value>> {
    lend(argument, |argument| {
        collect(|reply| call(Slice::new(method.as_bytes()), argument, reply))
    })?
}
