//! A plugin instance that lives while its window does. The host holds its values, so they outlast a reload.

use std::sync::Arc;

use maquette::{
    FromValue, Map, PluginKind, ToValue, Value,
    abi::{Host, PluginInstance},
    protocol::{Answered, Call},
};

use crate::{Error, ErrorKind, PluginType, Registry, Result};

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
        let found = registry.plugin(id)?.info().kind;
        let Some(plugin) = registry.get(id).filter(|_| found == kind).cloned() else {
            return Err(Error::new(
                ErrorKind::NotFound,
                format!("the {found} `{id}` is no {kind}"),
            ));
        };
        Ok(Self { values: plugin.defaults.clone(), plugin, instance: None, unsent: Map::new() })
    }

    /// Switches to the plugin as `registry` has it, and keeps each value that still fits. Returns whether it is another.
    pub(super) fn follow(&mut self, registry: &Registry) -> Result<bool> {
        if registry.has(&self.plugin) {
            return Ok(false);
        }
        let (old, mut values) = (self.plugin.info(), self.values.clone());
        let mut new = Self::new(registry, &old.id, old.kind)?;
        if new.plugin.info().version > old.version && new.plugin.has_hook("migrate") {
            let migrated = new.plugin.call(
                &Call::Migrate { from: old.version, params: values },
                &crate::registry::Nothing,
            );
            values =
                migrated.and_then(|values| values.to()).map_err(ErrorKind::Plugin.because())?;
        }
        new.plugin
            .info()
            .params
            .renamed(&values)
            .iter()
            .for_each(|(name, value)| _ = new.set(name, value));
        *self = new;
        Ok(true)
    }

    pub(super) fn set(&mut self, path: &str, value: &Value) -> Result<()> {
        let (info, mut all) = (self.plugin.info(), self.values.to_value());
        let set = info
            .params
            .at(path)
            .and_then(|param| all.set_at(path, param.check(value)?))
            .and_then(|()| all.to());
        self.values = set.map_err(|cause| {
            Error::new(ErrorKind::Value, format_args!("{}: `{path}`: {cause}", info.label))
        })?;
        let name = path.split('.').next().unwrap_or(path);
        self.unsent.insert(name, self.values.get(name).cloned().unwrap_or_default());
        Ok(())
    }

    pub(super) fn call<T: FromValue>(
        &mut self,
        host: &dyn Host,
        call: impl FnOnce(Map) -> Call,
    ) -> Result<T> {
        let run = || -> maquette::Result<T> {
            let (mut instance, params) =
                match (self.instance.take(), std::mem::take(&mut self.unsent)) {
                    (Some(instance), unsent) => (instance, unsent),
                    (None, _) => (self.plugin.create()?, self.values.clone()),
                };
            let result = self.plugin.call_on(&mut instance, &call(params), host)?;
            self.instance = Some(instance);
            result.to()
        };
        run().map_err(|cause: maquette::Error| {
            Error::new(ErrorKind::Plugin, cause.context(&self.plugin.info().label))
        })
    }

    /// A call in which the plugin may change its fields.
    pub(super) fn change<T: FromValue>(
        &mut self,
        host: &dyn Host,
        call: impl FnOnce(Map) -> Call,
    ) -> Result<T> {
        let Answered { result, changed } = self.call(host, call)?;
        changed.iter().for_each(|(name, value)| self.values.insert(name, value.clone()));
        result.to().map_err(ErrorKind::Plugin.because())
    }
}
