//! The plugin's side: the entry symbol, and the function tables of every Rust module.

use std::ffi::{c_char, c_void};

use super::{
    batch,
    host::Remote,
    lanes,
    raw::{
        ABI_MAJOR, ABI_MINOR, ModuleTable, NodeTable, RawBatch, RawHost, RawLanes, RawLibrary,
        RawModule, RawReply, RawValue, ShaderTable, Status, Text, offer,
    },
    receive,
    reply::{guard, guard_drop, respond},
};
use crate::{Module, Value, protocol::PluginCode};

/// What the pointer to an instance leads to.
type Instance = Box<dyn PluginCode>;

/// Every `export!` in this binary, gathered by the linker.
///
/// The entry symbol is defined once, here, and not by the macro. So a host can link any number of
/// plugin crates, and one library can bundle several.
#[linkme::distributed_slice]
pub static MODULES: [&'static Module];

/// The C form that every [`Module`] starts with.
pub(crate) const RUST_MODULE: RawModule = RawModule { table };

#[unsafe(no_mangle)]
extern "C" fn maquette_entry() -> *const RawLibrary {
    extern "C" fn module(index: usize) -> *const RawModule {
        match MODULES.get(index) {
            Some(&module) => std::ptr::from_ref(module).cast(),
            None => std::ptr::null(),
        }
    }
    &RawLibrary {
        abi_major: ABI_MAJOR,
        abi_minor: ABI_MINOR,
        module,
    }
}

const MODULE_TABLE: ModuleTable = ModuleTable {
    describe,
    create,
    destroy,
    call,
};

/// The function table with this name and revision, or null.
unsafe extern "C" fn table(name: *const c_char, revision: u32) -> *const c_void {
    // SAFETY: `name` is a C string.
    unsafe {
        offer(&MODULE_TABLE, name, revision)
            .or_else(|| offer(&ShaderTable { shade }, name, revision))
            .or_else(|| offer(&NodeTable { run }, name, revision))
            .unwrap_or_default()
    }
}

unsafe extern "C" fn describe(module: *const RawModule, reply: *const RawReply) -> Status {
    // SAFETY: only a `Module` holds `RUST_MODULE`, which is the only way to this function.
    unsafe {
        respond(reply, || {
            (*module.cast::<Module>()).code().describe().map(Some)
        })
    }
}

unsafe extern "C" fn create(
    module: *const RawModule,
    id: Text,
    instance: *mut *mut c_void,
    reply: *const RawReply,
) -> Status {
    // SAFETY: as in `describe`; `instance` is the host's place for the result.
    unsafe {
        respond(reply, || {
            let code = (*module.cast::<Module>()).code();
            let created: Instance = code.create(receive::text(id)?)?;
            *instance = Box::into_raw(Box::new(created)).cast();
            Ok(Some(Value::None))
        })
    }
}

unsafe extern "C" fn destroy(instance: *mut c_void) {
    // SAFETY: `create` made the instance, and the host is done with it.
    guard_drop(unsafe { Box::from_raw(instance.cast::<Instance>()) });
}

unsafe extern "C" fn call(
    instance: *mut c_void,
    method: Text,
    argument: *const RawValue,
    host: *const RawHost,
    reply: *const RawReply,
) -> Status {
    // SAFETY: `create` made the instance, and the host makes no other call on it meanwhile.
    unsafe {
        respond(reply, || {
            let method = receive::text(method)?;
            let argument = receive::value(argument)?;
            (*instance.cast::<Instance>()).call(method, &argument, &Remote::new(host))
        })
    }
}

unsafe extern "C" fn run(
    instance: *const c_void,
    lanes: *const RawLanes,
    reply: *const RawReply,
) -> Status {
    // SAFETY: `create` made the instance, the host only runs it meanwhile, and the memory is this call's alone.
    unsafe {
        // These calls are many and short, so one that succeeds sends no reply.
        match guard(|| (*instance.cast::<Instance>()).run(lanes::receive(lanes)?)) {
            Ok(()) => super::raw::OK,
            Err(error) => respond(reply, || Err(error)),
        }
    }
}

unsafe extern "C" fn shade(
    instance: *const c_void,
    batch: *const RawBatch,
    colors: *mut f32,
    host: *const RawHost,
    reply: *const RawReply,
) -> Status {
    // SAFETY: `create` made the instance, and the host only shades with it meanwhile.
    unsafe {
        respond(reply, || {
            let (samples, colors) = batch::receive(batch, colors)?;
            (*instance.cast::<Instance>()).shade(&samples, colors, &Remote::new(host))?;
            Ok(Some(Value::None))
        })
    }
}
