//! The host's side: safe handles on a module and on the instances of its plugins.

use std::ffi::c_void;

use super::{
    batch,
    host::Offered,
    lanes,
    raw::{ModuleTable, NodeTable, RawModule, ShaderTable, Slice, Table, find_table, is_missing},
    reply::{collect, invoke},
};
use crate::{
    Error, Module, Result, Samples, Value, bail,
    graph::Registers,
    image::Color,
    protocol::{Host, ModuleCode, PluginCode},
};

/// A module, linked or loaded.
#[derive(Clone, Copy)]
pub struct ModuleHandle {
    raw: *const RawModule,
    table: &'static ModuleTable,
    shader: Option<&'static ShaderTable>,
    node: Option<&'static NodeTable>,
}

// SAFETY: a module lives for ever, and `maquette.h` lets any thread call it.
unsafe impl Send for ModuleHandle {}
// SAFETY: as above.
unsafe impl Sync for ModuleHandle {}

impl ModuleHandle {
    /// A module of this binary.
    pub fn linked(module: &'static Module) -> Result<Self> {
        // SAFETY: a `Module` starts with a `RawModule` whose functions keep the contract.
        unsafe { Self::new(std::ptr::from_ref(module).cast()) }
    }

    /// A module of any library, in any language.
    ///
    /// # Safety
    /// `raw` must keep the contract of `maquette.h` for as long as the process lives.
    pub unsafe fn new(raw: *const RawModule) -> Result<Self> {
        // SAFETY: as the caller promises.
        unsafe {
            if !raw.is_aligned() || is_missing(&raw const (*raw).table) {
                bail!("the module has no function `table`");
            }
            let find = (*raw).table;
            let table = find_table(find)
                .map_err(|lack| Error::new(format_args!("the module has {lack}")))?;
            Ok(Self {
                raw,
                table,
                shader: find_table(find).ok(),
                node: find_table(find).ok(),
            })
        }
    }

    /// A new instance of the plugin `id`.
    pub fn instance(&self, id: &str) -> Result<PluginInstance> {
        let mut raw = std::ptr::null_mut();
        let name = Slice::new(id.as_bytes());
        // SAFETY: the module keeps the contract.
        let reply =
            collect(|reply| unsafe { (self.table.create)(self.raw, name, &raw mut raw, reply) })?;
        if reply.is_none() {
            bail!("the module cannot create `{id}`");
        }
        Ok(PluginInstance { module: *self, raw })
    }
}

impl ModuleCode for ModuleHandle {
    fn describe(&self) -> Result<Value> {
        // SAFETY: the module keeps the contract.
        let description = collect(|reply| unsafe { (self.table.describe)(self.raw, reply) })?;
        Ok(description.unwrap_or_default())
    }

    fn create(&self, id: &str) -> Result<Box<dyn PluginCode>> {
        Ok(Box::new(self.instance(id)?))
    }
}

/// One instance of a plugin, which holds its scratch data.
pub struct PluginInstance {
    module: ModuleHandle,
    raw: *mut c_void,
}

// SAFETY: `maquette.h` lets an instance move between threads.
unsafe impl Send for PluginInstance {}
// SAFETY: only `shade` and `run` take `&self`, and many threads may call those at once.
unsafe impl Sync for PluginInstance {}

fn no_table<T: Table>() -> Error {
    let name = T::NAME.to_string_lossy();
    Error::new(format_args!(
        "the module has no `{name}` table of revision {}",
        T::REVISION
    ))
}

impl PluginCode for PluginInstance {
    fn call(&mut self, method: &str, argument: &Value, host: &dyn Host) -> Result<Option<Value>> {
        let host = Offered::new(host);
        // SAFETY: the instance is alive and, through `&mut self`, in no other call.
        invoke(method, argument, |method, argument, reply| unsafe {
            (self.module.table.call)(self.raw, method, argument, host.as_raw(), reply)
        })
    }

    fn shade(&self, samples: &Samples, colors: &mut [Color], host: &dyn Host) -> Result<()> {
        let table = self.module.shader.ok_or_else(no_table::<ShaderTable>)?;
        let host = Offered::new(host);
        let reply = batch::lend(samples, colors, |batch, colors| {
            // SAFETY: the instance is alive and, through `&self`, in no call but `shade`.
            collect(|reply| unsafe { (table.shade)(self.raw, batch, colors, host.as_raw(), reply) })
        })?;
        if reply.is_none() {
            bail!("the shader does not support `shade`");
        }
        Ok(())
    }

    fn run(&self, mut registers: Registers) -> Result<()> {
        let table = self.module.node.ok_or_else(no_table::<NodeTable>)?;
        let lanes = lanes::lend(&mut registers)?;
        // SAFETY: the instance is alive and, through `&self`, in no call but `run`; the lanes were checked.
        let reply = collect(|reply| unsafe { (table.run)(self.raw, &raw const lanes, reply) })?;
        if reply.is_none() {
            bail!("the node does not support `run`");
        }
        Ok(())
    }
}

impl Drop for PluginInstance {
    fn drop(&mut self) {
        // SAFETY: `create` made the instance, and this is its last use.
        unsafe { (self.module.table.destroy)(self.raw) }
    }
}
