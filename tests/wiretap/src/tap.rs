//! A module that stands in for another, and shows a listener all that passes.

use std::sync::{Arc, Mutex, PoisonError};

use maquette::{
    Module, NodeId, Result, Samples, Value,
    abi::ModuleHandle,
    graph::Registers,
    image::Color,
    protocol::{Host, ModuleCode, PluginCode},
};

/// One call or request.
#[derive(Clone, Copy)]
pub struct Exchange<'a> {
    /// The id of the plugin that is called, or that asks.
    pub plugin: &'a str,
    /// The name of the method.
    pub method: &'a str,
    /// What the caller passed.
    pub argument: &'a Value,
}

/// Hears what passes, and may change what the module says.
#[allow(unused_variables)]
pub trait Listener: Send + Sync + 'static {
    /// The module has described itself.
    fn described(&self, description: &mut Value) {}

    /// A plugin has answered a call. `None` stands for `MQ_UNSUPPORTED`.
    fn replied(&self, call: Exchange, reply: &mut Option<Value>) {}

    /// A plugin is about to make a request.
    fn asking(&self, method: &str, argument: &mut Value) {}

    /// The host has answered a request.
    fn answered(&self, request: Exchange, reply: &mut Option<Value>) {}

    /// A shader is about to be given a batch.
    fn shading(&self, samples: &Samples) {}
}

/// For each of `modules`, one that does the same within hearing of `listener`.
pub fn tapped(modules: &[ModuleHandle], listener: Arc<dyn Listener>) -> Vec<&'static Module> {
    // A module lives for ever. This keeps a leak checker from counting it as lost.
    static ALL: Mutex<Vec<&'static Module>> = Mutex::new(Vec::new());
    let mut taps: Vec<&'static Module> = Vec::new();
    for &module in modules {
        let code = Box::leak(Box::new(ModuleTap {
            module,
            listener: listener.clone(),
        }));
        taps.push(Box::leak(Box::new(Module::custom(code))));
    }
    ALL.lock()
        .unwrap_or_else(PoisonError::into_inner)
        .extend(&taps);
    taps
}

struct ModuleTap {
    module: ModuleHandle,
    listener: Arc<dyn Listener>,
}

impl ModuleCode for ModuleTap {
    fn describe(&self) -> Result<Value> {
        let mut description = self.module.describe()?;
        self.listener.described(&mut description);
        Ok(description)
    }

    fn create(&self, id: &str) -> Result<Box<dyn PluginCode>> {
        let plugin = self.module.create(id)?;
        Ok(Box::new(PluginTap {
            id: id.into(),
            plugin,
            listener: self.listener.clone(),
        }))
    }
}

struct PluginTap {
    id: String,
    plugin: Box<dyn PluginCode>,
    listener: Arc<dyn Listener>,
}

impl PluginCode for PluginTap {
    fn call(&mut self, method: &str, argument: &Value, host: &dyn Host) -> Result<Option<Value>> {
        let host = HostTap {
            plugin: &self.id,
            host,
            listener: &*self.listener,
        };
        let mut reply = self.plugin.call(method, argument, &host)?;
        self.listener.replied(
            Exchange {
                plugin: &self.id,
                method,
                argument,
            },
            &mut reply,
        );
        Ok(reply)
    }

    fn shade(&self, samples: &Samples, colors: &mut [Color], host: &dyn Host) -> Result<()> {
        self.listener.shading(samples);
        let host = HostTap {
            plugin: &self.id,
            host,
            listener: &*self.listener,
        };
        self.plugin.shade(samples, colors, &host)
    }

    fn run(&self, registers: Registers) -> Result<()> {
        self.plugin.run(registers)
    }
}

struct HostTap<'a> {
    plugin: &'a str,
    host: &'a dyn Host,
    listener: &'a dyn Listener,
}

impl Host for HostTap<'_> {
    fn request(&self, method: &str, argument: &Value) -> Result<Option<Value>> {
        let mut argument = argument.clone();
        self.listener.asking(method, &mut argument);
        let mut reply = self.host.request(method, &argument)?;
        let request = Exchange {
            plugin: self.plugin,
            method,
            argument: &argument,
        };
        self.listener.answered(request, &mut reply);
        Ok(reply)
    }

    fn sample(&self, shader: NodeId, samples: &Samples, colors: &mut [Color]) -> Result<()> {
        self.host.sample(shader, samples, colors)
    }
}
