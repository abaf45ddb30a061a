//! The host's function tables: offered by one side, called by the other.

use std::ffi::{c_char, c_void};

use super::{
    batch,
    raw::{
        RawBatch, RawHost, RawReply, RawValue, RequestTable, SampleTable, Status, Text, find_table,
        offer,
    },
    receive,
    reply::{collect, invoke, respond},
};
use crate::{Error, NodeId, Result, Samples, Value, image::Color, protocol::Host};

/// A [`Host`] in the form that a plugin is given.
#[repr(C)]
pub(super) struct Offered<'a> {
    /// First, so that a pointer to the whole is also a pointer to this.
    raw: RawHost,
    host: &'a dyn Host,
}

impl<'a> Offered<'a> {
    pub(super) fn new(host: &'a dyn Host) -> Self {
        Self {
            raw: RawHost { table },
            host,
        }
    }

    pub(super) fn as_raw(&self) -> *const RawHost {
        std::ptr::from_ref(self).cast()
    }

    /// # Safety
    /// `raw` must be null, or from [`as_raw`](Self::as_raw) of one that lives during `'a`.
    unsafe fn from_raw(raw: *const RawHost) -> Result<&'a dyn Host> {
        // SAFETY: as the caller promises.
        match unsafe { raw.cast::<Self>().as_ref() } {
            Some(offered) => Ok(offered.host),
            None => Err(Error::new("a plugin must pass the host that it was given")),
        }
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
            let host = Offered::from_raw(host)?;
            host.request(receive::text(method)?, &receive::value(argument)?)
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
                Offered::from_raw(host)?.sample(shader, &samples, colors)?;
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

impl Host for Remote {
    fn request(&self, method: &str, argument: &Value) -> Result<Option<Value>> {
        // SAFETY: the host is valid, as `new` was promised.
        unsafe {
            let Ok(table) = find_table::<RequestTable>((*self.0).table) else {
                return Ok(None);
            };
            invoke(method, argument, |method, argument, reply| {
                (table.request)(self.0, method, argument, reply)
            })
        }
    }

    fn sample(&self, shader: NodeId, samples: &Samples, colors: &mut [Color]) -> Result<()> {
        let unsupported = || Error::unsupported("sample");
        // SAFETY: the host is valid, as `new` was promised.
        unsafe {
            let table = find_table::<SampleTable>((*self.0).table).map_err(|_| unsupported())?;
            let reply = batch::lend(samples, colors, |batch, colors| {
                collect(|reply| (table.sample)(self.0, shader.to_bits(), batch, colors, reply))
            })?;
            match reply {
                Some(_) => Ok(()),
                None => Err(unsupported()),
            }
        }
    }
}
