//! The host's side: safe handles on a module and on the instances of its plugins.

use std::ffi::c_void;

use super::{
    batch,
    host::{Host, Offered},
    raw::{ModuleTable, NodeTable, RawLanes, RawModule, ShaderTable, Slice, find_table},
    reply::{collect, invoke},
};
use crate::{Error, Module, ModuleInfo, Result, Samples, Value, image::Color, protocol::Call};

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

    /// # Safety
    /// `raw` must keep the contract of `maquette.h` for as long as the process lives.
    pub unsafe fn new(raw: *const RawModule) -> Result<Self> {
        // SAFETY: as the caller promises.
        let (table, shader, node) = unsafe {
            (find_table((*raw).table), find_table((*raw).table), find_table((*raw).table))
        };
        let table =
            table.ok_or_else(|| Error::new("the module has no `module` table of revision 1"))?;
        Ok(Self { raw, table, shader, node })
    }

    /// What the module says of itself.
    pub fn describe(&self) -> Result<ModuleInfo> {
        // SAFETY: the module keeps the contract.
        collect(|reply| unsafe { (self.table.describe)(self.raw, reply) })?.unwrap_or_default().to()
    }

    /// A new instance of the plugin `id`.
    pub fn create(&self, id: &str) -> Result<PluginInstance> {
        let (mut raw, name) = (std::ptr::null_mut(), Slice::new(id.as_bytes()));
        // SAFETY: the module keeps the contract.
        collect(|reply| unsafe { (self.table.create)(self.raw, name, &raw mut raw, reply) })?
            .ok_or_else(|| Error::new(format_args!("the module cannot create `{id}`")))?;
        Ok(PluginInstance { module: *self, raw })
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

impl PluginInstance {
    /// Makes a call. `None` means that the plugin does not know the method.
    pub fn call(&mut self, call: &Call, host: &dyn Host) -> Result<Option<Value>> {
        let host = Offered::new(host);
        // SAFETY: the instance is alive and, through `&mut self`, in no other call.
        invoke(call, |method, argument, reply| unsafe {
            (self.module.table.call)(self.raw, method, argument, host.as_raw(), reply)
        })
    }

    /// Runs a node over lanes of `len` numbers, which start at `inputs` and `outputs` in `memory`.
    pub fn run(
        &self,
        memory: &mut [f32],
        inputs: &[u32],
        outputs: &[u32],
        len: usize,
    ) -> Result<()> {
        let Some(table) = self.module.node else {
            crate::bail!("the module has no `node` table of revision 1")
        };
        if inputs.iter().chain(outputs).any(|&start| start as usize + len > memory.len()) {
            crate::bail!("a lane reaches past the memory");
        }
        let lanes = RawLanes {
            memory: memory.as_mut_ptr(),
            size: memory.len(),
            len,
            inputs: Slice::new(inputs),
            outputs: Slice::new(outputs),
        };
        // SAFETY: the instance is alive and, through `&self`, in no call but `run`; the lanes are in the memory.
        let result = collect(|reply| unsafe { (table.run)(self.raw, &raw const lanes, reply) })?;
        result.map(drop).ok_or_else(|| Error::new("the node cannot run over a batch"))
    }

    /// Shades a batch.
    pub fn shade(&self, samples: &Samples, colors: &mut [Color], host: &dyn Host) -> Result<()> {
        let no_shader = || Error::new("the module has no `shader` table of revision 1");
        let (table, host) = (self.module.shader.ok_or_else(no_shader)?, Offered::new(host));
        batch::lend(samples, colors, |batch, colors| {
            // SAFETY: the instance is alive and, through `&self`, in no call but `shade`.
            collect(|reply| unsafe { (table.shade)(self.raw, batch, colors, host.as_raw(), reply) })
        })?
        .map(drop)
        .ok_or_else(no_shader)
    }
}

impl Drop for PluginInstance {
    fn drop(&mut self) {
        // SAFETY: `create` made the instance, and this is its last use.
        unsafe { (self.module.table.destroy)(self.raw) }
    }
}
