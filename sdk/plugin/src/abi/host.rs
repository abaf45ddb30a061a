//! The host's function tables: offered by one side, called by the other.

use std::ffi::{c_char, c_void};

use super::{
    batch,
    raw::{
        RawBatch, RawHost, RawReply, RawValue, RequestTable, SampleTable, Status, Text, find_table,
        offer,
    },
    reply::{collect, decode, invoke, respond},
};
use crate::{Error, NodeId, Result, Samples, Value, image::Color, protocol::Request};

/// Answers a plugin during one call. Any of the plugin's threads may ask.
pub trait Host: Sync {
    /// Answers a request.
    fn request(&self, request: Request) -> Result<Value>;
    /// Runs a shader.
    fn sample(&self, _shader: NodeId, _samples: &Samples, _colors: &mut [Color]) -> Result<()> {
        Err(Error::new("a plugin cannot sample a shader here"))
    }
}

/// A [`Host`] in the form that a plugin is given.
#[repr(C)]
pub(super) struct Offered<'a> {
    /// First, so that a pointer to the whole is also a pointer to this.
    raw: RawHost,
    host: &'a dyn Host,
}

impl<'a> Offered<'a> {
    pub(super) fn new(host: &'a dyn Host) -> Self {
        Self { raw: RawHost { table }, host }
    }

    pub(super) fn as_raw(&self) -> *const RawHost {
        std::ptr::from_ref(self).cast()
    }
}

unsafe extern "C" fn table(name: *const c_char, revision: u32) -> *const c_void {
    // SAFETY: `name` is a C string.
    unsafe {
        offer(&RequestTable { request }, name, revision)
            .or_else(|| offer(&SampleTable { sample }, name, revision))
            .unwrap_or_default()
    }
}

unsafe extern "C" fn request(
    host: *const RawHost,
    method: Text,
    argument: *const RawValue,
    reply: *const RawReply,
) -> Status {
    // SAFETY: the plugin passes the `Offered` that it was given, during the call it was given for.
    unsafe {
        respond(reply, || {
            (*host.cast::<Offered>()).host.request(decode(method, argument)?).map(Some)
        })
    }
}

unsafe extern "C" fn sample(
    host: *const RawHost,
    shader: u64,
    batch: *const RawBatch,
    colors: *mut f32,
    reply: *const RawReply,
) -> Status {
    // SAFETY: as in `request`.
    unsafe {
        respond(reply, || {
            if let Some(shader) = NodeId::from_bits(shader) {
                let (samples, colors) = batch::receive(batch, colors)?;
                (*host.cast::<Offered>()).host.sample(shader, &samples, colors)?;
            }
            Ok(Some(Value::None))
        })
    }
}

/// The host as a plugin sees it.
pub(super) struct Remote(*const RawHost);

// SAFETY: `maquette.h` lets any thread use the host during a call.
unsafe impl Sync for Remote {}

impl Remote {
    /// # Safety
    /// `host` must be what the host passed, and this must not outlive that call.
    pub(super) unsafe fn new(host: *const RawHost) -> Self {
        Self(host)
    }
}

fn unsupported() -> Error {
    Error::new("this host is too old for what the plugin asks")
}

impl Host for Remote {
    fn request(&self, request: Request) -> Result<Value> {
        // SAFETY: the host is valid, as `new` was promised.
        unsafe {
            let table = find_table::<RequestTable>((*self.0).table).ok_or_else(unsupported)?;
            invoke(&request, |method, argument, reply| {
                (table.request)(self.0, method, argument, reply)
            })?
            .ok_or_else(unsupported)
        }
    }

    fn sample(&self, shader: NodeId, samples: &Samples, colors: &mut [Color]) -> Result<()> {
        // SAFETY: the host is valid, as `new` was promised.
        unsafe {
            let table = find_table::<SampleTable>((*self.0).table).ok_or_else(unsupported)?;
            batch::lend(samples, colors, |batch, colors| {
                collect(|reply| (table.sample)(self.0, shader.to_bits(), batch, colors, reply))
            })?
            .map(drop)
            .ok_or_else(unsupported)
        }
    }
}
