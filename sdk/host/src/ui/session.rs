//! A plugin instance that lives while its window does. The host holds its values, so they outlast a reload.

use std::{mem::discriminant, sync::Arc};

use maquette::{
    Data, Map, PluginKind, ToValue, Value,
    abi::PluginInstance,
    protocol::{Answered, Method, call},
};

use crate::{
    base::{Error, ErrorKind, Result},
    registry::{Capabilities, PluginType, Registry},
};

pub(super) struct Session {
    pub plugin: Arc<PluginType>,
    pub values: Map,
    /// After a failure there is none, since its fields may be half changed.
    instance: Option<PluginInstance>,
    /// The values that the instance lacks. The rest do not cross again, however large they are.
    unsent: Map,
}

impl Session {
    pub(super) fn new(registry: &Registry, id: &str, kind: PluginKind) -> Result<Self> {
        let plugin = registry.of_kind(id, kind)?.clone();
        Ok(Self {
            values: plugin.defaults.clone(),
            plugin,
            instance: None,
            unsent: Map::new(),
        })
    }

    /// Switches to the plugin as `registry` has it, and keeps each value that still fits. Returns whether it is another.
    pub(super) fn follow(&mut self, registry: &Registry) -> Result<bool> {
        if registry.has(&self.plugin) {
            return Ok(false);
        }
        let old = self.plugin.info();
        let mut values = self.values.clone();
        let mut new = Self::new(registry, &old.id, old.kind)?;
        if new.plugin.info().version > old.version && new.plugin.has_hook("migrate") {
            let migrate = call::Migrate {
                from: old.version,
                params: values,
            };
            values = new
                .plugin
                .call(&migrate, &Capabilities::none())
                .map_err(ErrorKind::Plugin.because())?;
        }
        for (name, value) in new.plugin.info().params.renamed(&values).iter() {
            // A value that no longer fits leaves the default in place.
            let _ = new.set(name, value);
        }
        *self = new;
        Ok(true)
    }

    pub(super) fn set(&mut self, path: &str, value: &Value) -> Result<()> {
        let info = self.plugin.info();
        let mut all = self.values.to_value();
        let set = info
            .params
            .at(path)
            .and_then(|param| all.set_at(path, param.check(value)?))
            .and_then(|()| all.to());
        self.values = set.map_err(|cause| {
            Error::new(
                ErrorKind::Value,
                format_args!("{}: `{path}`: {cause}", info.label),
            )
        })?;
        let name = path.split('.').next().unwrap_or(path);
        self.unsent
            .insert(name, self.values.get(name).cloned().unwrap_or_default());
        Ok(())
    }

    /// Makes a call that the plugin must answer. `call` is given the values that the instance lacks.
    pub(super) fn call<M: Method>(
        &mut self,
        host: &Capabilities,
        call: impl FnOnce(Map) -> M,
    ) -> Result<M::Reply> {
        self.with_instance(|plugin, instance, params| plugin.call_on(instance, &call(params), host))
    }

    /// Tells the plugin of an event, at which it may change its fields. One that it does not know
    /// changes nothing.
    pub(super) fn change<T: Data + Default, M: Method<Reply = Answered<T>>>(
        &mut self,
        host: &Capabilities,
        call: impl FnOnce(Map) -> M,
    ) -> Result<T> {
        let Answered { result, changed } = self.with_instance(|plugin, instance, params| {
            let answered = plugin
                .try_call_on(instance, &call(params), host)?
                .unwrap_or_default();
            for (name, value) in answered.changed.iter() {
                let param = plugin.info().params.get(name)?;
                // A plugin may put its own fields out of range, but cannot give them another type.
                if discriminant(value) != discriminant(&param.default) {
                    param
                        .check(value)
                        .map_err(|cause| cause.context(format_args!("`{name}`")))?;
                }
            }
            Ok(answered)
        })?;
        for (name, value) in changed.iter() {
            self.values.insert(name, value.clone());
        }
        Ok(result)
    }

    fn with_instance<T>(
        &mut self,
        work: impl FnOnce(&PluginType, &mut PluginInstance, Map) -> maquette::Result<T>,
    ) -> Result<T> {
        let run = || {
            let unsent = std::mem::take(&mut self.unsent);
            let (mut instance, params) = match self.instance.take() {
                Some(instance) => (instance, unsent),
                None => (self.plugin.create()?, self.values.clone()),
            };
            let result = work(&self.plugin, &mut instance, params)?;
            self.instance = Some(instance);
            Ok(result)
        };
        run().map_err(|cause: maquette::Error| {
            Error::new(ErrorKind::Plugin, cause.context(&self.plugin.info().label))
        })
    }
}
