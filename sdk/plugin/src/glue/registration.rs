//! How a call finds the method of a plugin struct.
//!
//! Each kind fills in [`Handlers`] for the calls that it declares. This module knows no kind.

use std::sync::Arc;

use crate::{
    Context, Map, Plugin, PluginInfo, PluginKind, Result, Samples, ShadeContext, ToValue, Value,
    bail,
    glue::hooks,
    graph::Registers,
    image::Color,
    protocol::{Answered, Host, Method, PluginCode, features},
};

/// One entry of `export!`. Each kind adds a constructor that is named after its key in the macro.
#[doc(hidden)]
pub struct Registration {
    pub(crate) info: PluginInfo,
    pub(crate) create: Box<dyn Fn() -> Box<dyn PluginCode> + Send + Sync>,
}

/// Answers one call from its argument. `None` means that the argument is not understood.
type Handler<P> = dyn Fn(&mut P, &Value, Context) -> Result<Option<Value>> + Send + Sync;
type Shade<P> = fn(&P, &ShadeContext, &mut [Color]) -> Result<()>;

/// A call that the plugin `P` answers.
struct NamedHandler<P> {
    name: &'static str,
    handle: Box<Handler<P>>,
}

/// What the plugin `P` tells a host about itself, and how it answers each call.
pub(crate) struct Handlers<P> {
    pub(crate) info: PluginInfo,
    /// How a shader shades a batch. Batches have functions of their own in the ABI, and are not calls.
    pub(crate) shade: Option<Shade<P>>,
    /// How a node of a graph runs over a batch.
    pub(crate) run: Option<fn(&P, Registers)>,
    calls: Vec<NamedHandler<P>>,
}

impl<P: Plugin> Handlers<P> {
    /// Those of a plugin that so far answers only its hooks.
    pub(crate) fn new(kind: PluginKind) -> Self {
        let mut handlers = Self {
            info: PluginInfo::of::<P>(kind),
            shade: None,
            run: None,
            calls: Vec::new(),
        };
        hooks::register(&mut handlers);
        handlers.info.hooks = handlers.calls.iter().map(|call| call.name.into()).collect();
        handlers
    }

    /// Has `handle` answer the call `M`, once the call's `params` have become the plugin's fields.
    pub(crate) fn on<M: Method>(
        &mut self,
        handle: impl Fn(&mut P, M, Context) -> Result<M::Reply> + Send + Sync + 'static,
    ) {
        self.add::<M>(move |plugin, argument, cx| {
            assign_params(plugin, argument)?;
            Ok(Some(handle(plugin, argument.to()?, cx)?.to_value()))
        });
    }

    /// Like [`on`](Self::on), for a call that brings a message or an event. If that is one which only a
    /// later release knows, the plugin answers that it does not support the call, and does not fail.
    pub(crate) fn on_event<M: Method>(
        &mut self,
        handle: impl Fn(&mut P, M, Context) -> Result<M::Reply> + Send + Sync + 'static,
    ) {
        self.add::<M>(move |plugin, argument, cx| {
            assign_params(plugin, argument)?;
            let Ok(call) = argument.to() else {
                return Ok(None);
            };
            Ok(Some(handle(plugin, call, cx)?.to_value()))
        });
    }

    /// Has `handle` answer a call that does not concern the plugin's fields.
    pub(crate) fn on_static<M: Method>(
        &mut self,
        handle: impl Fn(M) -> Result<M::Reply> + Send + Sync + 'static,
    ) {
        self.add::<M>(move |_, argument, _| Ok(Some(handle(argument.to()?)?.to_value())));
    }

    fn add<M: Method>(
        &mut self,
        handler: impl Fn(&mut P, &Value, Context) -> Result<Option<Value>> + Send + Sync + 'static,
    ) {
        if M::SIGNATURE.since > 0 {
            self.info
                .features
                .push(features::of_call(M::SIGNATURE.name));
        }
        self.calls.push(NamedHandler {
            name: M::SIGNATURE.name,
            handle: Box::new(handler),
        });
    }

    /// Hides the plugin's type, so that plugins of all kinds fit in one list.
    pub(crate) fn register(self) -> Registration {
        let info = self.info.clone();
        let handlers = Arc::new(self);
        let create = move || -> Box<dyn PluginCode> {
            Box::new(Instance {
                plugin: P::default(),
                handlers: handlers.clone(),
            })
        };
        Registration {
            info,
            create: Box::new(create),
        }
    }
}

/// Sets the plugin's fields from the key `params`, under which every call that brings them has them.
fn assign_params<P: Plugin>(plugin: &mut P, argument: &Value) -> Result<()> {
    if let Value::Map(argument) = argument
        && let Some(params) = argument.get("params")
    {
        plugin.assign(params)?;
    }
    Ok(())
}

/// What `work` returns, and the fields of the plugin that it changed.
pub(crate) fn with_changes<P: Plugin, T: crate::Data + Default>(
    plugin: &mut P,
    work: impl FnOnce(&mut P) -> Result<T>,
) -> Result<Answered<T>> {
    let before: Map = plugin.to_value().to()?;
    let result = work(plugin)?;
    let after: Map = plugin.to_value().to()?;
    let changed = after
        .iter()
        .filter(|(name, value)| before.get(name) != Some(value));
    Ok(Answered {
        result,
        changed: changed.map(|(name, value)| (name, value.clone())).collect(),
    })
}

/// One value of the plugin struct, with the handlers that all instances of it share.
struct Instance<P> {
    plugin: P,
    handlers: Arc<Handlers<P>>,
}

impl<P: Plugin> PluginCode for Instance<P> {
    fn call(&mut self, method: &str, argument: &Value, host: &dyn Host) -> Result<Option<Value>> {
        match self.handlers.calls.iter().find(|call| call.name == method) {
            Some(call) => (call.handle)(&mut self.plugin, argument, Context::new(host)),
            None => Ok(None),
        }
    }

    fn shade(&self, samples: &Samples, colors: &mut [Color], host: &dyn Host) -> Result<()> {
        let Some(shade) = self.handlers.shade else {
            bail!("`{}` is not a shader", P::ID)
        };
        let cx = ShadeContext {
            context: Context::new(host),
            samples,
        };
        shade(&self.plugin, &cx, colors)
    }

    fn run(&self, registers: Registers) -> Result<()> {
        let Some(run) = self.handlers.run else {
            bail!("`{}` is not a node", P::ID)
        };
        run(&self.plugin, registers);
        Ok(())
    }
}
